using System.Globalization;
using System.Text;
using PPSuite.Engine.Products;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Products;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Inputs;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Running;

/// <summary>No method could make a cycle's products.</summary>
internal sealed class RunFailedException(string message) : Exception(message);

/// <summary>
/// Tries a pipeline's methods on one cycle, a job each, until one's products can be published. It fills in the run as
/// it goes.
/// </summary>
internal sealed class FallbackChain(Suite suite, Pipeline pipeline, Ledger ledger, Run run, Claim claim)
{
    private readonly Registry _registry = new(suite, pipeline, ledger);

    private readonly List<string> _failures = [];
    private readonly StringBuilder _log = new();
    private readonly string _owner = Random.Shared.GetHexString(8, lowercase: true);

    private Publisher Publisher => field ??= new(suite, pipeline, run.Cycle, _owner) { Issue = run.Issue };

    public bool UsesModelOfTheTime { get; init; }

    public Action<string>? OnLog { get; init; }

    /// <summary>What all the jobs said.</summary>
    public string Log => _log.ToString();

    /// <exception cref="InputNotReadyException">A job found the input incomplete.</exception>
    /// <exception cref="RunFailedException">The input could not be read, or every method failed.</exception>
    public void MakeProducts(StoredModel? model, SurveyedPlugin[] plugins, CancellationToken cancellation)
    {
        JobOrder common = JobOrder.For(JobKind.Cycle, suite, pipeline) with
        {
            Cycle = run.Cycle,
            Plugins = plugins.Usable(),
            Owner = _owner,
            MayDegrade = RunRules.MayDegrade(run, pipeline.Deadline, ledger.Now),
            Overdue =
            [
                .. pipeline
                    .Sources.Where(source => RunRules.MayDegrade(run, source.Deadline, ledger.Now))
                    .Select(source => source.Name)
                    .OfType<string>(),
            ],
            Expected = model?.Shape ?? ShapeBefore(),
        };
        TrainingAttempt? failedTraining = FailedTraining();
        try
        {
            foreach ((int step, (string method, int? id)) in Methods(model).Index())
            {
                // Starting with the raw forecast is no failure, unless training has failed.
                JobOrder order = common with
                {
                    Method = method,
                    Model = id,
                    IsFallback = _failures.Count > 0,
                    MayStartRaw = step == 0 && failedTraining is null,
                };
                JobResult result = RunJob(order, cancellation);
                switch (result.State)
                {
                    case JobState.Done:
                        Publish(result, id);
                        return;
                    case JobState.NotReady:
                        throw new InputNotReadyException(result.Message, result.IsInputGrowing);
                    case JobState.TooEarly when step == 0:
                        _failures.Add($"{method}: training failed: {failedTraining?.Message}");
                        break;
                    case JobState.TooEarly:
                        // A fallback that has no model yet is passed over.
                        break;
                    default:
                        NoteFailure(method, result);
                        break;
                }
            }

            throw new RunFailedException(string.Join(' ', _failures).Trim());
        }
        finally
        {
            Publisher.Clear();
        }
    }

    /// <summary>Only the model that made a cycle can update it, so there is nothing to fall back on.</summary>
    /// <exception cref="InputNotReadyException">The reports have not come.</exception>
    /// <exception cref="RunFailedException">The job failed.</exception>
    public void MakeUpdate(SurveyedPlugin[] plugins, CancellationToken cancellation)
    {
        JobOrder order = JobOrder.For(JobKind.Cycle, suite, pipeline) with
        {
            Cycle = run.Cycle,
            Issue = run.Issue,
            Plugins = plugins.Usable(),
            Owner = _owner,
            Method = run.Method!,
            Model = run.Model,
            IsFallback = run.State == RunState.Fallback,
            MayDegrade = run.Marks.HasFlag(Marks.Degraded),
            Overdue = run.Marks.HasFlag(Marks.Degraded) ? [.. pipeline.SourceNames] : [],
            Expected = _registry.Find(run.Model!.Value)?.Shape ?? ShapeBefore(),
        };
        if (order.IsFallback)
        {
            _failures.Add($"It is an update of the fallback {run.Method}.");
        }

        try
        {
            JobResult result = RunJob(order, cancellation);
            if (result.State != JobState.Done)
            {
                throw result.State == JobState.NotReady
                    ? new InputNotReadyException(result.Message)
                    : new RunFailedException(result.Message);
            }

            Publish(result, run.Model);
        }
        finally
        {
            Publisher.Clear();
        }
    }

    private CycleShape? ShapeBefore() =>
        ledger.LastDone(pipeline.Name, run.Cycle) is { } before
        && (before.Variable ?? pipeline.Variable) == pipeline.Variable
            ? before.Shape
            : null;

    private TrainingAttempt? FailedTraining()
    {
        if (UsesModelOfTheTime)
        {
            return null;
        }

        TrainingAttempt? last = _registry.LastTraining;
        return last?.State == TrainingState.Failed ? last : null;
    }

    /// <summary>
    /// The pipeline's own model, then the fallbacks. With no model yet, the raw forecast is always the last resort.
    /// </summary>
    private IEnumerable<(string Method, int? Model)> Methods(StoredModel? model)
    {
        yield return (model?.Method ?? pipeline.Method, model?.Id);
        IEnumerable<string> fallbacks = model is null ? pipeline.Fallback.Union(["raw"]) : pipeline.Fallback;
        foreach (string method in fallbacks)
        {
            yield return (method, _registry.Fallback(method, UsesModelOfTheTime ? run.Cycle : null)?.Id);
        }
    }

    private JobResult RunJob(JobOrder order, CancellationToken cancellation)
    {
        claim.Confirm();
        Publisher.ClearAll();
        (JobResult result, string said) = JobProcess.Run(order, pipeline.TimeLimit, cancellation, OnLog);
        run.Inputs = result.Inputs;
        run.Shape = result.Shape;
        run.IsToBeRetried |= result.WasKilled;

        string model = order.Model is null ? "" : $", model {order.Model}";
        string error = result.State == JobState.Failed ? $"error: {result.Message}\n" : "";
        _log.Append(CultureInfo.InvariantCulture, $"--- {result.Method ?? order.Method}{model}\n{said}{error}");
        return result;
    }

    private void NoteFailure(string method, JobResult result)
    {
        // The job failed before its input was found sound, so no other method would fare better.
        if (result.Shape is null)
        {
            throw new RunFailedException(result.Message);
        }

        bool isRepeat = _failures.Exists(earlier => earlier.EndsWith(result.Message, StringComparison.Ordinal));
        if (!isRepeat)
        {
            _failures.Add($"{method}: {result.Message}");
        }
    }

    private void Publish(JobResult result, int? model)
    {
        claim.Confirm();
        List<UnmadeProduct> unmade = [.. result.Unmade];
        bool hasGoneOut =
            ledger.Original(pipeline.Name, run.Cycle) is not null
            || ledger.Outbox.Find(pipeline.Name, run.Cycle) is not null;
        run.Products = Publisher.Publish(unmade, hasGoneOut);
        if (run.Products.Length == 0)
        {
            throw new RunFailedException(unmade[0].Why);
        }

        unmade.AddRange(new LatestLinks(pipeline, ledger).MoveTo(run.Cycle, run.Issue, run.Products));
        run.IsToBeRetried |= unmade.Count > 0;
        run.Method = result.Method;
        run.Model = model;
        run.Marks = result.Marks;
        run.State = RunRules.StateWithProducts(
            hasFallenBack: _failures.Count > 0,
            result.Marks | (unmade.Count > 0 ? Marks.Degraded : 0)
        );
        run.Message = string.Join(
            ' ',
            [.. _failures, .. unmade.Select(lost => $"{lost.Path} is not made: {lost.Why}"), .. result.Notes]
        );
        run.WasComplete |= !result.Marks.HasFlag(Marks.Degraded);
    }
}
