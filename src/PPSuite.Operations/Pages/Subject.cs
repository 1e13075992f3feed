using PPSuite.Engine.Reports;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;
using PPSuite.Operations.Status;

namespace PPSuite.Operations.Pages;

/// <summary>
/// The page of one subject, such as deliveries. <c>Status</c> has all of <c>Pipelines</c>, or the one that is chosen.
/// </summary>
internal sealed record Subject(
    string Title,
    string Page,
    SuiteStatus Status,
    Ledger Ledger,
    IReadOnlyList<Pipeline> Pipelines
)
{
    public Suite Suite => Status.Suite;

    /// <summary>The only pipeline that is shown, or null for several.</summary>
    public PipelineStatus? Only => Status.Pipelines is [var only] ? only : null;

    public AlertGroup[] Groups => AlertGroup.Of(Status.Alerts.Where(alert => alert.Cause.Page == Page));
}
