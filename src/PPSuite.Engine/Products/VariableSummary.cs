using PPSuite.Engine.Derived;
using PPSuite.Engine.Models;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Products;

/// <summary>Makes and checks the parts of one variable of a product, a slice at a time.</summary>
internal sealed class VariableSummary
{
    private readonly Layout _stream;
    private readonly Conversion _conversion;
    private readonly ProductMaker _maker;
    private readonly bool _checksMembers;
    private float[]? _convertedMembers;

    public VariableSummary(VariableLayout variable, VariableSpec spec, Layout stream, Vicinity? vicinity)
    {
        bool isOfCodes = variable.Type.Role == Role.Event || variable.Variable is { Categories: [_, ..] };
        Layout = variable with
        {
            Parts = spec.Parts(variable, stream.Members),
            ProductUnits = isOfCodes ? null : spec.ProductUnits,
        };
        ProductPart InHeldUnits(ProductPart part) =>
            part.HasThresholds ? part with { Labels = [.. part.Labels.Select(spec.InHeldUnits)] } : part;

        _stream = stream;
        _conversion = isOfCodes ? Conversion.None : spec.Conversion;
        _maker = new([.. Layout.Parts.Select(InHeldUnits)], variable.Quantity) { Vicinity = vicinity };

        // A sum of parts is missing where any part is, and those have been checked.
        _checksMembers = !ConsistencyStep.IsMadeOfParts(variable, stream);
    }

    /// <summary>The variable with its parts and units.</summary>
    public VariableLayout Layout { get; }

    public ModelClimate? Climate { get; init; }

    /// <summary>The parts in the units in which values are held, or null where the slice lacks the variable.</summary>
    public float[][]? Make(Slice slice)
    {
        float[]? members = slice.Members.GetValueOrDefault(Layout.Name);
        if (Layout.IsDerived || _stream.IsRemapped)
        {
            return members is null ? null : FromMembers(members);
        }

        return slice.Forecasts.TryGetValue(Layout.Key, out LeadForecast? forecast)
            ? Layout.Guard(() => FromForecast(forecast, members ?? [], slice))
            : null;
    }

    public void ToProductUnits(float[][] parts)
    {
        foreach ((int index, ProductPart part) in Layout.Parts.Index())
        {
            if (part.IsDimensionless || _conversion == Conversion.None)
            {
                continue;
            }

            // Other products see the same members.
            if (part.Role == Role.Member)
            {
                _convertedMembers ??= LargeArrays.Uncleared(parts[index].Length);
                parts[index].CopyTo(_convertedMembers, 0);
                parts[index] = _convertedMembers;
            }

            Conversion conversion = part.Role == Role.Spread ? _conversion with { Offset = 0 } : _conversion;
            conversion.Apply(parts[index]);
        }
    }

    private float[][] FromMembers(float[] members) =>
        Layout.Variable is { IsAngle: true }
            ? DirectionMaker.Make(Layout.Parts, members, _stream.Target.Count)
            : _maker.Make(new MemberForecast(members, _stream.Members.Length).AsDistribution(), members);

    private float[][] FromForecast(LeadForecast forecast, float[] members, Slice slice)
    {
        float[][] parts = _maker.Make(forecast.Distribution, members, () =>
            Climate!.Index(slice.Cycle, slice.Lead, forecast.Raw)
        );
        var check = new ProductCheck(Layout, _stream.Target, slice.Time, forecast.Raw);
        foreach ((ProductPart part, float[] layers) in Layout.Parts.Zip(parts))
        {
            if (part.Role != Role.Member || _checksMembers)
            {
                check.Require(part, layers);
            }
        }

        return parts;
    }
}
