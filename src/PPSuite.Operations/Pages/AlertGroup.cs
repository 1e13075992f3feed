using PPSuite.Formats.Files;
using PPSuite.Operations.State;
using PPSuite.Operations.Status;

namespace PPSuite.Operations.Pages;

/// <summary>The alerts of one cause. Those that were acknowledged are one group, whatever their cause.</summary>
internal sealed record AlertGroup(string Name, string Title, string Severity, Alert[] Alerts)
{
    private const string Acknowledged = "acknowledged";

    /// <summary>Those that its alerts are of.</summary>
    public string Pipelines =>
        Text.Some(
            Alerts.Select(alert => alert.Pipeline == Ledger.WholeSuite ? "the suite" : alert.Pipeline).Distinct(),
            most: 2
        );

    /// <summary><paramref name="alerts"/> are worst first, and so are the groups.</summary>
    public static AlertGroup[] Of(IEnumerable<Alert> alerts) =>
        [
            .. alerts
                .OrderBy(alert => alert.IsAcknowledged)
                .GroupBy(alert => alert.IsAcknowledged ? null : alert.Cause)
                .Select(group =>
                    group.Key is { } cause
                        ? new AlertGroup(cause.Name, cause.Title, cause.SeverityName, [.. group])
                        : new(Acknowledged, "Acknowledged", "seen", [.. group])
                ),
        ];
}
