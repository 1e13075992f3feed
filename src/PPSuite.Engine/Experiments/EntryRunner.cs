using System.Diagnostics;
using System.Text;
using PPSuite.Engine.Blends;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Issuing;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Engine.Training;
using PPSuite.Engine.Verification;

namespace PPSuite.Engine.Experiments;

/// <summary>One row's forecasts from one seed, in a file for each fold.</summary>
internal sealed record SeededForecast(string Row, int Seed, string[] Files, string[] MemberFiles, string[] Variables);

/// <summary>What came of one entry. It has no forecasts where it failed.</summary>
internal sealed record EntryResult(Entrant Entrant, SeededForecast[] Forecasts, BlendWeights[] Blends);

/// <summary>Trains an entry for each seed and fold, and issues its forecasts of the test.</summary>
internal sealed class EntryRunner(
    CompareRequest request,
    TestSplit split,
    RunStore store,
    PluginCatalog plugins,
    IReporter reporter,
    CancellationToken cancellation
)
{
    public EntryResult Run(MethodEntry entry)
    {
        long began = Stopwatch.GetTimestamp();
        try
        {
            List<SeededForecast> forecasts = [];
            List<double> seconds = [];
            foreach (int seed in request.SeedsOf(entry))
            {
                FinishedRun[] runs = [.. split.Folds.Select(fold => Finish(entry, seed, fold))];
                seconds.AddRange(runs.Select(run => run.Seconds));
                forecasts.AddRange(Joined(entry, seed, runs));
            }

            ModelFile first = ModelFile.Load(ModelPath(entry, NameOf(entry, 0, split.Folds[0])));
            return new(new(entry.Label, seconds.Average(), Failure: null), [.. forecasts], [.. BlendWeights.Of(first)]);
        }
        catch (Exception error) when (!Errors.IsCancellation(error))
        {
            string failure = Errors.Unwrap(error).Message;
            reporter.Warn($"{entry.Label} is left out. {failure}");
            return new(new(entry.Label, Stopwatch.GetElapsedTime(began).TotalSeconds, failure), [], []);
        }
    }

    /// <summary>Leaves one run in the store. A failure is for <see cref="Run"/> to meet again, and to report.</summary>
    public void Prepare(MethodEntry entry, int seed, TestFold fold)
    {
        try
        {
            Finish(entry, seed, fold);
        }
        catch (Exception error) when (Errors.Unwrap(error) is InputException or MethodException)
        {
            reporter.Info($"{NameOf(entry, seed, fold)} has failed. {Errors.Unwrap(error).Message}");
        }
    }

    private string ModelPath(MethodEntry entry, string run) => entry.ModelPath ?? store.ModelPath(run);

    private string NameOf(MethodEntry entry, int seed, TestFold fold)
    {
        string?[] parts =
        [
            RunStore.FileName(entry.Label),
            seed > 0 ? $"seed{request.Training.Seed + seed}" : null,
            fold.Name,
        ];
        return string.Join('.', parts.Where(part => !string.IsNullOrEmpty(part)));
    }

    private IEnumerable<SeededForecast> Joined(MethodEntry entry, int seed, FinishedRun[] runs)
    {
        foreach (
            IGrouping<string, TestProduct> row in runs.SelectMany(run => run.Products)
                .GroupBy(product => product.Suffix)
        )
        {
            yield return new(
                entry.Label + row.Key,
                seed,
                [.. row.Select(product => store.ForecastPath(product.File))],
                [.. row.Select(product => product.MembersFile).OfType<string>().Select(store.ForecastPath)],
                [.. row.Select(product => product.Variables.AsEnumerable()).Aggregate(Enumerable.Intersect)]
            );
        }
    }

    /// <summary>A method is trained again only when its own plugin changes, and auto when any does.</summary>
    private string IdentityOf(MethodEntry entry, int seed, TestFold fold)
    {
        ModelFile? stored = entry.ModelPath is { } path ? ModelFile.Load(path) : null;
        string method = ContextMethod.PlainName(entry.Call?.Method ?? stored!.Manifest.Method);
        IEnumerable<PluginBuild?> builds =
            method == AutoMethod.Name ? plugins.Entries.Select(each => each.Build) : plugins.BuildsOf([method]);
        object?[] parts =
        [
            request.Identity,
            entry.Call?.Method ?? stored!.Checksum,
            request.Training.Seed + seed,
            fold.Name,
            .. entry.Call?.Settings.Select(setting => $"{setting}").Order(StringComparer.Ordinal)
                ?? Enumerable.Empty<string>(),
            .. builds,
        ];
        return ModelFile.Hash(Encoding.UTF8.GetBytes(string.Join('\n', parts)));
    }

    private FinishedRun Finish(MethodEntry entry, int seed, TestFold fold)
    {
        string run = NameOf(entry, seed, fold);
        string identity = IdentityOf(entry, seed, fold);
        if (store.Find(run, identity) is { } earlier && File.Exists(ModelPath(entry, run)))
        {
            reporter.Info($"{run} is there from an earlier run.");
            return earlier;
        }

        store.Forget(run);
        long began = Stopwatch.GetTimestamp();
        if (entry.Call is { } call)
        {
            Train(call, seed, fold, store.ModelPath(run));
        }

        double seconds = entry.Call is null ? 0 : Stopwatch.GetElapsedTime(began).TotalSeconds;
        var finished = new FinishedRun(
            identity,
            seconds,
            [.. IssueTest(ModelFile.Load(ModelPath(entry, run)), fold, run)]
        );
        store.Record(run, finished);
        return finished;
    }

    private void Train(MethodCall call, int seed, TestFold fold, string path)
    {
        string checkpoint = $"{path}.checkpoint";
        TrainRequest training = fold.Training(request.Training) with
        {
            Method = call.Method,
            Settings = call.Settings,
            Seed = request.Training.Seed + seed,
            CheckpointPath = store.IsKept ? checkpoint : null,
        };
        new Trainer(plugins, reporter, cancellation).Train(training).Save(path);
        File.Delete(checkpoint);
    }

    /// <summary>As it would be issued, without its corrections, and from each source alone.</summary>
    private IEnumerable<TestProduct> IssueTest(ModelFile model, TestFold fold, string run)
    {
        var models = new ModelSet(model);
        ForecastRequest test = split.Forecasts with
        {
            From = fold.Cycles[0],
            To = fold.Cycles[^1],
            ProductCycles = fold.Cycles,
            Target = fold.Points ?? split.Forecasts.Target,
        };
        bool usesReports = request.HasCorrections && RecentErrors.IsFitted(model);
        using var files = new SharedFiles();
        ForecastOrder order = new ForecastOrder(models, test.Among(models.SourceNames))
        {
            Device = request.Training.Device,
            Corrections = request.Training.Corrections,
            Recent = usesReports ? RecentRequest.AsIssued(fold.Known(split.Observations).Again()) : null,
        }.Sharing(files);

        yield return Issue(order, run, suffix: "");
        if (request.HasCorrections && plugins.Find(model.Manifest.Method).Description.NeedsTraining())
        {
            yield return Issue(order with { Corrections = CorrectionList.None }, run, Scorecard.Uncorrected);
        }

        foreach (NamedSource source in order.Forecasts.Sources.Count > 1 ? order.Forecasts.Sources : [])
        {
            ForecastOrder alone = order with { Forecasts = order.Forecasts with { Sources = [source] } };
            yield return Issue(alone, run, $" of {source.Name}");
        }
    }

    private TestProduct Issue(ForecastOrder order, string run, string suffix)
    {
        bool isMain = suffix == "";
        string file = $"{run}{suffix.Replace(' ', '.')}.nc";
        string? members = isMain && request.HasCorrections ? $"{run}.members.nc" : null;
        var engine = new ForecastEngine(
            plugins,
            isMain ? new WarningsOnly(reporter) : WarningsOnly.Silent,
            cancellation
        );
        (string path, string[] variables) = engine.IssueForScoring(
            order,
            members is null ? null : store.ForecastPath(members)
        );
        File.Move(path, store.ForecastPath(file), overwrite: true);
        return new(suffix, file, members, variables);
    }
}
