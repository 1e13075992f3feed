using PPSuite.Engine.Alignment;
using PPSuite.Formats.Fields;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>
/// A change in the errors of one source and variable. <c>Source</c> is null for a pipeline's only one.
/// </summary>
internal sealed record NoticedShift(string? Source, string Variable, string Units, SourceShift Shift)
{
    public static NoticedShift[] All(Ledger ledger, Pipeline pipeline) =>
        ledger.Record<NoticedShift[]>(pipeline.Name, FactKinds.Shift) ?? [];

    public static void Store(Ledger ledger, Pipeline pipeline, NoticedShift[] shifts) =>
        ledger.SetRecord(pipeline.Name, FactKinds.Shift, "", shifts);
}
