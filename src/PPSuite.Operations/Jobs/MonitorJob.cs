using PPSuite.Engine.Alignment;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Derived;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Reports;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Jobs;

/// <summary>
/// Takes in late observations, checks the stations and the sources, and scores what was issued against the raw
/// forecast.
/// </summary>
internal sealed class MonitorJob(JobSite site)
{
    private const int DaysToJudge = 10;

    private readonly Pipeline _pipeline = site.Pipeline;

    public JobResult Run()
    {
        using var shared = new SharedFiles();
        DateTime now = site.Suite.Now;
        DateTime from = now - RollingSkill.Period;
        site.Observations.Update(from, now, site.Reporter, default);
        if (_pipeline.Observations is not null)
        {
            foreach (PipelineVariable variable in _pipeline.EachVariable)
            {
                new ObservationWatch(site, variable).Review(now, shared);
            }

            NoticedShift.Store(site.Ledger, _pipeline, [.. new UpgradeWatch(site).Shifts(now, shared)]);
        }

        Run[] issued = [.. site.Ledger.Between(_pipeline.Name, from, now).Where(IsInArchive)];

        // The raw forecast says nothing of calibration, and a model's own training days would flatter it.
        bool IsFair(DateTime cycle) =>
            (
                IssuedRecord.MarksOf(StoredFileCheck.AttributesOf(site.Issued.PathOf(cycle)))
                & (Marks.Uncalibrated | Marks.InSample)
            ) == 0;

        DateTime[] cycles = [.. issued.Select(run => run.Cycle).Where(IsFair)];
        string? alarm = null;
        foreach (PipelineVariable variable in _pipeline.EachVariable)
        {
            VerificationResult? scores = Score(variable, cycles, now, shared);
            RollingSkill? skill = scores is null ? null : SkillOf(scores);
            skill?.BySource = AgainstSources(variable, skill, cycles, now, shared);
            RollingSkill.Store(site.Ledger, _pipeline, variable.Name, skill);
            alarm ??= scores is null ? null : Alarm(scores);
        }

        site.Ledger.SetProblem(_pipeline.Name, "skill", alarm);
        return new(JobState.Done);
    }

    private static RollingSkill SkillOf(VerificationResult scores)
    {
        CycleScore[] byCycle = CycleScore.AllOf(scores);
        return new(byCycle.Length, scores.Scores["crps"], scores.Scores["reference_crps"], scores.Quantity.Units)
        {
            ByCycle = byCycle,
            ByStation = scores.IsGrid
                ? null
                : scores
                    .Cards[0]
                    .ByPlace.Where(each => each.Has("reference_crps"))
                    .DistinctBy(each => each.Label)
                    .ToDictionary(
                        each => each.Label,
                        each => new StationSkill(
                            (long)each["cases"],
                            each["crps"],
                            each["reference_crps"],
                            each["bias"]
                        )
                    ),
        };
    }

    /// <summary>Only the latest days count, so that a good month cannot hide a bad week.</summary>
    private static string? Alarm(VerificationResult scores)
    {
        IEnumerable<Group>[] days =
        [
            .. scores.Cards[0].ByTime.GroupBy(each => each.Cycle.Date, each => each.Scores).TakeLast(DaysToJudge),
        ];
        Group[] cycles = [.. days.SelectMany(day => day)];
        double Mean(string score) =>
            cycles.Sum(each => each["cases"] * each[score]) / cycles.Sum(each => each["cases"]);
        if (days.Length < DaysToJudge || Mean("crps") < Mean("reference_crps"))
        {
            return null;
        }

        string rival = scores.Reference!.Name == ObservedClimate.Name ? ObservedClimate.Name : "raw forecast";
        return $"Calibration has stopped helping: over the last {DaysToJudge} verified days its CRPS of "
            + $"{scores.Quantity.Name} is "
            + $"{Mean("crps"):G3}, and the {rival}'s {Mean("reference_crps"):G3}. "
            + "Check the observations, then try `ppsuite models train` or `ppsuite models rollback`.";
    }

    /// <summary>
    /// Empty unless the variable is a blend. A source whose cycles are not the product's has no scores.
    /// </summary>
    private Dictionary<string, CycleScore[]> AgainstSources(
        PipelineVariable variable,
        RollingSkill ofFirst,
        DateTime[] cycles,
        DateTime now,
        SharedFiles shared
    )
    {
        SourceInput[] sources = [.. _pipeline.Sources.Where(source => source.Variables.Contains(variable.Name))];
        if (sources.Length < 2 || _pipeline.IsTarget(variable.Name))
        {
            return [];
        }

        Dictionary<string, CycleScore[]> bySource = new() { [variable.Source.Name!] = ofFirst.ByCycle };
        foreach (SourceInput source in sources.Where(source => source != variable.Source))
        {
            VerificationResult? scores = Score(variable with { Source = source }, cycles, now, shared);
            bySource[source.Name!] = scores is null ? [] : CycleScore.AllOf(scores);
        }

        return bySource;
    }

    private bool IsInArchive(Run run)
    {
        string issued = site.Issued.PathOf(run.Cycle);
        if (
            !run.HasProducts
            || !File.Exists(issued)
            || site.Forecasts.FindSound(run.Cycle) is not { IsNonsense: false } archived
        )
        {
            return false;
        }

        if (StoredFileCheck.Damage(issued) is { } why)
        {
            site.BadFiles.NoteDamage(issued, why);
            return false;
        }

        return (run.Variable ?? archived.Variables[0]) == _pipeline.Variable;
    }

    /// <summary><paramref name="cycles"/> are newest first. Null where none has been observed.</summary>
    private VerificationResult? Score(PipelineVariable variable, DateTime[] cycles, DateTime now, SharedFiles shared)
    {
        ForecastArchive archive = site.ArchiveOf(variable);
        cycles = archive.Usable(cycles);
        TimeSpan[] leads = JudgedLeads.Of(site, cycles);
        int earlierDays = _pipeline.IsTarget(variable.Name) ? ObservedClimate.DaysAround : 0;
        if (
            cycles.Length == 0
            || leads.Length == 0
            || site.Observations.Request(cycles[^1].AddDays(-earlierDays), now, site.Reporter) is not { } observations
        )
        {
            return null;
        }

        // The watch on the stations has these files open already.
        IEnumerable<DateTime> watched = archive.Cycles.Where(cycle =>
            cycle >= now - ErrorHistory.Window && cycle <= now
        );
        ForecastRequest raw = archive.Request(archive.Usable(watched), site.Reporter) with { Shared = shared };
        ForecastRequest issued = raw with { Files = [.. cycles.Select(site.Issued.PathOf)], Leads = leads };
        ObservationRequest trusted = new ObservationHealth(_pipeline, variable.Name, site.Ledger).WithoutFaults(
            observations
        );
        var request = new VerifyRequest(issued, trusted with { Control = new() })
        {
            Name = "issued",
            Reference = raw.Files,
            ReferenceName = "raw",
            AgainstClimate = _pipeline.IsTarget(variable.Name) ? [variable.Name] : [],
            ScoresCoherence = false,
        };
        try
        {
            return new Verifier(site.Reporter, default).Verify(request);
        }
        catch (InputException error) when (error.InnerException is NoOverlapException or MissingVariableException)
        {
            return null;
        }
    }
}
