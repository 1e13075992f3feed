using System.Globalization;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Inputs;

namespace PPSuite.Operations.State;

/// <summary>
/// cycle.json, which is written last and so vouches for the files beside it. <c>Settings</c> is a digest of how they
/// were taken.
/// </summary>
internal sealed record ArchivedCycle(
    int FormatVersion,
    FileStamp[] Inputs,
    string Settings,
    string[] Variables,
    CycleShape Shape,
    string? Shortfall
);

/// <summary>Each cycle's raw forecasts on the pipeline's points, and what was issued from them, as NetCDF.</summary>
internal sealed class ForecastArchive(Suite suite, Pipeline pipeline)
{
    public const int CurrentFormat = 1;
    private const string Stamp = "yyyyMMddHHmm";

    public string Folder { get; } = Path.Join(suite.State, "archive", pipeline.Name);

    /// <summary>Oldest first.</summary>
    public DateTime[] Cycles
    {
        get
        {
            string folder = Path.Join(Folder, "cycles");
            string[] records = Directory.Exists(folder) ? Directory.GetFiles(folder, "*.json") : [];
            return
            [
                .. records
                    .Select(path => Instants.Parse(Path.GetFileNameWithoutExtension(path))?.Time)
                    .OfType<DateTime>()
                    .Order(),
            ];
        }
    }

    private string Settings =>
        Digests.Of(
            pipeline.Variable,
            string.Join(' ', pipeline.Predictors),
            pipeline.Forecasts.Sampling,
            pipeline.StationsChecksum()
        );

    public string Issued(DateTime cycle) => Path.Join(Folder, "issued", $"{Name(cycle)}.nc");

    public ArchivedCycle? Find(DateTime cycle)
    {
        if (!File.Exists(Record(cycle)))
        {
            return null;
        }

        ArchivedCycle found = StateJson.Read<ArchivedCycle>(File.ReadAllText(Record(cycle)));
        if (found.FormatVersion > CurrentFormat)
        {
            throw new InputException($"{Record(cycle)}: a newer PPSuite wrote this archive. Install that one.");
        }

        return found;
    }

    /// <summary>
    /// True where the archive has all that these files could give. Files that have gone since are no change.
    /// </summary>
    public bool Holds(DateTime cycle, FileStamp[] inputs)
    {
        if (Find(cycle) is not { } found || FileStamp.AnyNew(inputs, found.Inputs))
        {
            return false;
        }

        return found.Settings == Settings || inputs.Length < found.Inputs.Length;
    }

    /// <summary>
    /// The archived cycle, where it can stand in for raw files that have been deleted. At stations it cannot make a
    /// product on the grid.
    /// </summary>
    public ArchivedCycle? Replacing(DateTime cycle, FileStamp[] inputs)
    {
        if (Find(cycle) is not { } found)
        {
            return null;
        }

        bool wereDeleted = inputs.Length < found.Inputs.Length && !FileStamp.AnyNew(inputs, found.Inputs);
        bool needsLostGrid = pipeline.Stations is not null && pipeline.Products.Any(product => product.OnGrid);
        return wereDeleted && !needsLostGrid ? found : null;
    }

    public ForecastRequest Request(IEnumerable<DateTime> cycles, IReporter reporter) =>
        new([.. cycles.SelectMany(FilesOf)], pipeline.Variable, new(reporter) { Variables = suite.Variables })
        {
            Target = pipeline.ReadStations(reporter),
            Sampling = pipeline.Forecasts.Sampling,
        };

    public void Add(
        DateTime cycle,
        FileStamp[] inputs,
        ReadyInput ready,
        IReporter reporter,
        CancellationToken cancellation
    )
    {
        string[] variables = [pipeline.Variable, .. ready.Request.Predictors];
        foreach ((int index, string variable) in variables.Index())
        {
            AtomicFile.RemoveLeftovers(FileOf(cycle, variable));
            Extractor.Extract(ready.Source, FileOf(cycle, variable), reporter, cancellation, index, ready.Leads);
        }

        AtomicFile.RemoveLeftovers(Record(cycle));
        AtomicFile.WriteText(
            Record(cycle),
            StateJson.Write(new ArchivedCycle(CurrentFormat, inputs, Settings, variables, ready.Shape, ready.Shortfall))
        );
    }

    public void Remove(DateTime cycle)
    {
        string[] files = [Record(cycle), Issued(cycle), .. FilesOf(cycle)];
        foreach (string file in files.Where(File.Exists))
        {
            File.Delete(file);
        }
    }

    private static string Name(DateTime cycle) => cycle.ToString(Stamp, CultureInfo.InvariantCulture);

    private string Record(DateTime cycle) => Path.Join(Folder, "cycles", $"{Name(cycle)}.json");

    private string FileOf(DateTime cycle, string variable) =>
        Path.Join(Folder, "forecasts", $"{cycle:yyyyMM}", $"{Name(cycle)}.{variable}.nc");

    private IEnumerable<string> FilesOf(DateTime cycle) =>
        (Find(cycle)?.Variables ?? []).Select(variable => FileOf(cycle, variable));
}
