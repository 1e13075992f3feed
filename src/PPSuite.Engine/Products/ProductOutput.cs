using PPSuite.Engine.Derived;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Joint;
using PPSuite.Engine.Models;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Products;

/// <summary>
/// One file being written. Each lead goes through members, their rules, derived variables, parts, a check and the
/// product's units.
/// </summary>
internal sealed class ProductOutput : IDisposable
{
    private readonly ProductSpec _product;
    private readonly ApplyRequest _request;
    private readonly RunSet _runs;
    private readonly ProductPlan _plan;
    private readonly ProductMaker[] _makers;
    private readonly ConsistencyRules _agreement;
    private readonly OverTime[] _longerSums;
    private ScenarioMaker? _scenarios;

    public ProductOutput(
        ProductSpec product,
        ApplyRequest request,
        RunSet runs,
        ProductPlan plan,
        Func<ProductLayout, ProductLayout> describe
    )
    {
        _product = product;
        _request = request;
        _runs = runs;
        _plan = plan;
        Vicinity? vicinity = VicinityOf(product, runs.Runs[0].Frame);
        _makers =
        [
            .. plan.Variables.Select(variable => new ProductMaker(variable.Parts, variable.Frame.Quantity)
            {
                Vicinity = vicinity,
            }),
        ];

        // The raw forecast stays as it is.
        Frame[] held = runs.Runs[0].Method.NeedsTraining() ? [.. runs.Runs.Select(run => run.Frame)] : [];
        _agreement = new(held);
        _longerSums = [.. LongerSums(held)];
        File = new(product.Path, [.. plan.Variables.Select(variable => describe(variable.Layout))], product.WrittenAs);
    }

    public ProductFile File { get; }

    public void BeginCycle(int[] seeds) =>
        _scenarios =
            _plan.Members.Length == 0
                ? null
                : new(_request, _runs.Runs, _plan.Members.Length, _product.Coupling, seeds);

    public void Write(int cycle, int lead, LeadForecast?[] forecasts, ModelClimate? climate)
    {
        var time = new FieldTime(_runs.Cycles[cycle], _runs.Leads[lead]);
        Dictionary<string, float[]> members = MembersAt(time, forecasts);
        var values = new float[_plan.Variables.Length][][];
        foreach ((int index, WrittenVariable variable) in _plan.Variables.Index())
        {
            float[]? own = members.GetValueOrDefault(variable.Frame.Quantity.Name);
            float[][]? made =
                index < forecasts.Length
                    ? Modelled(index, forecasts[index], own ?? [], time, climate)
                    : Derived(index, own);
            values[index] = made ?? [.. variable.Parts.Select(_ => Array.Empty<float>())];
        }

        HoldRules(values, Role.Percentile);
        HoldRules(values, Role.Mean);
        foreach ((WrittenVariable variable, float[][] parts) in _plan.Variables.Zip(values))
        {
            ToProductUnits(variable, parts);
        }

        File.Writer.Write(cycle, lead, [.. values.SelectMany(parts => parts)]);
    }

    public void Dispose() => File.Dispose();

    private static Vicinity? VicinityOf(ProductSpec product, Frame frame)
    {
        if (product.Radius is not { } kilometres)
        {
            return null;
        }

        if (!product.HasThresholds || !frame.IsGridded)
        {
            throw new InputException(
                "--radius is for probabilities on a grid. Pass --thresholds, and --grid with a model of stations."
            );
        }

        return new(frame.Domain, kilometres);
    }

    /// <summary>Shorter ones first, each from the longest of its parts.</summary>
    private static IEnumerable<OverTime> LongerSums(Frame[] frames)
    {
        foreach (Frame whole in frames.OrderBy(frame => frame.Window))
        {
            if (frames.Where(part => ConsistencyRules.IsPartOf(part, whole)).MaxBy(part => part.Window) is { } longest)
            {
                yield return OverTime.SumOf(longest, whole);
            }
        }
    }

    private static void ToProductUnits(WrittenVariable variable, float[][] parts)
    {
        IEnumerable<(ProductPart, float[])> withUnits = variable
            .Parts.Zip(parts)
            .Where(each => !each.First.IsDimensionless);
        foreach ((ProductPart part, float[] layers) in withUnits)
        {
            Conversion conversion =
                part.Role == Role.Spread ? variable.Conversion with { Offset = 0 } : variable.Conversion;
            conversion.Apply(layers);
        }
    }

    private Dictionary<string, float[]> MembersAt(FieldTime time, LeadForecast?[] forecasts)
    {
        Dictionary<string, float[]> members = [];
        if (_scenarios?.Make(forecasts, time.Lead) is not { } made)
        {
            return members;
        }

        _agreement.Hold(made);
        foreach ((IModelRun run, float[]? own) in _runs.Runs.Zip(made).Where(each => each.Second is not null))
        {
            members[run.Frame.Quantity.Name] = own!;
        }

        foreach (Derivation derivation in _longerSums.Concat(_plan.DerivedVariables.Derivations))
        {
            if (derivation.At(time, members) is { } derived)
            {
                members[derivation.Name] = derived;
            }
        }

        return members;
    }

    private float[][]? Modelled(
        int index,
        LeadForecast? forecast,
        float[] members,
        FieldTime time,
        ModelClimate? climate
    )
    {
        if (forecast is null)
        {
            return null;
        }

        IModelRun run = _runs.Runs[index];
        var check = new ProductCheck(run.Method.Name, run.Frame, time, forecast.Raw);
        float[] ExtremeIndex() => climate!.Index(time.Cycle!.Value, time.Lead, forecast.Raw);
        return run.Guard(() =>
        {
            float[][] values = _makers[index].Make(forecast.Distribution, members, ExtremeIndex);
            foreach ((ProductPart part, float[] layers) in _plan.Variables[index].Parts.Zip(values))
            {
                // A sum of parts is missing where any part is, and those have been checked.
                if (part.Role != Role.Member || _longerSums.All(sum => sum.Name != run.Frame.Quantity.Name))
                {
                    check.Require(part, layers);
                }
            }

            return values;
        });
    }

    private float[][]? Derived(int index, float[]? members)
    {
        if (members is null)
        {
            return null;
        }

        (Frame frame, ProductPart[] parts, _, _) = _plan.Variables[index];
        return frame.Variable is { IsAngle: true }
            ? DirectionMaker.Make(parts, members, frame.Target.Count)
            : _makers[index].Make(new MemberForecast(members, _plan.Members.Length).AsDistribution(), members);
    }

    private void HoldRules(float[][][] values, Role role)
    {
        float[]? PartOf(WrittenVariable variable, float[][] parts) =>
            parts.Where((layers, part) => variable.Parts[part].Role == role && layers.Length > 0).FirstOrDefault();
        _agreement.Hold([.. _plan.Variables.Zip(values, PartOf)]);
    }
}
