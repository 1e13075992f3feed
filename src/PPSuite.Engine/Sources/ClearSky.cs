using System.Numerics;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Sources;

/// <summary>The solar radiation under a clear sky, by Haurwitz's formula, as a mean over a window.</summary>
internal sealed class ClearSky(Domain domain, TimeSpan window)
{
    private const float Overhead = 1098;
    private const float Extinction = 0.057f;
    private const double StepMinutes = 20;

    private static readonly DateTime Epoch = new(2000, 1, 1, 12, 0, 0, DateTimeKind.Utc);

    private readonly Vector3[] _verticals =
    [
        .. Enumerable
            .Range(0, domain.Count)
            .Select(point => Towards(domain.Latitudes.Span[point], domain.Longitudes.Span[point])),
    ];

    /// <summary>In W m-2, and NaN for a point with no position.</summary>
    public float[] EndingAt(DateTime valid)
    {
        int steps = Math.Max((int)Math.Ceiling(window.TotalMinutes / StepMinutes), 1);
        Vector3[] suns = [.. Enumerable.Range(0, steps).Select(step => SunAt(valid - window * ((step + 0.5) / steps)))];
        var means = new float[_verticals.Length];
        Blocks.ForEach(means.Length, (first, count) =>
        {
            for (int point = first; point < first + count; point++)
            {
                foreach (Vector3 sun in suns)
                {
                    float height = Vector3.Dot(sun, _verticals[point]);
                    means[point] += height <= 0 ? 0 : Overhead * height * MathF.Exp(-Extinction / height) / steps;
                }
            }
        });
        return means;
    }

    /// <summary>The Astronomical Almanac's short formulas, good to about a hundredth of a degree.</summary>
    private static Vector3 SunAt(DateTime time)
    {
        double days = (time - Epoch).TotalDays;
        double anomaly = (357.528 + 0.9856003 * days) / 180;
        double longitude =
            (280.460 + 0.9856474 * days + 1.915 * double.SinPi(anomaly) + 0.020 * double.SinPi(2 * anomaly)) / 180;
        (double sinTilt, double cosTilt) = double.SinCosPi(23.439 / 180);
        double ascension = 180 * double.Atan2Pi(cosTilt * double.SinPi(longitude), double.CosPi(longitude));
        double siderealTime = 280.46061837 + 360.98564736629 * days;
        return Towards(180 * double.AsinPi(sinTilt * double.SinPi(longitude)), ascension - siderealTime);
    }

    private static Vector3 Towards(double latitude, double longitude)
    {
        (double z, double ring) = double.SinCosPi(latitude / 180);
        (double y, double x) = double.SinCosPi(longitude / 180);
        return new((float)(ring * x), (float)(ring * y), (float)z);
    }
}
