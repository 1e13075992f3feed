using System.Numerics.Tensors;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Dependence;

/// <summary>Points in kilometres: three axes through the globe, and a fourth for the weighted height.</summary>
internal sealed class Positions
{
    public const int Axes = 4;

    /// <summary>
    /// Points with no position are put this far from all others, so that they share only what all share.
    /// </summary>
    private const float FarAway = 100_000;

    /// <summary>Two stations in one place are still two.</summary>
    private const double LeastDistance = 0.001;

    private readonly float[] _coordinates;

    public Positions(Domain domain, int[] points, double heightFactor)
    {
        const double Radius = Earth.MeanRadius / 1000;
        float[] heights = Array.ConvertAll(points, point => domain.Elevations.Span[point]);
        float usualHeight = heights.Where(float.IsFinite).DefaultIfEmpty().Average();
        _coordinates = new float[points.Length * Axes];
        foreach ((int index, int point) in points.Index())
        {
            (double z, double ring) = Math.SinCos(double.DegreesToRadians(domain.Latitudes.Span[point]));
            (double y, double x) = Math.SinCos(double.DegreesToRadians(domain.Longitudes.Span[point]));
            Span<float> own = _coordinates.AsSpan(index * Axes, Axes);
            if (double.IsNaN(z + y))
            {
                own[0] = FarAway * (index + 1);
                continue;
            }

            own[0] = (float)(Radius * ring * x);
            own[1] = (float)(Radius * ring * y);
            own[2] = (float)(Radius * z);
            own[3] = (float)(heightFactor * (float.IsFinite(heights[index]) ? heights[index] : usualHeight) / 1000);
        }
    }

    public int Count => _coordinates.Length / Axes;

    public ReadOnlySpan<float> this[int point] => _coordinates.AsSpan(point * Axes, Axes);

    public static Positions Of(Domain domain, double heightFactor) =>
        new(domain, [.. Enumerable.Range(0, domain.Count)], heightFactor);

    /// <summary>Zero only between a point and itself.</summary>
    public double KilometresBetween(int one, int other) =>
        one == other ? 0 : Math.Max(TensorPrimitives.Distance(this[one], this[other]), LeastDistance);
}
