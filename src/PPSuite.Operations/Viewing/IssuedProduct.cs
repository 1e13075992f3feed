using PPSuite.Engine.Plots;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Viewing;

/// <summary>One product of a cycle, and the file that has its numbers. That file may be gone.</summary>
/// <param name="Key">Its place among the pipeline's products, from 1, or <see cref="RecordKey"/>.</param>
/// <param name="Title">What a forecaster knows it by.</param>
/// <param name="Spec">What it holds.</param>
internal sealed record IssuedProduct(string Key, string Title, ProductSpec Spec)
{
    /// <summary>The archive's own record, which every cycle has.</summary>
    public const string RecordKey = "archive";

    public string NumbersPath => Spec.Copy ?? Spec.Path;

    public bool IsThere => File.Exists(NumbersPath);

    /// <summary>The run whose products stand, or null.</summary>
    public static Run? RunOf(Ledger ledger, Pipeline pipeline, DateTime cycle) =>
        ledger.Attempts(pipeline.Name, cycle).Select(each => each.Run).FirstOrDefault(run => run.HasProducts);

    /// <summary>Those that the run made, and last the record.</summary>
    public static IssuedProduct[] AllOf(Suite suite, Pipeline pipeline, DateTime cycle, Run? run)
    {
        HashSet<string> made = [.. run?.Products.Select(product => product.Path) ?? []];
        ProductSpec[] products = new Publisher(suite, pipeline, cycle, owner: "") { Issue = run?.Issue }.Products;
        IEnumerable<IssuedProduct> issued = products
            .Select((spec, index) => new IssuedProduct($"{index + 1}", Path.GetFileName(spec.Path), spec))
            .Where(product => made.Contains(product.Spec.Files[0].Path));
        return
        [
            .. issued,
            new(RecordKey, "the archive's record", new(new IssuedRecord(suite, pipeline).FreshestOf(cycle))),
        ];
    }

    /// <summary>
    /// True where it is on the points that the archive has, so that their raw forecasts and reports fit it.
    /// </summary>
    public bool IsOnOwnPoints(Pipeline pipeline) =>
        Spec.Regions is null && (pipeline.Stations is null ? Spec.Points.Onto is null : !Spec.Points.OnGrid);

    /// <summary>Its numbers, in the units that it was issued in.</summary>
    public PlotRequest Request(Suite suite, DateTime cycle, SharedFiles shared) =>
        new(new([NumbersPath], "", new(WarningsOnly.Silent) { Variables = suite.Variables }) { Shared = shared })
        {
            Cycle = cycle,
            Units = Spec.Units.TryGetValue("", out string? bare) ? [bare] : [],
            OwnUnits = Spec
                .Units.Where(each => each.Key != "")
                .GroupBy(each => VariableNames.NameOf(each.Key, suite.Variables), each => each.Value)
                .ToDictionary(units => units.Key, units => units.Last()),
        };
}
