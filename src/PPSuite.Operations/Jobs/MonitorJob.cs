namespace PPSuite.Operations;

/// <summary>Takes in late observations.</summary>
internal sealed class MonitorJob(JobSite site)
{
    public static readonly TimeSpan Period = TimeSpan.FromDays(30);

    public JobResult Run()
    {
        site.Observations.Update(Clock.Now - Period, Clock.Now, site.Reporter, default);
        return new(JobState.Done);
    }
}
