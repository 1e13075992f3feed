using System.Numerics.Tensors;
using PPSuite.Engine.Derived;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Models;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;

namespace PPSuite.Engine.Products;

/// <summary>
/// The last look before a lead is written: a method must give a possible value wherever the raw forecast has one.
/// </summary>
internal sealed class ProductCheck(VariableLayout layout, Geometry target, FieldTime time, float[] raw)
{
    public const string NothingWritten = " No product was written.";

    // A far percentile may pass the plausible range at a few points.
    private const double MostShareBeyond = 0.02;

    private readonly int _points = target.Count;

    /// <summary>
    /// For members that are about to leave their points, after which no raw forecast can vouch for their gaps.
    /// </summary>
    public static void RequireMembers(Layout stream, Slice slice)
    {
        foreach (VariableLayout variable in stream.Modelled.Where(each => !ConsistencyStep.IsMadeOfParts(each, stream)))
        {
            if (slice.Forecasts.TryGetValue(variable.Key, out LeadForecast? forecast))
            {
                var check = new ProductCheck(variable, stream.Target, slice.Time, forecast.Raw);
                variable.Guard(() =>
                {
                    check.Require(new(Role.Member, stream.Members), slice.Members[variable.Name]);
                    return true;
                });
            }
        }
    }

    /// <summary><paramref name="layers"/> are on (label, point).</summary>
    public void Require(ProductPart part, float[] layers)
    {
        if (part.Role == Role.Other)
        {
            return;
        }

        (double least, double most) = RangeOf(part.Role);

        // A NaN fails both comparisons.
        if (TensorPrimitives.Min<float>(layers) >= least && TensorPrimitives.Max<float>(layers) <= most)
        {
            return;
        }

        int beyond = 0;
        for (int at = 0; at < layers.Length; at++)
        {
            float value = layers[at];
            if (value < least || value > most)
            {
                beyond++;
            }

            bool isWronglyMissing = float.IsNaN(value) && !MayBeMissing(part, layers, at);
            if (isWronglyMissing || float.IsInfinity(value) || beyond > MostShareBeyond * layers.Length)
            {
                throw new MethodException(
                    layout.Origin!.Method.Name,
                    $"gave {value} for {layout.Name}{part.Suffix} at {PlaceOf(at % _points)}, "
                        + $"{time}, which is not plausible.{NothingWritten} "
                        + "Check the input, or use another method."
                );
            }
        }
    }

    private (double Least, double Most) RangeOf(Role role) =>
        role switch
        {
            _ when role.IsProbability() => (0, 1),
            Role.Spread => (0, float.MaxValue),
            _ when layout.Variable is { } variable => (variable.Range[0], variable.Range[1]),
            _ => (float.MinValue, float.MaxValue),
        };

    /// <summary>A member may be missing where its raw member is, and anything else only where they all are.</summary>
    private bool MayBeMissing(ProductPart part, float[] layers, int at)
    {
        bool followsRawMembers = part.Role == Role.Member && layers.Length == raw.Length;
        return followsRawMembers ? float.IsNaN(raw[at]) : InputGaps.IsGap(raw, _points, at % _points);
    }

    private string PlaceOf(int point) =>
        target is StationSet set
            ? $"station {set.Stations[point].Id}"
            : $"{target[point].Latitude:0.##}, {target[point].Longitude:0.##}";
}
