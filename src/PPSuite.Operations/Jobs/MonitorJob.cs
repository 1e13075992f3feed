namespace PPSuite.Operations;

/// <summary>The mean CRPS of what was issued and of the raw forecast, over the latest cycles. <c>Chart</c> is markup.</summary>
internal sealed record RollingSkill(int Cycles, double Crps, double RawCrps, string Units, string Chart)
{
    public static RollingSkill? Of(Ledger ledger, Pipeline pipeline) => ledger.Fact(pipeline.Name, "skill") is { } json ? StateJson.Read<RollingSkill>(json) : null;
}

/// <summary>Takes in late observations, scores what was issued against the raw forecast, and draws the latest forecast for the status page.</summary>
internal sealed class MonitorJob(JobSite site)
{
    public static readonly TimeSpan Period = TimeSpan.FromDays(30);
    private const int DaysToJudge = 10;
    private readonly Pipeline _pipeline = site.Pipeline;

    public JobResult Run()
    {
        DateTime now = Clock.Now;
        site.Observations.Update(now - Period, now, site.Reporter, default);
        Run[] issued = [.. site.Ledger.Between(_pipeline.Name, now - Period, now).Where(run => run.HasProducts && File.Exists(site.Forecasts.Issued(run.Cycle)) && site.Forecasts.Find(run.Cycle) is not null)];
        site.Ledger.Set(_pipeline.Name, "picture", "", issued is [var latest, ..] ? Picture(latest.Cycle).Markup : null);

        // The raw forecast says nothing of calibration, and a model's own training days would flatter it.
        DateTime[] cycles = [.. issued.Where(run => (run.Marks & (Marks.Uncalibrated | Marks.InSample)) == 0).Select(run => run.Cycle)];
        Verification? scores = Score(cycles, now);
        site.Ledger.Set(_pipeline.Name, "skill", "", scores is null ? null : StateJson.Write(new RollingSkill(scores.Cards[0].ByTime.Length, scores.Scores["crps"], scores.Scores["reference_crps"], scores.Quantity.Units,
            Charts.Lines("Cycle [UTC]", $"CRPS [{scores.Quantity.Units}]", scores.Cards.Select((card, index) => new Curve(card.Name, -index, card.ByTime.Select(each => (Charts.Time(each.Cycle), each.Scores["crps"])))), isOverTime: true).Markup)));
        site.Ledger.SetProblem(_pipeline.Name, "skill", Warning(scores));
        return new(JobState.Done);
    }

    /// <summary>Only the latest days count, so that a good month cannot hide a bad week.</summary>
    private static string? Warning(Verification? scores)
    {
        Group[][] days = [.. (scores?.Cards[0].ByTime ?? []).GroupBy(each => each.Cycle.Date, each => each.Scores).TakeLast(DaysToJudge).Select(day => day.ToArray())];
        double Mean(string score) => days.SelectMany(day => day).Sum(each => each["cases"] * each[score]) / days.SelectMany(day => day).Sum(each => each["cases"]);
        return days.Length < DaysToJudge || Mean("crps") < Mean("reference_crps") ? null
            : $"Calibration has stopped helping: over the last {DaysToJudge} verified days its CRPS is {Mean("crps"):G3}, and the raw forecast's {Mean("reference_crps"):G3}. Check the observations, then try `ppsuite models train` or `models rollback`.";
    }

    private Verification? Score(DateTime[] cycles, DateTime now)
    {
        if (cycles.Length == 0 || site.Observations.Request(cycles[^1], now, site.Reporter) is not { } observations)
        {
            return null;
        }

        ForecastRequest raw = site.Forecasts.Request(cycles, site.Reporter);
        try
        {
            return new Verifier(site.Reporter, default).Verify(new(raw with { Files = [.. cycles.Select(site.Forecasts.Issued)] }, observations with { Control = new() })
            {
                Name = "issued",
                Reference = raw.Files,
                ReferenceName = "raw",
                ScoresCoherence = false,
            });
        }
        catch (InputException error) when (error.InnerException is NoOverlapException)
        {
            return null;
        }
    }

    private Html Picture(DateTime cycle)
    {
        using var issued = new Contender("", site.Forecasts.Request([cycle], site.Reporter) with { Files = [site.Forecasts.Issued(cycle)] });
        (ForecastSource source, Domain domain) = (issued.Source, issued.Source.Domain);
        float[] Sorted(TimeSpan lead) => issued.Sorted(source.Read(cycle, lead));
        float[] last = Sorted(source.Leads[^1]);
        (int[] placeOf, Position[] places) = Strata.Locate(domain);
        int station = Enumerable.Range(0, domain.Count).FirstOrDefault(point => !float.IsNaN(last[point * issued.Size]));
        return Html.Of($"""
            {(domain.IsGrid || source.Leads.Length < 2 ? Html.None : Html.Figure($"Latest forecast at {domain.StationIds![station]}", Charts.Fan([.. source.Leads.Select(lead =>
                new FanPoint(cycle, lead, Fan.Of(MemberSort.Present(Sorted(lead), station, issued.Size)), float.NaN, float.NaN))], source.Main.Quantity, ""), $"The cycle of {Text.Time(cycle)}."))}
            {Html.Figure($"Latest median at {Text.Hours(source.Leads[^1])} h", Charts.Map($"{source.Main.Quantity.Name} [{source.Main.Quantity.Units}]", Enumerable.Range(0, domain.Count).GroupBy(point => placeOf[point])
                .Select(cell => (places[cell.Key], cell.Average(point => (double)last[point * issued.Size + issued.Size / 2]))), diverges: false, domain.IsGrid), $"Valid at {Text.Time(cycle + source.Leads[^1])}.")}
            """);
    }
}
