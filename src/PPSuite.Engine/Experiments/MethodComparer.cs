using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Engine.Training;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Experiments;

/// <summary>
/// Trains methods on the same days, and scores them beside the raw forecast on others. Making one checks the request
/// and divides the record, so that a mistake shows before any training.
/// </summary>
internal sealed class MethodComparer : IDisposable
{
    private readonly SharedFiles _files = new();
    private readonly PluginCatalog _plugins;
    private readonly IReporter _reporter;
    private readonly CompareRequest _request;
    private readonly TestSplit _split;

    public MethodComparer(CompareRequest request, PluginCatalog plugins, IReporter reporter)
    {
        _plugins = plugins;
        _reporter = reporter;
        MethodEntry[] entries = new EntryChecks(request, plugins, reporter).Settled();
        TrainRequest training = request.Training with
        {
            Forecasts = request.Training.Forecasts with { Shared = _files },
            Corrections = request.HasCorrections ? CorrectionList.Standard : CorrectionList.None,
            RecordsErrors = request.HasCorrections,
        };
        _request = request with { Entries = entries, Training = TrainingInputs.Settled(training) };
        _split = new TestSplitter(request.Split, _request.Training, reporter).Split();
        foreach (string path in entries.Select(entry => entry.ModelPath).OfType<string>())
        {
            RequireUnseenTest(path);
        }
    }

    /// <summary>How many trainings there are: one for each entry, seed and fold.</summary>
    public int RunCount => Runs.Count();

    private IEnumerable<(MethodEntry Entry, int Seed, TestFold Fold)> Runs =>
        from entry in _request.Entries
        from seed in _request.SeedsOf(entry)
        from fold in _split.Folds
        select (entry, seed, fold);

    /// <summary>Trains and forecasts a shard's runs, and leaves them in the folder for <see cref="Compare"/>.</summary>
    /// <param name="shard">Whose runs.</param>
    /// <param name="earlierRuns">Those of earlier tables, which are dealt out first.</param>
    /// <param name="cancellation">Stops the work.</param>
    public void Prepare(Shard shard, int earlierRuns, CancellationToken cancellation)
    {
        using var store = new RunStore(_request.Folder);
        var runner = new EntryRunner(_request, _split, store, _plugins, _reporter, cancellation);
        foreach (
            (MethodEntry entry, int seed, TestFold fold) in Runs.Where((_, run) => shard.IsDealt(earlierRuns + run))
        )
        {
            runner.Prepare(entry, seed, fold);
        }
    }

    /// <returns>One for each variable that could be scored.</returns>
    public Comparison[] Compare(CancellationToken cancellation)
    {
        using var store = new RunStore(_request.Folder);
        var runner = new EntryRunner(_request, _split, store, _plugins, _reporter, cancellation);
        EntryResult[] results = [.. _request.Entries.Select(runner.Run)];
        Entrant[] failed = [.. results.Select(result => result.Entrant).Where(entrant => entrant.Failure is not null)];
        bool lacksReference = failed.Any(entrant => entrant.Method == _request.Reference);
        int rivals = results.Length - failed.Length - (_request.Reference == VerifyRequest.Raw ? 0 : 1);
        if (lacksReference || rivals == 0)
        {
            throw new InputException(
                (lacksReference ? "The reference could not be trained. " : "No method could be trained. ")
                    + string.Join(' ', failed.Select(each => $"{each.Method}: {each.Failure}"))
            );
        }

        return [.. new ComparisonScorer(_request, _split, store, _reporter, cancellation).Score(results)];
    }

    public void Dispose() => _files.Dispose();

    private void RequireUnseenTest(string path)
    {
        TrainingPeriod trained = ModelFile.Load(path).Manifest.Training;
        if (_split.Folds is not [{ Hidden.Count: 0 } fold])
        {
            throw new InputException(
                $"{path} is trained already, so no station or year can be kept from it. "
                    + "Leave out --folds and --hold-out, "
                    + "or name its method."
            );
        }

        if (fold.Cycles.Any(trained.Covers))
        {
            throw new InputException(
                $"{path} was trained on {Text.Period([trained.From, trained.To])}, and the test is of "
                    + $"{Text.Period(fold.Cycles)}, which would flatter it. Give a later --test-from."
            );
        }
    }
}
