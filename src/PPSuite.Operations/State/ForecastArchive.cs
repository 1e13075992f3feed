using System.Collections.Concurrent;
using System.Globalization;
using System.IO.Enumeration;
using System.Text.Json;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>
/// Each cycle's raw forecasts on the pipeline's points, and what was issued from them, as NetCDF. A cycle with a
/// damaged file counts as absent.
/// </summary>
internal sealed class ForecastArchive(Suite suite, Pipeline pipeline)
{
    public const int CurrentFormat = 2;

    private const string Stamp = "yyyyMMddHHmm";

    private readonly SuitePaths _paths = new(suite);
    private readonly ConcurrentDictionary<DateTime, bool> _isSound = new();

    /// <summary>Hears of each damaged file that is met, and what is wrong with it.</summary>
    public Action<string, string>? OnDamage { get; init; }

    public string Folder { get; } =
        Path.Join(
            suite.State,
            "archive",
            pipeline.Name,
            pipeline.IsLaterSource ? $"sources/{pipeline.SourceName}" : ""
        );

    /// <summary>All that have a record, oldest first.</summary>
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

    public string Settings =>
        field ??= Digests.Of(
            pipeline.Variable,
            string.Join(' ', pipeline.Sources is [{ Predictors: { } own }, ..] ? own : pipeline.Predictors),
            pipeline.Forecasts.Sampling,
            pipeline.StationsChecksum()
        );

    /// <summary>The latest grid of a blend's first source, for products that must do without that source.</summary>
    public string GridPath => Path.Join(Folder, "grid");

    public string Issued(DateTime cycle) => Path.Join(Folder, "issued", $"{Name(cycle)}.nc");

    public string RecordOf(DateTime cycle) => Path.Join(Folder, "cycles", $"{Name(cycle)}.json");

    public string FileOf(DateTime cycle, string variable) =>
        Path.Join(Folder, "forecasts", $"{cycle:yyyyMM}", $"{Name(cycle)}.{variable}.nc");

    /// <summary>The cycle's files of any variable, whatever its record says.</summary>
    public string[] AllFilesOf(DateTime cycle)
    {
        string folder = Path.GetDirectoryName(FileOf(cycle, ""))!;
        return Directory.Exists(folder) ? Directory.GetFiles(folder, $"{Name(cycle)}.*.nc") : [];
    }

    /// <summary>The record alone. Null where there is none, or it is damaged.</summary>
    public ArchivedCycle? Find(DateTime cycle)
    {
        string path = RecordOf(cycle);
        if (!File.Exists(path))
        {
            return null;
        }

        ArchivedCycle? found = Parse(File.ReadAllText(path));
        if (found?.FormatVersion > CurrentFormat)
        {
            throw new InputException($"{path}: a newer PPSuite wrote this archive. Install that one.");
        }

        if (found is not { Inputs: not null, Variables: [_, ..], Shape.LeadHours: [_, ..] })
        {
            OnDamage?.Invoke(path, "it is not a whole record");
            return null;
        }

        return found with
        {
            Inputs = FileStamp.WithPaths(found.Inputs, input => _paths.Here(input, pipeline.Name, cycle)),
        };
    }

    /// <summary>The files of a record that are not as it says, each with what is wrong.</summary>
    public IEnumerable<(string Path, string Why)> Damage(DateTime cycle, ArchivedCycle record, bool isThorough)
    {
        foreach (string variable in record.Variables)
        {
            string path = FileOf(cycle, variable);
            if (StoredFileCheck.Damage(path, record.Files?.GetValueOrDefault(variable), isThorough) is { } why)
            {
                yield return (path, why);
            }
        }
    }

    /// <summary>The record, where the pipeline's variable is there and no file is damaged.</summary>
    public ArchivedCycle? FindSound(DateTime cycle) =>
        Find(cycle) is { } found
        && found.Variables.Contains(pipeline.Variable)
        && IsOfThisSource(cycle, found)
        && _isSound.GetOrAdd(cycle, _ => IsSound(cycle, found))
            ? found
            : null;

    /// <summary>
    /// False where the pipeline has since gained a lead, or changed what it takes. A sum cannot have a lead of zero.
    /// </summary>
    public bool IsCurrent(ArchivedCycle record)
    {
        double[] held = record.LeadHoursAsked ?? [0, .. record.Shape.LeadHours];
        return record.Settings == Settings
            && (pipeline.Forecasts.Leads ?? []).All(lead => held.Contains(lead.TotalHours));
    }

    /// <summary>Those of some cycles that can be learned from.</summary>
    public DateTime[] Usable(IEnumerable<DateTime> cycles) =>
        [.. cycles.Where(cycle => FindSound(cycle) is { IsNonsense: false })];

    /// <summary>
    /// The record, where the archive has all that these files could give. Files that have gone since are no change.
    /// </summary>
    public ArchivedCycle? Holding(DateTime cycle, FileStamp[] inputs)
    {
        if (FindSound(cycle) is not { } found || FileStamp.AnyNew(inputs, found.Inputs))
        {
            return null;
        }

        return IsCurrent(found) || inputs.Length < found.Inputs.Length ? found : null;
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
        return wereDeleted && !needsLostGrid ? FindSound(cycle) : null;
    }

    public ForecastRequest Request(IEnumerable<DateTime> cycles, IReporter reporter) =>
        new([.. cycles.SelectMany(SoundFilesOf)], pipeline.Variable, new(reporter) { Variables = suite.Variables })
        {
            Target = pipeline.ReadStations(reporter),
            Sampling = pipeline.Forecasts.Sampling,
        };

    /// <summary>Vouches for the files that are there now.</summary>
    public ArchivedCycle Record(DateTime cycle, ArchivedCycle record)
    {
        ArchivedCycle whole = record with
        {
            FormatVersion = CurrentFormat,
            Source = pipeline.SourceName,
            LeadHoursAsked = pipeline.Forecasts.Leads?.Select(lead => lead.TotalHours).ToArray(),
            Files = record.Variables.ToDictionary(
                variable => variable,
                variable => Fingerprint.Of(FileOf(cycle, variable))
            ),
        };
        AtomicFile.RemoveLeftovers(RecordOf(cycle));
        AtomicFile.WriteText(
            RecordOf(cycle),
            StateJson.Write(whole with { Inputs = FileStamp.WithPaths(whole.Inputs, _paths.Stored) })
        );
        _isSound[cycle] = true;
        return whole;
    }

    public void Remove(DateTime cycle)
    {
        string[] files = [RecordOf(cycle), Issued(cycle), .. AllFilesOf(cycle)];
        foreach (string file in files.Where(File.Exists))
        {
            File.Delete(file);
        }
    }

    private static string Name(DateTime cycle) => cycle.ToString(Stamp, CultureInfo.InvariantCulture);

    private static ArchivedCycle? Parse(string json)
    {
        try
        {
            return StateJson.Read<ArchivedCycle>(json);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>
    /// The first source takes over what the pipeline archived before it had any, unless that is plainly another's.
    /// </summary>
    private bool IsOfThisSource(DateTime cycle, ArchivedCycle record)
    {
        if (record.Source is not null && pipeline.SourceName is not null)
        {
            return record.Source == pipeline.SourceName;
        }

        bool CameFrom(IEnumerable<PathTemplate> paths) =>
            paths.Any(path =>
                record.Inputs.Any(input => FileSystemName.MatchesSimpleExpression(path.At(cycle) + "*", input.Path))
            );
        return !CameFrom(pipeline.ForeignPaths) || CameFrom(pipeline.Forecasts.Paths);
    }

    private bool IsSound(DateTime cycle, ArchivedCycle record)
    {
        (string Path, string Why)[] damage = [.. Damage(cycle, record, isThorough: false)];
        foreach ((string path, string why) in damage)
        {
            OnDamage?.Invoke(path, why);
        }

        return damage.Length == 0;
    }

    private IEnumerable<string> SoundFilesOf(DateTime cycle) =>
        (FindSound(cycle)?.Variables ?? []).Select(variable => FileOf(cycle, variable));
}
