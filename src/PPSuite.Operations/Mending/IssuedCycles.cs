using PPSuite.Formats.Fields;
using PPSuite.Formats.NetCdf;
using PPSuite.Formats.Products;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Running;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Mending;

/// <summary>
/// What the archive's record of issued forecasts says about runs and models, for when the ledger cannot.
/// </summary>
internal sealed class IssuedCycles(Suite suite, Pipeline pipeline)
{
    private readonly ForecastArchive _archive = new(suite, pipeline);

    private readonly IssuedRecord _record = new(suite, pipeline);

    public (int Id, string Path)[] ModelFiles =>
        field ??= [.. Registry.IdsOfFilesIn(suite, pipeline).Select(id => (id, Registry.PathIn(suite, pipeline, id)))];

    private Dictionary<string, int> ModelsByChecksum =>
        field ??= ModelFiles
            .GroupBy(file => Digests.OfFile(file.Path))
            .ToDictionary(same => same.Key, same => same.Max(file => file.Id));

    /// <summary>With paths as they are stored. Null where nothing was issued.</summary>
    public Run? RunOf(DateTime cycle)
    {
        if (_archive.Find(cycle) is not { } archived || AttributesOf(cycle) is not { } issued)
        {
            return null;
        }

        Marks marks = IssuedRecord.MarksOf(issued);
        DateTime made = File.GetLastWriteTimeUtc(_record.NewestOf(cycle));
        DateTime ended = made < suite.Now ? made : suite.Now;
        int? model = ModelOf(issued);
        IEnumerable<string> products = pipeline
            .Products.SelectMany(product => product.At(cycle, pipeline).Files, (_, file) => file.Path)
            .Where(Path.Exists);
        var run = new Run(
            pipeline.Name,
            cycle,
            Attempt: 1,
            RunRules.StateWithProducts(marks.HasFlag(Marks.Fallback), marks),
            ended
        )
        {
            Ended = ended,
            Message = $"{issued["degraded"]} {issued["fallback"]}".Trim(),
            Method = issued["method"],
            Model = model,
            InForce = model,
            Marks = marks,
            Inputs = archived.Inputs,
            Shape = archived.Shape,
            Products = [.. products.Select(path => new Published(path, Digests.OfFile(path)))],
            WasComplete = !marks.HasFlag(Marks.Degraded),
        };
        return run.WithPaths(new SuitePaths(suite).Stored);
    }

    /// <summary>
    /// The model behind the newest cycle that no fallback made, and that cycle. Null where the raw forecast was issued.
    /// </summary>
    public (int Id, DateTime Since)? LatestModel()
    {
        foreach (DateTime cycle in _archive.Cycles.Reverse())
        {
            if (AttributesOf(cycle) is { } issued && !issued.Has("fallback"))
            {
                return ModelOf(issued) is { } id ? (id, cycle) : null;
            }
        }

        return null;
    }

    private int? ModelOf(NcAttributes issued) =>
        ModelsByChecksum.TryGetValue(issued["model_sha256"], out int id) ? id : null;

    private NcAttributes? AttributesOf(DateTime cycle)
    {
        string path = _record.NewestOf(cycle);
        return StoredFileCheck.Damage(path) is null ? StoredFileCheck.AttributesOf(path) : null;
    }
}
