using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;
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
        foreach (Pipeline pipeline in pipelines)
        {
            runs.AddRange(RunPipeline(session, suite, pipeline, ledger, asked));
        }

        if (runs.Exists(run => run.State == RunState.Failed))
        {
            return ExitCode.Failed;
        }

        return runs.Exists(run => run.LacksInput) ? ExitCode.TryAgain : ExitCode.Done;
    }

    /// <summary>With no cycle <paramref name="asked"/>, it runs those that are due.</summary>
    private static List<Run> RunPipeline(
        Session session,
        Suite suite,
        Pipeline pipeline,
        Ledger ledger,
        DateTime? asked
    )
    {
        var runner = new CycleRunner(suite, pipeline, ledger, session.Cancellation) { OnLog = session.Reporter.Info };
        IEnumerable<DateTime> Due() =>
            asked is { } one
                ? pipeline.Between(one, one)
                : new Agenda(suite, pipeline, ledger).Due(Clock.Now, runner.Plugins());

        List<Run> runs = [];
        foreach (DateTime cycle in Due().ToArray())
        {
            using Claim claim = ledger.AwaitClaim(pipeline.Name, Text.Time(cycle), session.Cancellation);

            // The claim's last holder may have seen to it.
            if (Due().Contains(cycle))
            {
                runs.Add(runner.Run(cycle, claim));
                Show(session, runs[^1]);
            }
        }

        return runs;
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
}
