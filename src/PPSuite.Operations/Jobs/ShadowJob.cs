using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Issuing;
using PPSuite.Engine.Models;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.NetCdf;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Jobs;

/// <summary>
/// Runs a shadow model on the cycles that were made since it began, and scores it against what the model in force
/// issued. A candidate that has had its time is promoted or dropped.
/// </summary>
internal sealed class ShadowJob(JobSite site, string[] plugins)
{
    private readonly Pipeline _pipeline = site.Pipeline;

    public JobResult Run(int id)
    {
        if (Shadow.Of(site.Ledger, _pipeline, id) is not { } shadow)
        {
            return new(JobState.Done);
        }

        ModelFile model = site.Load(id, forArchive: true);
        DateTime[] cycles = CyclesOf(shadow);
        foreach (DateTime cycle in cycles.Where(cycle => !File.Exists(site.Issued.PathOfShadow(id, cycle))))
        {
            Issue(model, cycle, site.Issued.PathOfShadow(id, cycle));
        }

        StoredModel? rival = site.Registry.InForce();
        shadow = Scored(shadow, [.. cycles.Where(cycle => IsFair(cycle, model, rival))]) with { Rival = rival?.Id };

        // It may have been ended or promoted by hand meanwhile.
        if (Shadow.Of(site.Ledger, _pipeline, id) is null || site.Registry.InForce()?.Id != rival?.Id)
        {
            return new(JobState.Done);
        }

        shadow.Store(site.Ledger, _pipeline);
        return HasHadItsTime(shadow) ? Decide(shadow) : new(JobState.Done);
    }

    private DateTime[] CyclesOf(Shadow shadow)
    {
        DateTime now = site.Suite.Now;
        IEnumerable<DateTime> made = site
            .Ledger.Made(_pipeline.Name, shadow.Since, now)
            .Select(run => run.Cycle)
            .Where(cycle =>
                cycle >= now - TrainingPlan.LongestShadow - RollingSkill.Period
                && File.Exists(site.Issued.PathOf(cycle))
            );
        return site.Forecasts.Usable(made.Order());
    }

    private void Issue(ModelFile model, DateTime cycle, string path)
    {
        using var shared = new SharedFiles();
        ForecastOrder order = new RecentHistory(site, plugins, shared).AddTo(
            site.OrderFromArchive(model, [cycle]),
            cycle,
            cycle
        );
        AtomicFile.RemoveLeftovers(path);
        new ForecastEngine(site.Plugins, new WarningsOnly(site.Reporter), default).Issue(
            order,
            new ProductSpec(path) { Percentiles = IssuedRecord.Percentiles }
        );
    }

    /// <summary>True where the rival issued the cycle, and neither model was trained on it.</summary>
    private bool IsFair(DateTime cycle, ModelFile model, StoredModel? rival)
    {
        NcAttributes issued = StoredFileCheck.AttributesOf(site.Issued.PathOf(cycle));
        bool isOfRival = rival is null ? issued.Has("uncalibrated") : issued["model_sha256"] == rival.Sha256;
        return isOfRival && !issued.Has("in_sample") && !model.Manifest.Training.Covers(cycle);
    }

    private Shadow Scored(Shadow shadow, DateTime[] cycles)
    {
        Shadow unscored = shadow with { Cycles = [], Scores = [] };
        if (cycles.Length == 0 || ObservationWatch.Trusted(site, cycles[0], site.Suite.Now) is not { } observations)
        {
            return unscored;
        }

        try
        {
            DateTime[] verified = ObservedRecord.VerifiedAmong(site, cycles, observations);
            if (verified.Length == 0)
            {
                return unscored;
            }

            VariableScore[] scores = new Trial(site, plugins, verified, observations).Score(
                [.. verified.Select(cycle => site.Issued.PathOfShadow(shadow.Model, cycle))],
                [.. verified.Select(site.Issued.PathOf)]
            );
            return shadow with { Cycles = verified, Scores = scores };
        }
        catch (InputException error) when (error.InnerException is NoOverlapException)
        {
            return unscored;
        }
    }

    private bool HasHadItsTime(Shadow shadow) =>
        shadow is { IsCandidate: true, Cycles: [var first, .., var last] }
        && _pipeline.Training.Promote == PromotionPolicy.Shadow
        && last - first >= _pipeline.Training.ShadowFor
        && Hold.Of(site.Ledger, _pipeline) is null;

    private JobResult Decide(Shadow shadow)
    {
        (double crps, double rivalCrps) = VariableScore.Overall(shadow.Scores);
        StoredModel model = site.Registry.Find(shadow.Model)!;
        bool wins = crps < rivalCrps * ModelContest.Tolerance(site, model, site.Registry.InForce());
        string verdict = $"as a shadow, {shadow.Describe()}";
        site.Ledger.SetRecord(_pipeline.Name, FactKinds.Model, $"{model.Id}", model with { Verdict = verdict });
        if (wins)
        {
            site.Registry.Promote(model.Id);
        }

        Shadow.End(site.Ledger, _pipeline, model.Id);
        string message = $"Model {model.Id} ({model.Method}) was {(wins ? "" : "not ")}promoted: {verdict}.";
        if (site.Registry.LastTraining is { } training)
        {
            site.Registry.LastTraining = training with { Message = message };
        }

        return new(JobState.Done, message) { IsPromoted = wins };
    }
}
