using PPSuite.Cli.Terminal;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;
using PPSuite.Operations.Status;

namespace PPSuite.Cli.Verbs.Suites;

internal sealed class AcknowledgeVerb : SuiteVerb
{
    private readonly Argument<string[]> _alerts;
    private readonly Option<bool> _all;
    private readonly Option<bool> _asUsual;

    public AcknowledgeVerb()
        : base(
            "acknowledge",
            "Mark alerts as seen. They stay listed, and no longer make status exit 1.",
            "acknowledge t2m/silent --config suite.yaml"
        )
    {
        _alerts = AddArgument<string[]>(
            "ALERT",
            "An alert's name, which status shows in brackets.",
            ArgumentArity.ZeroOrMore
        );
        _all = Add<bool>("--all", "Every alert that there is now.");
        _asUsual = Add<bool>(
            "--as-usual",
            "For a cycle with another grid or fewer points: later ones are to be like it."
        );
    }

    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        var ledger = new Ledger(suite);
        Alert[] chosen = Choose(SuiteStatus.Of(suite with { Pipelines = pipelines }, ledger, most: 1).Alerts);
        if (Get(_asUsual))
        {
            AcceptAsUsual(session, suite, ledger, chosen);
        }

        foreach (Alert alert in chosen)
        {
            new Acknowledgements(ledger).Add(alert);
            session.Output.Line($"Acknowledged {alert.Id}.");
        }

        return ExitCode.Done;
    }

    private static bool IsMerelyOdd(Suite suite, string? pipeline, DateTime cycle) =>
        new ForecastArchive(suite, suite.Find(pipeline)!).Find(cycle) is { Oddity: not null, IsNonsense: false };

    private static void AcceptAsUsual(Session session, Suite suite, Ledger ledger, Alert[] alerts)
    {
        if (alerts is not [{ Cycle: { } cycle } alert] || !IsMerelyOdd(suite, alert.Pipeline, cycle))
        {
            throw new InputException(
                "--as-usual takes one alert, of a cycle that differs from the usual in its grid or its points."
            );
        }

        CycleIntake.AcceptAsUsual(ledger, suite.Find(alert.Pipeline)!, cycle);
        session.Output.Line($"Later cycles of {alert.Pipeline} are compared with that of {Text.Time(cycle)}.");
    }

    private Alert[] Choose(Alert[] standing)
    {
        if (Get(_all))
        {
            return standing;
        }

        string[] ids = Get(_alerts) ?? [];
        string[] known = [.. standing.Select(alert => alert.Id)];
        if (ids.Length == 0)
        {
            throw new InputException($"Name an alert, or pass --all. There are: {Text.Some(known, 20)}.");
        }

        if (ids.Except(known).FirstOrDefault() is { } unknown)
        {
            throw new InputException($"There is no alert {Text.Quote(unknown)}. There are: {Text.Some(known, 20)}.");
        }

        return [.. standing.Where(alert => ids.Contains(alert.Id))];
    }
}
