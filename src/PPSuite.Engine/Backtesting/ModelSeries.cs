using System.Text;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Support;
using PPSuite.Engine.Training;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Backtesting;

/// <summary>
/// Trains a backtest's models, and keeps each in a file, from which a later run or another shard takes it.
/// </summary>
internal sealed class ModelSeries(
    BacktestRequest request,
    TestPeriod[] periods,
    DateTime[] cycles,
    PluginCatalog plugins,
    IReporter reporter,
    CancellationToken cancellation
)
{
    /// <summary>
    /// Until its record has grown by this factor, auto weighs again only the methods that won its last race.
    /// </summary>
    private const double GrowthForNewRace = 2;

    private const int DigitsOfDigest = 12;

    private readonly HashSet<TestPeriod> _ready = [];
    private bool _hasTrained;

    public string PathOf(TestPeriod period)
    {
        string digest = ModelFile.Hash(Encoding.UTF8.GetBytes($"{request.Identity} {request.Training.RecordsErrors}"));
        return Path.Join(request.Folder, $"{period.Start:yyyyMMddHHmm}-{digest[..DigitsOfDigest]}.ppm");
    }

    /// <summary>Trains a period's model unless it is there, and before it the one whose race it follows.</summary>
    /// <returns>Its path.</returns>
    public string Require(TestPeriod period)
    {
        string path = PathOf(period);
        if (!_ready.Add(period))
        {
            return path;
        }

        if (ModelFile.TryManifest(path) is null)
        {
            Train(period.Start, WinnersFor(period)).Save(path);
        }
        else
        {
            reporter.Info($"The model of {Text.Time(period.Start)} is there from an earlier run.");
        }

        return path;
    }

    /// <summary>The folder goes too, unless it holds anything else.</summary>
    public void Delete()
    {
        Array.ForEach(periods, period => File.Delete(PathOf(period)));
        if (!Directory.EnumerateFileSystemEntries(request.Folder).Any())
        {
            Directory.Delete(request.Folder);
        }
    }

    private int CyclesBefore(TestPeriod period) => Array.IndexOf(cycles, period.Cycles[0]);

    /// <summary>It may be the period itself.</summary>
    private TestPeriod LastRaceUpTo(TestPeriod period)
    {
        TestPeriod race = periods[0];
        foreach (TestPeriod each in periods.Where(each => each.Start <= period.Start))
        {
            if (CyclesBefore(each) >= GrowthForNewRace * CyclesBefore(race))
            {
                race = each;
            }
        }

        return race;
    }

    private string[] WinnersFor(TestPeriod period)
    {
        TrainRequest training = request.Training;
        bool races = training.Method == AutoMethod.Name && !training.Settings.ContainsKey(AutoMethod.CandidatesOption);

        // Sources and variables have winners of their own, which may not suit each other.
        bool isOfOneCell = training.Forecasts is { Variables.Length: 1, Sources.Count: <= 1 };
        TestPeriod race = LastRaceUpTo(period);
        if (!races || !isOfOneCell || race == period)
        {
            return [];
        }

        ModelFile raced = ModelFile.Load(Require(race));
        return raced.Parts is [] ? AutoMethod.KeptIn(raced.Manifest) : [];
    }

    private ModelFile Train(DateTime start, string[] winners)
    {
        TrainRequest whole = request.Training;
        Dictionary<string, string> settings = new(whole.Settings);
        if (winners.Length > 0)
        {
            settings[AutoMethod.CandidatesOption] = string.Join(',', winners);
        }

        bool isFirst = !_hasTrained;
        _hasTrained = true;
        TrainRequest known = whole with
        {
            Forecasts = whole.Forecasts with { To = start.AddTicks(-1) },
            Observations = (isFirst ? whole.Observations! : whole.Observations!.Again()) with { Until = start },
            Changes = [.. whole.Changes.Where(change => change.Date < start)],
            Settings = settings,
        };
        reporter.Info($"Training on what was known at {Text.Time(start)}.");
        return new Trainer(plugins, isFirst ? reporter : new WarningsOnly(reporter), cancellation).Train(known);
    }
}
