using System.Numerics.Tensors;

namespace PPSuite.Engine;

/// <summary>The last look before values are written: a method must give a possible value wherever the raw forecast has one.</summary>
internal static class ProductCheck
{
    /// <returns>How many points have no raw forecast, and so no product.</returns>
    public static int Require(string method, ForecastSource source, FieldTime time, float[] raw, IReadOnlyList<ProductPart> parts, float[][] values)
    {
        (int points, Variable? variable) = (source.Target.Count, source.Main.Name?.Variable);
        bool rawHasGaps = float.IsNaN(TensorPrimitives.Sum<float>(raw));
        bool IsGap(int point) => rawHasGaps && Enumerable.Range(0, raw.Length / points).All(member => float.IsNaN(raw[member * points + point]));
        foreach ((ProductPart part, float[] layers) in parts.Zip(values).Where(pair => pair.First.Role != Role.Other))
        {
            (double least, double most) = part.Role == Role.ProbabilityAbove ? (0, 1) : part.Role == Role.Spread ? (0, float.MaxValue)
                : variable is null ? (float.MinValue, float.MaxValue) : (variable.Range[0], variable.Range[1]);
            if (TensorPrimitives.Min<float>(layers) >= least && TensorPrimitives.Max<float>(layers) <= most)
            {
                continue;
            }

            // A far percentile may pass the range at a few points; a member may be missing where its raw member is.
            int beyond = 0;
            for (int at = 0; at < layers.Length; at++)
            {
                bool isFault = float.IsNaN(layers[at]) ? !(part.Role == Role.Member && layers.Length == raw.Length ? float.IsNaN(raw[at]) : IsGap(at % points))
                    : float.IsInfinity(layers[at]) || ((layers[at] < least || layers[at] > most) && ++beyond > 0.02 * layers.Length);
                if (isFault)
                {
                    string place = source.Target is StationSet set ? $"station {set.Stations[at % points].Id}" : $"{source.Target[at % points].Latitude:0.##}, {source.Target[at % points].Longitude:0.##}";
                    throw new MethodException(method, $"gave {layers[at]} for {source.Main.Quantity.Name}{part.Suffix} at {place}, {time}, which is not plausible. No product was written. Check the input, or use another method.");
                }
            }
        }

        return rawHasGaps ? Enumerable.Range(0, points).Count(IsGap) : 0;
    }
}
