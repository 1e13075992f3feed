using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Running;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs.Suites;

internal sealed class RunVerb : SuiteVerb
{
    private readonly Option<string> _cycle;

    public RunVerb()
        : base(
            "run",
            "Make the products of one cycle, as suite.yaml describes them. Exits 75 if the input is not complete yet.",
            "run --config suite.yaml --cycle 2024-01-31T00:00Z"
        ) =>
        _cycle = Add<string>(
            "--cycle",
            "The reference time, or `due` for whatever the daemon would run now.",
            "T",
            isRequired: true
        );

    /// <summary>One that tells the terminal what the commands say.</summary>
    public static Courier CourierFor(Session session, Ledger ledger) =>
        new(ledger, session.Cancellation)
        {
            OnTried = (delivery, said) => Show(session, delivery, said),
            OnError = error => session.Reporter.Error(error.Message),
        };

    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        DateTime? asked = Get(_cycle) == "due" ? null : Values.Time(_cycle.Name, Get(_cycle));
        var ledger = new Ledger(suite);
        if (asked is { } time && !pipelines.Any(pipeline => pipeline.Cycles.Contains(time.TimeOfDay)))
        {
            throw new InputException(
                $"No pipeline has a cycle at {time:HH:mm} UTC. Check --cycle against `cycles` in {suite.Path}."
            );
        }

        List<Run> runs = [];
        Dictionary<Pipeline, Courier> couriers = pipelines.ToDictionary(
            pipeline => pipeline,
            _ => CourierFor(session, ledger)
        );
        try
        {
            foreach (Pipeline pipeline in pipelines)
            {
                runs.AddRange(RunPipeline(session, suite, pipeline, ledger, asked, couriers[pipeline]));
            }

            // What the daemon does between cycles, so that status knows as much without one.
            foreach (Pipeline pipeline in pipelines.Where(pipeline => pipeline.Observations is not null))
            {
                new Learner(suite, pipeline, ledger, session.Cancellation).Monitor(session.Now);
            }
        }
        finally
        {
            foreach (Courier courier in couriers.Values)
            {
                courier.Finish();
            }
        }

        session.Cancellation.ThrowIfCancellationRequested();

        if (runs.Exists(run => run.State == RunState.Failed || run.UpdateFailure is not null))
        {
            return ExitCode.Failed;
        }

        bool isHeldBack = asked is not null && pipelines.Any(pipeline => Hold.Of(ledger, pipeline) is not null);
        return isHeldBack || runs.Exists(run => run.LacksInput) ? ExitCode.TryAgain : ExitCode.Done;
    }

    /// <summary>With no cycle <paramref name="asked"/>, it runs those that are due.</summary>
    private static List<Run> RunPipeline(
        Session session,
        Suite suite,
        Pipeline pipeline,
        Ledger ledger,
        DateTime? asked,
        Courier courier
    )
    {
        if (Hold.Of(ledger, pipeline) is { } hold)
        {
            session.Reporter.Warn($"{pipeline.Name}: {hold.Describe()}");
            return [];
        }

        var feeder = new Feeder(suite, pipeline, ledger, session.Reporter, session.Cancellation);
        Downloads downloads = feeder.FetchRecent(session.Now);
        downloads.AwaitCalm();

        // What is on disk does not wait for a download in trouble.
        List<Run> early = downloads.HaveEnded ? [] : RunCycles(session, suite, pipeline, ledger, asked, courier);
        downloads.AwaitEnd();
        if (asked is not null && early is [{ LacksInput: false }])
        {
            return early;
        }

        List<Run> runs = RunCycles(session, suite, pipeline, ledger, asked, courier);
        return [.. early.ExceptBy(runs.Select(run => run.Cycle), run => run.Cycle), .. runs];
    }

    private static List<Run> RunCycles(
        Session session,
        Suite suite,
        Pipeline pipeline,
        Ledger ledger,
        DateTime? asked,
        Courier courier
    )
    {
        var runner = new CycleRunner(suite, pipeline, ledger, session.Cancellation)
        {
            OnLog = session.Reporter.Info,
            IsAskedFor = asked is not null,
        };
        IEnumerable<DateTime> Due() =>
            asked is { } one
                ? pipeline.Between(one, one)
                : new Agenda(suite, pipeline, ledger).Due(session.Now, runner.Plugins());

        List<Run> runs = [];
        foreach (DateTime cycle in Due().ToArray())
        {
            using Claim claim = ledger.AwaitClaim(pipeline.Name, Text.Time(cycle), session.Cancellation);

            // The claim's last holder may have seen to it.
            if (!Due().Contains(cycle))
            {
                continue;
            }

            if (asked is null && ledger.Latest(pipeline.Name, cycle) is { IsAnnounced: false } unannounced)
            {
                runner.Announce(unannounced, claim);
                continue;
            }

            runs.Add(runner.Run(cycle, claim));
            Show(session, runs[^1]);

            // Products wait for the rest of the backlog, so that the newest is delivered last.
            courier.SendDue(suite, pipeline, owed => owed.Command == Delivery.OnFailure);
        }

        courier.SendDue(suite, pipeline);
        if (asked is null && runner.UpdateIfDue() is { } update)
        {
            runs.Add(update);
            ShowUpdate(session, update);

            courier.SendDue(suite, pipeline);
        }

        return runs;
    }

    private static void ShowUpdate(Session session, Run run)
    {
        if (run.UpdateFailure is { } failure)
        {
            session.Reporter.Error($"{run.Pipeline} {Text.Time(run.Cycle)}: {failure}");
            return;
        }

        Show(session, run with { Message = $"It is updated as of {Text.Time(run.Issue!.Value)}. {run.Message}" });
    }

    private static void Show(Session session, Run run)
    {
        foreach (Published product in run.Products)
        {
            session.Output.WriteLine(product.Path);
        }

        string method = run.Method is null ? "" : $", by {run.Method}";
        Action<string> say = run.State switch
        {
            RunState.Done or RunState.Waiting => session.Reporter.Info,
            RunState.Failed => session.Reporter.Error,
            _ => session.Reporter.Warn,
        };
        say($"{run.Pipeline} {Text.Time(run.Cycle)} {run.StateName}{method}. {run.Message}".Trim());
    }

    private static void Show(Session session, Delivery delivery, string said)
    {
        string subject = $"{delivery.Pipeline} {Text.Time(delivery.Cycle)}: {delivery.Command}";
        if (delivery.State == DeliveryState.Delivered)
        {
            session.Reporter.Info($"{subject} ran. {said}".Trim());
        }
        else
        {
            session.Reporter.Warn($"{subject} failed, and is tried again later: {delivery.Error}");
        }
    }
}
