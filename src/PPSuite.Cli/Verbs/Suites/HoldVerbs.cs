using PPSuite.Cli.Terminal;
using PPSuite.Formats.Fields;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs.Suites;

internal sealed class HoldVerb : SuiteVerb
{
    private readonly Option<string?> _reason;

    public HoldVerb()
        : base(
            "hold",
            "Stop a pipeline from making and delivering products, until it is released.",
            "hold --config suite.yaml --pipeline t2m --reason 'bad feed'"
        ) => _reason = Add<string?>("--reason", "For the next person on duty. status shows it.", "TEXT");

    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        var hold = new Hold(session.Now, Get(_reason) ?? "");
        Hold.Store(new(suite), Only(pipelines), hold);
        session.Output.Line($"{Only(pipelines).Name}: {hold.Describe()}");
        return ExitCode.Done;
    }
}

internal sealed class ReleaseVerb()
    : SuiteVerb("release", "Let a pipeline that is on hold catch up.", "release --config suite.yaml --pipeline t2m")
{
    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        var ledger = new Ledger(suite);
        Pipeline pipeline = Only(pipelines);
        bool wasHeld = Hold.Of(ledger, pipeline) is not null;
        Hold.Store(ledger, pipeline, null);
        session.Output.Line(
            wasHeld
                ? $"{pipeline.Name} is released, and catches up at its next firing."
                : $"{pipeline.Name} was not on hold."
        );
        return ExitCode.Done;
    }
}
