using PPSuite.Formats.Files;

namespace PPSuite.Operations.Jobs;

/// <summary>
/// A lead up to the cut-off is corrected with its own observation, so its score says nothing of the model.
/// </summary>
internal static class JudgedLeads
{
    /// <summary>The leads after the cut-off that some archived cycles have. There may be none.</summary>
    public static TimeSpan[] Of(JobSite site, IEnumerable<DateTime> cycles)
    {
        IEnumerable<double> hours = cycles.SelectMany(cycle => site.Forecasts.Find(cycle)?.Shape.LeadHours ?? []);
        return [.. hours.Distinct().Select(Durations.OfHours).Where(lead => lead > site.Pipeline.CutOff)];
    }
}
