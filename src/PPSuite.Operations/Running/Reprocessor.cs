namespace PPSuite.Operations;

internal enum Fate
{
    Done,
    Skipped,
    MissingInput,
    Failed,
}

/// <summary><c>Shard</c> counts from 1.</summary>
internal sealed record ReprocessRequest(DateTime From, DateTime To, bool Forces, bool IsDryRun, bool UsesModelOfTheTime, (int Index, int Count) Shard, int Jobs);

internal sealed record Reprocessed(string Pipeline, DateTime Cycle, Fate Fate, string Message);

/// <summary>Brings a range of cycles up to date. The ledger is its only memory, so it resumes by being run again.</summary>
internal sealed class Reprocessor(Suite suite, Ledger ledger, IReporter reporter, CancellationToken cancellation)
{
    /// <summary><paramref name="onEach"/> is told of each cycle, and of the share that is through.</summary>
    public void Run(IReadOnlyList<Pipeline> pipelines, ReprocessRequest request, Action<Reprocessed, double> onEach)
    {
        (Pipeline Pipeline, DateTime Cycle)[] work = [.. pipelines.SelectMany(pipeline => pipeline.Between(request.From, request.To).Reverse().Select(cycle => (pipeline, cycle)))
            .Where((_, index) => index % request.Shard.Count == request.Shard.Index - 1)];
        // Observations that came late or were corrected must be known before anything is judged up to date.
        foreach (Pipeline pipeline in pipelines.Where(_ => !request.IsDryRun))
        {
            new ObservationArchive(suite, pipeline, ledger).Update(request.From - ErrorHistory.Window, request.To + (pipeline.Observations?.CutOff ?? default), reporter, cancellation);
        }

        (int through, SurveyedPlugin[] plugins) = (0, PluginSurvey.Of(suite.Plugins, ledger, cancellation));
        var options = new ParallelOptions { MaxDegreeOfParallelism = request.Jobs, CancellationToken = cancellation };
        Parallel.ForEach(System.Collections.Concurrent.Partitioner.Create(work, System.Collections.Concurrent.EnumerablePartitionerOptions.NoBuffering), options, each =>
        {
            (Fate fate, string message) = One(each.Pipeline, each.Cycle, request, plugins);
            lock (work)
            {
                onEach(new(each.Pipeline.Name, each.Cycle, fate, message), (double)++through / work.Length);
            }
        });
    }

    /// <summary>Null where the products are up to date.</summary>
    private static string? WhyRun(Run? last, FileStamp[] inputs, string recipe) =>
        last is not { HasProducts: true } ? "it has no products"
        : last.State == RunState.Fallback ? "its products are a fallback"
        : inputs.Except(last.Inputs).Any() ? "its input has changed"
        : last.Recipe != recipe ? "the model, the settings or the observations have changed"
        : !last.Products.All(product => product.IsIntact()) ? "a product is missing or altered"
        : null;

    private (Fate, string) One(Pipeline pipeline, DateTime cycle, ReprocessRequest request, SurveyedPlugin[] plugins)
    {
        var runner = new CycleRunner(suite, pipeline, ledger, cancellation) { IsReprocessing = true, UsesModelOfTheTime = request.UsesModelOfTheTime };
        using Claim? claim = request.IsDryRun ? null : ledger.AwaitClaim(pipeline.Name, Text.Time(cycle), cancellation);
        FileStamp[] inputs = pipeline.Inputs(cycle);
        if ((request.Forces ? "--force" : WhyRun(ledger.Latest(pipeline.Name, cycle), inputs, runner.Recipe(cycle, runner.ModelFor(cycle), plugins))) is not { } reason)
        {
            return (Fate.Skipped, "up to date");
        }

        if (inputs.Length == 0 && new ForecastArchive(suite, pipeline).Replacing(cycle, inputs) is null)
        {
            return (Fate.MissingInput, $"No file matches {Text.Some(pipeline.Forecasts.Paths.Select(path => path.At(cycle)))}.");
        }

        if (claim is null)
        {
            return (Fate.Done, $"would run: {reason}");
        }

        // Files that were only just copied in are worth the short wait.
        cancellation.WaitHandle.WaitOne(ReadyInput.Growing(pipeline, inputs) is null ? TimeSpan.Zero : pipeline.Forecasts.Settle);
        Run run = runner.Run(cycle, claim);
        return (run.HasProducts ? Fate.Done : run.State == RunState.Failed ? Fate.Failed : Fate.MissingInput, $"{run.Method} {run.Message}".Trim());
    }
}
