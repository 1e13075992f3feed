using PPSuite.Formats.Fields;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Support;

/// <summary>Statistics of angles in degrees.</summary>
internal static class Directions
{
    /// <summary>The turn from one to the other, from -180 to 180.</summary>
    public static double Turn(double from, double to) => Math.IEEERemainder(to - from, 360);

    /// <summary>The direction of the mean of unit vectors, from 0 up to 360. Missing values are passed over.</summary>
    public static float Mean(ReadOnlySpan<float> angles)
    {
        float eastward = 0;
        float northward = 0;
        foreach (float angle in angles)
        {
            if (!float.IsNaN(angle))
            {
                eastward += Winds.Component(1, angle, isEastward: true);
                northward += Winds.Component(1, angle, isEastward: false);
            }
        }

        return Winds.Direction(eastward, northward);
    }

    /// <summary>Adds or takes away whole circles, so that all lie within half a circle of their mean.</summary>
    public static void Unwrap(Span<float> angles)
    {
        float mean = Mean(angles);
        foreach (ref float angle in float.IsNaN(mean) ? [] : angles)
        {
            angle = (float)(mean + Turn(mean, angle));
        }
    }

    /// <summary>
    /// The circular CRPS (Grimit et al. 2006), with the angle between two directions as their distance.
    /// </summary>
    public static (double Plain, double Fair) Crps(ReadOnlySpan<float> members, double observed)
    {
        int n = members.Length;
        double distance = 0;
        double pairs = 0;
        for (int i = 0; i < n; i++)
        {
            distance += Math.Abs(Turn(observed, members[i]));
            for (int j = 0; j < i; j++)
            {
                float apart = Math.Abs(members[i] - members[j]) % 360;
                pairs += Math.Min(apart, 360 - apart);
            }
        }

        return (distance / n - pairs / n / n, distance / n - pairs / n / Math.Max(n - 1, 1));
    }
}
