using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;

namespace PPSuite.Engine.Alignment;

/// <summary>
/// For each point, the range within which a report gives a value. One on the floor means "at most", and one on the cap
/// "at least".
/// </summary>
internal sealed record ReportLimits(float[] Floors, float[] Caps)
{
    /// <summary>Tables round a cap such as 10 miles in their own ways.</summary>
    private const double Rounding = 0.002;

    /// <summary>A rounding of the cap is reported at least this often, against the commonest.</summary>
    private const double ShareOfRounding = 0.1;

    public static ReportLimits Of(int points, double? floor, double? cap) =>
        new(
            [.. Enumerable.Repeat((float)(floor ?? double.NegativeInfinity), points)],
            [.. Enumerable.Repeat((float)(cap ?? double.PositiveInfinity), points)]
        );

    /// <summary>The lowest of the usual caps that a station reports more often than all that lies above it.</summary>
    public static float CapOf(float[] values, double[] usualCaps)
    {
        foreach (double cap in usualCaps)
        {
            float[] piled = Array.FindAll(values, value => Math.Abs(value - cap) <= Rounding * cap);
            if (piled.Length > values.Count(value => value > (1 + Rounding) * cap))
            {
                // A true value just below the cap is no rounding of it.
                KeyValuePair<float, int>[] counts = [.. piled.CountBy(value => value)];
                double usual = ShareOfRounding * counts.Max(each => each.Value);
                return counts
                    .Where(each => each.Value >= usual && each.Value > 1)
                    .Select(each => each.Key)
                    .DefaultIfEmpty(piled.Min())
                    .Min();
            }
        }

        return float.PositiveInfinity;
    }

    /// <summary>Holds values on (layer, point) within the limits, as a report would.</summary>
    public void Hold(Span<float> values)
    {
        for (int first = 0; first < values.Length; first += Caps.Length)
        {
            Span<float> layer = values.Slice(first, Caps.Length);
            TensorPrimitives.Max(layer, Floors, layer);
            TensorPrimitives.Min(layer, Caps, layer);
        }
    }

    /// <summary>The same for the probabilities of exceeding a threshold.</summary>
    public void HoldChances(Span<float> chances, double threshold)
    {
        for (int point = 0; point < chances.Length; point++)
        {
            if (!float.IsNaN(chances[point]) && (threshold >= Caps[point] || threshold < Floors[point]))
            {
                chances[point] = threshold < Floors[point] ? 1 : 0;
            }
        }
    }

    /// <summary>What a report is expected to stand for, if the truth is normal about a centre.</summary>
    public float Expected(int point, float value, double centre, double deviation)
    {
        const double FarthestScore = 5;
        if (!(value >= Caps[point] || value <= Floors[point]))
        {
            return value;
        }

        int side = value >= Caps[point] ? 1 : -1;
        double score = side * (value - centre) / deviation;
        return score < FarthestScore
            ? (float)(centre + side * deviation * Normal.PDF(0, 1, score) / Family.Normal.Cdf(-score))
            : value;
    }
}
