using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Running;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs.Suites;

internal sealed class ResendVerb : SuiteVerb
{
    private readonly Option<string> _cycle;

    public ResendVerb()
        : base(
            "resend",
            "Run on_success again for a cycle's products. Exits 1 if it fails.",
            "resend --config suite.yaml --cycle 2024-01-31T00:00Z"
        ) => _cycle = Add<string>("--cycle", "The reference time.", "T", isRequired: true);

    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        DateTime cycle = Values.Time(_cycle.Name, Get(_cycle))!.Value;
        var ledger = new Ledger(suite);
        Pipeline pipeline = Only(pipelines);
        ledger.Outbox.Queue(
            Delivery.Of(RunToSend(suite, pipeline, ledger, cycle), session.Now) with
            {
                HandedOver = DateTime.UtcNow,
            }
        );
        Courier courier = RunVerb.CourierFor(session, ledger);
        courier.SendDue(suite, pipeline, owed => owed.Cycle == cycle);
        courier.Finish();
        session.Cancellation.ThrowIfCancellationRequested();

        DeliveryState state = ledger.Outbox.Find(pipeline.Name, cycle)!.State;
        if (state == DeliveryState.Pending)
        {
            string why = Hold.Of(ledger, pipeline)?.Describe()
                ?? "Another process is running its command, and sends it next.";
            session.Reporter.Warn($"{pipeline.Name} {Text.Time(cycle)} waits to be delivered. {why}");
            return ExitCode.TryAgain;
        }

        return state == DeliveryState.Delivered ? ExitCode.Done : ExitCode.Failed;
    }

    private static Run RunToSend(Suite suite, Pipeline pipeline, Ledger ledger, DateTime cycle)
    {
        if (pipeline.OnSuccess.Count == 0)
        {
            throw new InputException(
                $"{pipeline.Name} has no on_success, so there is no way to send. Add one in {suite.Path}."
            );
        }

        Run run = ledger
            .Attempts(pipeline.Name, cycle)
            .Select(each => each.Run)
            .FirstOrDefault(each => each.HasProducts)
            ?? throw new InputException(
                $"{pipeline.Name} has no products of {Text.Time(cycle)}. `ppsuite run --cycle` makes and sends them."
            );
        if (Array.Find(run.Products, product => !product.IsIntact()) is { } changed)
        {
            throw new InputException(
                $"{changed.Path} is missing, or is not what was made. `ppsuite run --cycle {Text.Time(cycle)}` "
                    + "makes and sends it."
            );
        }

        return run;
    }
}
