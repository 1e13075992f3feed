using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>While a pipeline is on hold, it makes and delivers nothing by itself.</summary>
internal sealed record Hold(DateTime Since, string Reason)
{
    public static Hold? Of(Ledger ledger, Pipeline pipeline) => ledger.Record<Hold>(pipeline.Name, FactKinds.Hold);

    /// <summary>Null releases the pipeline.</summary>
    public static void Store(Ledger ledger, Pipeline pipeline, Hold? hold) =>
        ledger.SetRecord(pipeline.Name, FactKinds.Hold, "", hold);

    public string Describe() =>
        $"It is on hold since {Text.Time(Since)}{(Reason == "" ? "" : $" ({Reason})")}. `ppsuite release` lets "
        + "it run and deliver again.";
}
