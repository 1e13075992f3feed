using System.Globalization;

namespace PPSuite.Operations;

/// <summary>cycle.json, which is written last and so vouches for the files beside it. <c>Settings</c> is a digest of how they were taken.</summary>
internal sealed record ArchivedCycle(int FormatVersion, FileStamp[] Inputs, string Settings, string[] Variables, CycleShape Shape, string? Shortfall);

/// <summary>Each cycle's raw forecasts on the pipeline's points, and what was issued from them, as NetCDF.</summary>
internal sealed class ForecastArchive(Suite suite, Pipeline pipeline)
{
    public const int CurrentFormat = 1;
    private const string Stamp = "yyyyMMddHHmm";

    public string Folder { get; } = Path.Join(suite.State, "archive", pipeline.Name);

    /// <summary>Oldest first.</summary>
    public DateTime[] Cycles => !Directory.Exists(Path.Join(Folder, "cycles")) ? [] : [.. Directory.GetFiles(Path.Join(Folder, "cycles"), "*.json")
        .Select(path => Instants.Parse(Path.GetFileNameWithoutExtension(path))?.Time).OfType<DateTime>().Order()];

    private string Settings => FileStamp.Digest(pipeline.Variable, string.Join(' ', pipeline.Predictors), pipeline.Forecasts.Sampling, pipeline.Stations is { } path && File.Exists(path) ? Published.Checksum(path) : null);

    public string Issued(DateTime cycle) => Path.Join(Folder, "issued", $"{Name(cycle)}.nc");

    public ArchivedCycle? Find(DateTime cycle) => !File.Exists(Record(cycle)) ? null : StateJson.Read<ArchivedCycle>(File.ReadAllText(Record(cycle))) is { FormatVersion: <= CurrentFormat } found ? found
        : throw new InputException($"{Record(cycle)}: a newer PPSuite wrote this archive. Install that one.");

    /// <summary>True where the archive has all that these files could give. Files that have gone since are no change.</summary>
    public bool Holds(DateTime cycle, FileStamp[] inputs) => Find(cycle) is { } found && !inputs.Except(found.Inputs).Any() && (found.Settings == Settings || inputs.Length < found.Inputs.Length);

    /// <summary>The archived cycle, where it can stand in for raw files that have been deleted. At stations it cannot make a product on the grid.</summary>
    public ArchivedCycle? Replacing(DateTime cycle, FileStamp[] inputs) =>
        Find(cycle) is { } found && inputs.Length < found.Inputs.Length && !inputs.Except(found.Inputs).Any() && (pipeline.Stations is null || !pipeline.Products.Any(product => product.OnGrid)) ? found : null;

    public ForecastRequest Request(IEnumerable<DateTime> cycles, IReporter reporter) =>
        new([.. cycles.SelectMany(cycle => (Find(cycle)?.Variables ?? []).Select(variable => FileOf(cycle, variable)))], pipeline.Variable, new(reporter) { Variables = suite.Variables })
        {
            Target = pipeline.Stations is null ? null : StationTable.Read(pipeline.Stations, new(reporter)),
            Sampling = pipeline.Forecasts.Sampling,
        };

    public void Add(DateTime cycle, FileStamp[] inputs, ReadyInput ready, IReporter reporter, CancellationToken cancellation)
    {
        string[] variables = [pipeline.Variable, .. ready.Request.Predictors];
        foreach ((int index, string variable) in variables.Index())
        {
            AtomicFile.RemoveLeftovers(FileOf(cycle, variable));
            Extractor.Extract(ready.Source, FileOf(cycle, variable), reporter, cancellation, index, ready.Leads);
        }

        AtomicFile.RemoveLeftovers(Record(cycle));
        AtomicFile.WriteText(Record(cycle), StateJson.Write(new ArchivedCycle(CurrentFormat, inputs, Settings, variables, ready.Shape, ready.Shortfall)));
    }

    public void Remove(DateTime cycle)
    {
        string[] files = [Record(cycle), Issued(cycle), .. (Find(cycle)?.Variables ?? []).Select(variable => FileOf(cycle, variable))];
        Array.ForEach([.. files.Where(File.Exists)], File.Delete);
    }

    private static string Name(DateTime cycle) => cycle.ToString(Stamp, CultureInfo.InvariantCulture);

    private string Record(DateTime cycle) => Path.Join(Folder, "cycles", $"{Name(cycle)}.json");

    private string FileOf(DateTime cycle, string variable) => Path.Join(Folder, "forecasts", $"{cycle:yyyyMM}", $"{Name(cycle)}.{variable}.nc");
}
