using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Joint;
using PPSuite.Engine.Models;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;

namespace PPSuite.Engine.Products;

/// <summary>The files of one request, written a lead at a time. None takes its name until all are whole.</summary>
internal sealed class ProductSet : IDisposable
{
    public const string DegradedName = "degraded";

    // Enough for smooth percentiles and probabilities.
    private const int MembersBehindDistribution = 200;

    private readonly ApplyRequest _request;
    private readonly RunSet _runs;
    private readonly List<ProductOutput> _outputs = [];

    public ProductSet(ApplyRequest request, RunSet runs)
    {
        _request = request;
        _runs = runs;
        ProductPlan[] plans = [.. request.Products.Select(product => new ProductPlan(product, request, runs))];
        Shortfalls = [.. runs.Shortfalls.Concat(plans.SelectMany(plan => plan.DerivedVariables.Shortfalls)).Distinct()];
        MembersToDraw = plans
            .Select(plan => plan.Members.Length)
            .Where(count => count > 0)
            .DefaultIfEmpty(MembersBehindDistribution)
            .Max();
        try
        {
            foreach ((ProductSpec product, ProductPlan plan) in request.Products.Zip(plans))
            {
                _outputs.Add(new(product, request, runs, plan, Described));
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>How many members to ask of a method that draws its own.</summary>
    public int MembersToDraw { get; }

    /// <summary>The variables that were left out or stood in for, in sentences.</summary>
    public string[] Shortfalls { get; }

    /// <summary>What the feeds of the input ask for.</summary>
    public string[] Credits => Attribution.Of(_runs.Runs.SelectMany(run => run.Frame.Paths));

    private bool IsInSample => _runs.Cycles.Any(_request.Model.Manifest.Training.Covers);

    public void BeginCycle(int[] seeds) => _outputs.ForEach(output => output.BeginCycle(seeds));

    public void Write(int cycle, int lead, LeadForecast?[] forecasts, ModelClimate? climate) =>
        _outputs.ForEach(output => output.Write(cycle, lead, forecasts, climate));

    public void AddAttribute(string name, string value) =>
        _outputs.ForEach(output => output.File.Writer.AddAttribute(name, value));

    public void Commit()
    {
        _outputs.ForEach(output => output.File.Writer.Finish());
        _outputs.ForEach(output => output.File.Commit());
    }

    public void Dispose() => _outputs.ForEach(output => output.Dispose());

    private ProductLayout Described(ProductLayout layout)
    {
        Marks marks = _runs.Runs.Aggregate(_request.Marks, (all, run) => all | run.Marks);
        Marks origin = layout.Radius is null ? 0 : Marks.InVicinity;
        bool isResampled =
            layout.Type.Origin == MemberOrigin.Drawn
            && _runs.Runs[0].Method.Kind == MethodKind.Scenarios
            && layout.Parts[0].Labels.Length != MembersToDraw;
        return layout with
        {
            Type = isResampled ? layout.Type with { Origin = MemberOrigin.Quantiles } : layout.Type,
            Attributes = [.. layout.Attributes, .. ModelAttributes(), .. Notes()],
            Marks = marks | origin | (IsInSample ? Marks.InSample : 0) | (Shortfalls.Length > 0 ? Marks.Degraded : 0),
        };
    }

    private IEnumerable<(string Name, string Value)> Notes()
    {
        IEnumerable<(string Name, string Value)> given = _request
            .Attributes.Concat(_runs.Runs.SelectMany(run => run.Attributes))
            .DistinctBy(each => each.Name == Attribution.Name ? each.Value : each.Name)
            .Union(Credits.Select(text => (Attribution.Name, text)));
        return given
            .Concat(Shortfalls.Select(shortfall => (Name: DegradedName, Value: shortfall)))
            .GroupBy(each => each.Name, (name, same) => (name, string.Join(' ', same.Select(each => each.Value))));
    }

    private IEnumerable<(string Name, string Value)> ModelAttributes()
    {
        Manifest manifest = _request.Model.Manifest;
        TrainingPeriod training = manifest.Training;
        yield return ("method", manifest.Method);
        yield return ("model_sha256", _request.Model.Checksum);
        yield return ("model_software", manifest.Software);
        yield return ("training_period", training.Cases == 0 ? "none" : Text.Period([training.From, training.To]));
        if (IsInSample)
        {
            yield return ("in_sample", Applier.InSampleNote);
        }
    }
}
