using PPSuite.Engine.Remapping;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Derived;

/// <summary>Each member's mean, extreme or total over each region.</summary>
internal sealed class OverRegions(VariableLayout layout, string input, Footprints footprints, Reduction reduction)
    : Derivation(layout, input)
{
    public static OverRegions Of(string name, VariableLayout input, Reduction reduction, DerivedVariables known)
    {
        RegionFootprints regions = known.Regions
            ?? throw new InputException("the product has no regions. Pass --regions, or in a suite set `regions`.");
        if (input.Variable is { IsAngle: true })
        {
            throw new InputException("directions have no such value. Take those of u10 and v10.");
        }

        if (
            reduction == Reduction.Total
            && (known.Layout is { IsGridded: true, KnowsPoints: true } || input.Quantity.Units == "K")
        )
        {
            throw new InputException("a total is of amounts at stations. Take region_mean() instead.");
        }

        bool staysWhatItIs = reduction is Reduction.Maximum or Reduction.Minimum;
        VariableLayout layout = (staysWhatItIs ? input : AsNumbers(input)) with
        {
            Quantity = input.Quantity with { Name = name },
            IsOnRegions = true,
            Criterion = reduction == Reduction.Maximum ? input.Criterion : null,
            Title = TitleOf(input, reduction),
        };
        if (reduction == Reduction.Total)
        {
            layout = layout with
            {
                Quantity = layout.Quantity with { Upper = null },
                Type = layout.Type with { Variable = null, Grib2 = null },
            };
        }

        return new(layout, input.Name, regions.Footprints, reduction);
    }

    public override float[]? At(FieldTime time, IReadOnlyDictionary<string, float[]> members) =>
        members.TryGetValue(input, out float[]? values) ? footprints.Reduce(values, reduction) : null;

    private static string TitleOf(VariableLayout input, Reduction reduction)
    {
        string title = input.Title ?? input.Variable?.Title ?? input.Name;
        return (input.Type.Role == Role.Event, reduction) switch
        {
            (true, Reduction.Maximum) => $"{title} anywhere in the region",
            (true, Reduction.Minimum) => $"{title} everywhere in the region",
            (true, Reduction.Mean) => $"share of the region with {title}",
            _ => $"{$"{reduction}".ToLowerInvariant()} of {title} over the region",
        };
    }
}
