using PPSuite.Operations.Status;

namespace PPSuite.Operations.Pages;

/// <summary>
/// The status page. <c>Open</c> names the group of alerts that is open; it is in the address, so a reload keeps it.
/// </summary>
internal sealed record Overview(SuiteStatus Status, string? Open, bool Reloads)
{
    public const int CyclesShown = 12;

    public AlertGroup[] Groups { get; } = AlertGroup.Of(Status.Alerts);

    public Alert? Worst => Array.Find(Status.Alerts, alert => !alert.IsAcknowledged);

    public string Title => Worst?.Cause.Title ?? "Nothing needs attention";

    /// <summary>Newest first.</summary>
    public DateTime[] Cycles { get; } =
    [
        .. Status
            .Pipelines.SelectMany(each => each.Runs.Select(run => run.Cycle).Concat(each.NotMade))
            .Distinct()
            .OrderDescending()
            .Take(CyclesShown),
    ];

    public static string Address(string? open, bool reloads)
    {
        string[] parameters =
        [
            .. open is null ? [] : new[] { $"open={Uri.EscapeDataString(open)}" },
            .. reloads ? [] : new[] { "reload=off" },
        ];
        return $"./?{string.Join('&', parameters)}".TrimEnd('?');
    }
}
