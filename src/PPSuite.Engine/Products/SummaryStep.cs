using PPSuite.Engine.Models;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Products;

/// <summary>
/// Makes what a product holds of each variable: members, percentiles, probabilities and moments, in its units.
/// </summary>
internal sealed class SummaryStep(ProductSpec product, ForecastRequest forecasts) : IStep
{
    private readonly VariableTable _table = forecasts.Options.Variables;
    private VariableSummary[] _summaries = [];
    private ConsistencyRules _rules = null!;
    private VariableLayout[] _mayLackSpread = [];
    private readonly HashSet<Note> _notes = [];

    public IEnumerable<Note> Notes => _notes;

    public Layout Plan(Layout input)
    {
        RequireKnownPrefixes(input);
        RequireFittingOptions(input);
        Vicinity? vicinity = product.Radius is { } kilometres ? new(input.Domain, kilometres) : null;
        ModelClimate? climate = OpenClimate(input);
        VariableSummary SummaryOf(VariableLayout variable) =>
            new(variable, new(product, variable.Quantity, input, _table), input, vicinity) { Climate = climate };

        _summaries = [.. input.Variables.Where(variable => variable.IsWritten).Select(SummaryOf)];
        _mayLackSpread = [.. _summaries.Select(summary => summary.Layout).Where(MayLackSpread)];
        _rules = new(ConsistencyRules.BoundIn(input));
        return input with { Variables = [.. _summaries.Select(summary => summary.Layout)] };
    }

    public Slice Run(Slice slice)
    {
        Dictionary<string, float[][]> parts = [];
        foreach (VariableSummary summary in _summaries)
        {
            if (summary.Make(slice) is { } made)
            {
                parts[summary.Layout.Name] = made;
            }
        }

        foreach (VariableLayout variable in _mayLackSpread)
        {
            if (
                slice.Forecasts.GetValueOrDefault(variable.Key)?.Forecast
                is not (null or MemberForecast { Members: > 1 })
            )
            {
                MethodDescription method = variable.Origin!.Method;
                _notes.Add(new NoSpread(method.Name, method.NeedsTraining()) { Variable = variable.Name });
            }
        }

        VariableSummary[] present = Array.FindAll(_summaries, summary => parts.ContainsKey(summary.Layout.Name));
        HoldRules(present, parts, Role.Percentile);
        HoldRules(present, parts, Role.Mean);
        foreach (VariableSummary summary in present)
        {
            summary.ToProductUnits(parts[summary.Layout.Name]);
        }

        return slice with
        {
            Parts = parts,
        };
    }

    /// <summary>True where a product needs a spread, and the method may give one value with none.</summary>
    private static bool MayLackSpread(VariableLayout variable)
    {
        bool needsSpread = variable.Parts.Any(part =>
            part.HasThresholds || part is { Role: Role.Spread } or { Role: Role.Percentile, Labels.Length: > 1 }
        );
        return needsSpread
            && variable.Origin is { KeepsOneMember: true } origin
            && (variable.RawMembers.Length == 1 || origin.Method.Kind == MethodKind.Point)
            && SingleValueSpread.Of(origin.Model) is null;
    }

    private void HoldRules(VariableSummary[] present, Dictionary<string, float[][]> parts, Role role)
    {
        Dictionary<string, float[]> values = [];
        foreach (VariableLayout variable in present.Select(summary => summary.Layout))
        {
            int part = Array.FindIndex(variable.Parts, each => each.Role == role);
            if (part >= 0)
            {
                values[variable.Name] = parts[variable.Name][part];
            }
        }

        _rules.Hold(values);
    }

    private void RequireKnownPrefixes(Layout layout)
    {
        IEnumerable<string> prefixes = product
            .Thresholds.Select(threshold => threshold.Variable)
            .Concat(product.Units.Keys);
        foreach (string prefix in prefixes.Where(each => each != ""))
        {
            if (!layout.Names.Contains(VariableSpec.NameOf(prefix, layout, _table)))
            {
                throw new InputException(
                    $"Thresholds or units are given for {Text.Quote(prefix)}, and the product has "
                        + $"{Text.Some(layout.Names)}.{Text.Suggest(prefix, layout.Names)} Name one of them."
                );
            }
        }

        foreach (Threshold threshold in product.Thresholds)
        {
            string? name =
                threshold.Variable == ""
                    ? layout.MainVariable
                    : VariableSpec.NameOf(threshold.Variable, layout, _table);
            if (layout.Variables.Any(variable => variable.Name == name && !variable.IsWritten))
            {
                throw new InputException(
                    $"There are thresholds for {name}, which this product does not hold. Leave them out, "
                        + "or write them as events."
                );
            }
        }

        if (layout.MainVariable is null && product.Thresholds.Any(threshold => threshold.Variable == ""))
        {
            string first = layout.Variables[0].Name;
            throw new InputException(
                $"There are several variables, so thresholds need a prefix, as in {first}=10, or in a suite "
                    + $"{{ {first}: [10] }}."
            );
        }
    }

    private void RequireFittingOptions(Layout layout)
    {
        if (product.Radius is not null && product.Thresholds.Any(threshold => threshold.Side.IsBelow()))
        {
            throw new InputException(
                "A radius is for the chance of exceeding. Leave it out, or write the threshold below as an event."
            );
        }

        if (
            product.Radius is not null
            && layout.Variables.Any(variable => variable.Variable is { Categories: [_, ..] })
        )
        {
            throw new InputException(
                "A radius is not for categories. Write an event for one of them, as in 'snow=ptype == snow'."
            );
        }

        if (product.Radius is not null && !layout.IsGridded)
        {
            throw new InputException(
                "A radius is for probabilities on a grid. Pass --grid, or in a suite set `grid: true`."
            );
        }

        if (product.Sectors is not null && layout.Directions.Length == 0)
        {
            throw new InputException(
                "Sectors are for a direction, and the model has none. Train with wdir10 in --variable."
            );
        }

        // The units may be meant for a variable that is left out.
        if (product.Units.TryGetValue("", out string? units) && layout.LeftOut.Length == 0)
        {
            bool Fits(VariableLayout variable) => Units.Between(variable.Quantity.Units, units) is not null;
            VariableSpec.ConversionTo(units, layout.Modelled.FirstOrDefault(Fits, layout.Modelled[0]).Quantity);
        }
    }

    private ModelClimate? OpenClimate(Layout layout)
    {
        if (product.Climate is null)
        {
            return null;
        }

        if (layout.IsRemapped)
        {
            throw new InputException(
                "The Extreme Forecast Index is on the forecast's own points. Leave out --climate, "
                    + "or --regrid and --regions."
            );
        }

        ModelFile model = new ModelSet(layout.Model!).RequireOneCell("--climate");
        if (model.Manifest.Scale is ScaleKind.ClearSky or ScaleKind.Share)
        {
            throw new InputException(
                $"There is no Extreme Forecast Index of {layout.MainVariable}. Leave out --climate."
            );
        }

        // The shared files own what it opens.
        return new(
            ModelInputs.RequestFor(model, forecasts.FirstSource, product.Points.OnGrid),
            layout.Target,
            product.Climate
        );
    }
}
