using PPSuite.Operations.State;

namespace PPSuite.Operations.Status;

/// <summary>The alerts that someone has seen and chosen to live with. An acknowledgement ends with its alert.</summary>
internal sealed class Acknowledgements(Ledger ledger)
{
    public void Add(Alert alert)
    {
        if (alert.Id == SuiteStatus.DaemonAlert)
        {
            DaemonPresence.StopExpecting(ledger);
        }
        else
        {
            ledger.SetRecord(alert.Pipeline, FactKinds.Acknowledged, alert.Name, alert.Subjects);
        }
    }

    /// <paramref name="alerts"/> are all those of a pipeline, or of the whole suite.
    public Alert[] Mark(string pipeline, Alert[] alerts)
    {
        Dictionary<string, string> seen = ledger.Facts(pipeline, FactKinds.Acknowledged);
        foreach (string gone in seen.Keys.Except(alerts.Select(alert => alert.Name)))
        {
            Forget(pipeline, gone);
        }

        bool IsCovered(Alert alert) =>
            seen.TryGetValue(alert.Name, out string? json)
            && !alert.Subjects.Except(StateJson.Read<string[]>(json)).Any();
        return [.. alerts.Select(alert => alert with { IsAcknowledged = IsCovered(alert) })];
    }

    private void Forget(string pipeline, string name)
    {
        try
        {
            ledger.Set(pipeline, FactKinds.Acknowledged, name, null);
        }
        catch (LedgerException)
        {
            // Someone who may only read the ledger can still see the status.
        }
    }
}
