namespace PPSuite.Cli;

internal sealed class RunVerb : SuiteVerb
{
    private readonly Option<string> _cycle;

    public RunVerb()
        : base("run", "Make the products of one cycle, as suite.yaml describes them. Exits 75 if the input is not complete yet.", "run --config suite.yaml --cycle 2024-01-31T00:00Z") =>
        _cycle = Add<string>("--cycle", "The reference time, or `due` for whatever the daemon would run now.", "T", isRequired: true);

    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        (DateTime? asked, Ledger ledger) = (Get(_cycle) == "due" ? null : Values.Time(_cycle.Name, Get(_cycle)), new(suite));
        if (asked is { } time && !pipelines.Any(pipeline => pipeline.Cycles.Contains(time.TimeOfDay)))
        {
            throw new InputException($"No pipeline has a cycle at {time:HH:mm} UTC. Check --cycle against `cycles` in {suite.Path}.");
        }

        List<RunState> states = [];
        foreach (Pipeline pipeline in pipelines)
        {
            var runner = new CycleRunner(suite, pipeline, ledger, session.Cancellation) { OnLog = session.Reporter.Info };
            IEnumerable<DateTime> Due() => asked is { } one ? pipeline.Between(one, one) : new Agenda(suite, pipeline, ledger).Due(Clock.Now, runner.Plugins());
            foreach (DateTime cycle in Due().ToArray())
            {
                using Claim claim = ledger.AwaitClaim(pipeline.Name, Text.Time(cycle), session.Cancellation);
                states.AddRange(Due().Contains(cycle) ? [Show(session, runner.Run(cycle, claim))] : []);
            }
        }

        return states.Contains(RunState.Failed) ? Program.Failed : states.Any(state => state is RunState.Waiting or RunState.Late) ? Program.TryAgain : Program.Done;
    }

    private static RunState Show(Session session, Run run)
    {
        Array.ForEach(run.Products, product => session.Output.WriteLine(product.Path));
        Action<string> say = run.State switch { RunState.Done or RunState.Waiting => session.Reporter.Info, RunState.Failed => session.Reporter.Error, _ => session.Reporter.Warn };
        say($"{run.Pipeline} {Text.Time(run.Cycle)} {run.StateName}{(run.Method is null ? "" : $", by {run.Method}")}. {run.Message}".Trim());
        return run.State;
    }
}
