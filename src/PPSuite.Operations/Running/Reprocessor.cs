using System.Collections.Concurrent;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Inputs;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Running;

internal enum Fate
{
    Done,
    Skipped,
    MissingInput,
    Failed,
}

internal sealed record ReprocessRequest(
    DateTime From,
    DateTime To,
    bool Forces,
    bool IsDryRun,
    bool UsesModelOfTheTime,
    Shard Shard,
    int Jobs
)
{
    /// <summary>Where it is set, it serves in place of the model in force.</summary>
    public int? Model { get; init; }
}

internal sealed record Reprocessed(string Pipeline, DateTime Cycle, Fate Fate, string Message);

/// <summary>
/// Brings a range of cycles up to date. The ledger is its only memory, so it resumes by being run again.
/// </summary>
internal sealed class Reprocessor(Suite suite, Ledger ledger, IReporter reporter, CancellationToken cancellation)
{
    /// <summary><paramref name="onEach"/> is told of each cycle, and of the share that is through.</summary>
    public void Run(IReadOnlyList<Pipeline> pipelines, ReprocessRequest request, Action<Reprocessed, double> onEach)
    {
        (Pipeline Pipeline, DateTime Cycle)[] work = [.. WorkOf(pipelines, request)];
        if (!request.IsDryRun)
        {
            TakeObservations(pipelines, request);
        }

        SurveyedPlugin[] plugins = PluginSurvey.Of(suite.Plugins, ledger, cancellation);
        var options = new ParallelOptions { MaxDegreeOfParallelism = request.Jobs, CancellationToken = cancellation };
        Cores.ShareAmong(Math.Clamp(work.Length, 1, request.Jobs));
        int through = 0;

        // Without buffering, cycles start in their order.
        Parallel.ForEach(Partitioner.Create(work, EnumerablePartitionerOptions.NoBuffering), options, each =>
        {
            (Fate fate, string message) = Reprocess(each.Pipeline, each.Cycle, request, plugins);
            lock (work)
            {
                through++;
                onEach(new(each.Pipeline.Name, each.Cycle, fate, message), (double)through / work.Length);
            }
        });
    }

    /// <summary>This shard's cycles, oldest first.</summary>
    private static IEnumerable<(Pipeline Pipeline, DateTime Cycle)> WorkOf(
        IReadOnlyList<Pipeline> pipelines,
        ReprocessRequest request
    ) =>
        pipelines
            .SelectMany(
                pipeline => pipeline.Between(request.From, request.To).Reverse(),
                (pipeline, cycle) => (pipeline, cycle)
            )
            .Where((_, index) => request.Shard.IsDealt(index));

    private static Fate FateOf(Run run) =>
        run switch
        {
            { HasProducts: true } => Fate.Done,
            { State: RunState.Failed } => Fate.Failed,
            _ => Fate.MissingInput,
        };

    /// <summary>Those that came late or were corrected must be known before anything is judged up to date.</summary>
    private void TakeObservations(IReadOnlyList<Pipeline> pipelines, ReprocessRequest request)
    {
        foreach (Pipeline pipeline in pipelines)
        {
            var archive = new ObservationArchive(suite, pipeline, ledger);
            archive.Update(request.From - ErrorHistory.Window, request.To + pipeline.CutOff, reporter, cancellation);
        }
    }

    /// <summary>Null where the products are up to date.</summary>
    private string? WhyRun(
        Pipeline pipeline,
        DateTime cycle,
        FileStamp[] inputs,
        StoredModel? model,
        SurveyedPlugin[] plugins
    )
    {
        Run? last = ledger.Latest(pipeline.Name, cycle);
        string recipe = new Setup(suite, pipeline, plugins).Recipe(cycle, model, ledger);
        if (RunRules.WhyOutOfDate(last, inputs, recipe) is { } reason)
        {
            return reason;
        }

        return last!.Products.All(product => product.IsIntact()) ? null : "a product is missing or altered";
    }

    private (Fate, string) Reprocess(
        Pipeline pipeline,
        DateTime cycle,
        ReprocessRequest request,
        SurveyedPlugin[] plugins
    )
    {
        var runner = new CycleRunner(suite, pipeline, ledger, cancellation)
        {
            IsReprocessing = true,
            UsesModelOfTheTime = request.UsesModelOfTheTime,
            ChosenModel = request.Model,
        };
        using Claim? claim = request.IsDryRun ? null : ledger.AwaitClaim(pipeline.Name, Text.Time(cycle), cancellation);
        FileStamp[] inputs = pipeline.Inputs(cycle);
        string? reason = request.Forces ? "--force" : WhyRun(pipeline, cycle, inputs, runner.ModelFor(cycle), plugins);
        if (reason is null)
        {
            return (Fate.Skipped, "up to date");
        }

        if (inputs.Length == 0 && new ForecastArchive(suite, pipeline).Replacing(cycle, inputs) is null)
        {
            return (Fate.MissingInput, pipeline.First.NoFileMatches(cycle));
        }

        if (claim is null)
        {
            return (Fate.Done, $"would run: {reason}");
        }

        // Files that were only just copied in are worth the short wait.
        if (ReadyInput.Growing(pipeline.First, inputs) is not null)
        {
            cancellation.WaitHandle.WaitOne(pipeline.First.Input.Settle);
        }

        try
        {
            Run run = runner.Run(cycle, claim);
            return (FateOf(run), $"{run.Method} {run.Message}".Trim());
        }
        catch (ClaimLostException lost)
        {
            return (Fate.Failed, lost.Message);
        }
    }
}
