using System.Diagnostics;

namespace PPSuite.Operations;

/// <summary>Sees one cycle through: its jobs down the fallback chain, the publishing, and the ledger's record. It runs no plugin's code itself.</summary>
internal sealed class CycleRunner(Suite suite, Pipeline pipeline, Ledger ledger, CancellationToken cancellation)
{
    private readonly Registry _registry = new(suite, pipeline, ledger);
    private readonly ForecastArchive _archive = new(suite, pipeline);

    /// <summary>A reprocessed cycle runs no command, and leaves no record of input that is missing.</summary>
    public bool IsReprocessing { get; init; }

    public bool UsesModelOfTheTime { get; init; }

    public Action<string>? OnLog { get; init; }

    public static string Circumstances(Suite suite, Pipeline pipeline, SurveyedPlugin[] plugins) =>
        FileStamp.Digest([suite.Source, .. FileStamp.Of(pipeline.Stations is null ? [] : [pipeline.Stations]), .. plugins.Select(plugin => $"{plugin.Stamp} {plugin.Methods.Length}")]);

    public SurveyedPlugin[] Plugins() => PluginSurvey.Of(suite.Plugins, ledger, cancellation);

    public StoredModel? ModelFor(DateTime cycle) => UsesModelOfTheTime ? _registry.AsOf(cycle) : _registry.InForce();

    /// <summary>All but the forecasts that decides a cycle's products.</summary>
    public string Recipe(DateTime cycle, StoredModel? model, SurveyedPlugin[] plugins) => FileStamp.Digest(
    [
        Manifest.Version, pipeline.Variable, pipeline.Forecasts.Sampling, pipeline.Forecasts.Members, string.Join(' ', pipeline.Forecasts.Leads ?? []), string.Concat(pipeline.Forecasts.Options.Units),
        pipeline.Forecasts.Options.SumWindow, pipeline.Forecasts.Options.GridNumber, pipeline.Stations is { } path && File.Exists(path) ? Published.Checksum(path) : null,
        model?.Sha256 ?? $"{pipeline.Method} {string.Concat(pipeline.Options)}", pipeline.Observations?.CutOff, pipeline.Observations?.Tolerance,
        model is null ? null : new ObservationArchive(suite, pipeline, ledger).Digest(cycle - ErrorHistory.Window, cycle + (pipeline.Observations?.CutOff ?? default)),
        .. plugins.Where(plugin => (model?.Method ?? pipeline.Method) is var name && (name == "auto" || plugin.Methods.Any(method => method.Name == name))).Select(plugin => plugin.Stamp),
        .. pipeline.Products.Select(product => $"{product.Path.At(cycle)} {product.OnGrid} {product.Request} {string.Join(' ', product.Request.Percentiles)} / {string.Join(' ', product.Request.Thresholds)}"),
    ]);

    /// <summary>The caller holds the cycle's claim.</summary>
    public Run Run(DateTime cycle, Claim claim)
    {
        (Run? last, SurveyedPlugin[] plugins, StoredModel? model, long began) = (ledger.Latest(pipeline.Name, cycle), Plugins(), ModelFor(cycle), Stopwatch.GetTimestamp());
        // Waiting, and an attempt that was killed, are not worth a record each.
        var run = new Run(pipeline.Name, cycle, last is null ? 1 : last.Attempt + (last.State is RunState.Waiting or RunState.Late or RunState.Running ? 0 : 1), RunState.Running, Clock.Now)
        {
            InForce = model?.Id,
            IsReprocessed = IsReprocessing,
            Circumstances = Circumstances(suite, pipeline, plugins),
            WasComplete = last?.WasComplete ?? false,
            Failures = last?.Failures ?? 0,
        };
        (Product[] outputs, List<string> log) = (Publisher.Outputs(_archive, pipeline, cycle), []);
        try
        {
            run.Inputs = pipeline.Inputs(cycle);
            if (_archive.Replacing(cycle, run.Inputs) is null)
            {
                ReadyInput.RequireSettled(pipeline, cycle, run.Inputs);
            }

            Attempt(run, last, model, plugins, outputs, claim, log);
            run.Recipe = Recipe(cycle, model, plugins);
        }
        catch (InputNotReadyException error)
        {
            (run.State, run.Message) = (pipeline.IsOverdue(cycle, Clock.Now) ? RunState.Late : RunState.Waiting, error.Message);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InputException)
        {
            (run.State, run.Message) = (RunState.Failed, error.Message);
        }

        (run.Ended, run.Seconds, run.Failures) = (Clock.Now, Stopwatch.GetElapsedTime(began).TotalSeconds, run.State == RunState.Failed ? run.Failures + 1 : 0);
        run.IsAnnounced = IsReprocessing || run.State == RunState.Waiting || (!run.HasProducts && last is { IsAnnounced: true } && last.State == run.State);
        // Products that stand are not struck from the record because their input has since gone.
        if (!(run.State is RunState.Waiting or RunState.Late && (IsReprocessing || (last is { HasProducts: true } && !run.Inputs.Except(last.Inputs).Any()))))
        {
            ledger.Save(run, string.Concat(log));
            Announce(run);
        }

        return run;
    }

    /// <summary>Runs the command for a run's outcome. It is marked only afterwards, so a kill repeats a command and never loses one.</summary>
    public void Announce(Run run)
    {
        if (run.IsAnnounced)
        {
            return;
        }

        (string key, IReadOnlyList<string> command) = run.HasProducts ? ("on_success", pipeline.OnSuccess) : ("on_failure", pipeline.OnFailure);
        if (command.Count > 0)
        {
            (JobResult result, string log) = JobProcess.Run(Hook.Order(suite, command, run), pipeline.TimeLimit, cancellation, OnLog);
            ledger.SetProblem(pipeline.Name, key, result.State == JobState.Done ? null : $"{key} failed for {Text.Time(run.Cycle)}: {result.Message} {log[Math.Max(log.Length - 300, 0)..]}".Trim());
        }

        run.IsAnnounced = true;
        ledger.Save(run);
    }

    /// <summary>The pipeline's own model, then the fallbacks. With no model yet, the raw forecast is always the last resort.</summary>
    private IEnumerable<(string Method, int? Model)> Chain(DateTime cycle, StoredModel? model)
    {
        yield return (model?.Method ?? pipeline.Method, model?.Id);
        foreach (string method in model is null ? pipeline.Fallback.Append("raw").Distinct() : pipeline.Fallback)
        {
            yield return (method, _registry.Fallback(method, UsesModelOfTheTime ? cycle : null)?.Id);
        }
    }

    private void Attempt(Run run, Run? last, StoredModel? model, SurveyedPlugin[] plugins, Product[] outputs, Claim claim, List<string> log)
    {
        JobOrder order = JobOrder.For(JobKind.Cycle, suite, pipeline) with
        {
            Cycle = run.Cycle,
            Plugins = plugins.Usable(),
            MayDegrade = !run.WasComplete && Clock.Now >= run.Cycle + pipeline.Deadline,
            Expected = model?.Shape ?? ledger.LastDone(pipeline.Name, run.Cycle)?.Shape,
        };
        if (last is null && !IsReprocessing)
        {
            ledger.Save(run);
        }

        // Starting with the raw forecast is no failure, unless training has failed.
        (List<string> failures, TrainingAttempt? failedTraining) = ([], !UsesModelOfTheTime && _registry.LastTraining is { State: TrainingState.Failed } training ? training : null);
        try
        {
            foreach ((int step, (string method, int? id)) in Chain(run.Cycle, model).Index())
            {
                Publisher.Clear(outputs);
                Marks marks = (failures.Count > 0 ? Marks.Fallback : 0) | (method == "raw" ? Marks.Uncalibrated : 0);
                (JobResult result, string text) = JobProcess.Run(order with { Method = method, Model = id, Marks = marks, MayStartRaw = step == 0 && failedTraining is null }, pipeline.TimeLimit, cancellation, OnLog);
                log.Add($"--- {result.Method ?? method}{(id is null ? "" : $", model {id}")}\n{text}{(result.State == JobState.Failed ? $"error: {result.Message}\n" : "")}");
                (run.Inputs, run.Shape) = (result.Inputs, result.Shape);
                switch (result.State)
                {
                    case JobState.Done:
                        ledger.Confirm(claim);
                        (run.Products, run.Method, run.Model, run.Marks) = (Publisher.Publish(outputs, result.Notes), result.Method, id, result.Marks);
                        run.State = failures.Count > 0 ? RunState.Fallback : result.Marks.HasFlag(Marks.Degraded) ? RunState.Degraded : RunState.Done;
                        (run.Message, run.WasComplete) = (string.Join(' ', failures.Concat(result.Notes)), run.WasComplete || !result.Marks.HasFlag(Marks.Degraded));
                        return;
                    case JobState.NotReady:
                        throw new InputNotReadyException(result.Message);
                    case JobState.TooEarly:
                        failures.AddRange(step == 0 ? [$"{method}: training failed: {failedTraining?.Message}"] : []);
                        break;
                    default:
                        failures.Add(result.Shape is null ? throw new IOException(result.Message) : failures.Any(earlier => earlier.EndsWith(result.Message, StringComparison.Ordinal)) ? "" : $"{method}: {result.Message}");
                        break;
                }
            }

            throw new IOException(string.Join(' ', failures).Trim());
        }
        finally
        {
            Publisher.Clear(outputs);
        }
    }
}
