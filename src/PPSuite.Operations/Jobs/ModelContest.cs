using PPSuite.Engine.Models;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Jobs;

/// <summary>What, beside its score, speaks for or against a candidate.</summary>
internal static class ModelContest
{
    private const double ToleranceForMore = 1.02;

    /// <summary>
    /// The factor by which a candidate's CRPS may exceed its rival's. One that has something which the rival lacks is
    /// wanted for that, unless it is clearly worse.
    /// </summary>
    public static double Tolerance(JobSite site, StoredModel candidate, StoredModel? rival)
    {
        if (rival is null)
        {
            return 1;
        }

        Manifest? manifest = site.Registry.ManifestOf(candidate.Id);
        return manifest is not null && HasMore(site, candidate, manifest, rival) ? ToleranceForMore : 1;
    }

    /// <summary>
    /// The same for a candidate that is not stored yet, and is to be fitted again up to <paramref name="last"/>.
    /// </summary>
    public static double Tolerance(
        JobSite site,
        StoredModel candidate,
        Manifest manifest,
        StoredModel? rival,
        DateTime last
    )
    {
        if (rival is null)
        {
            return 1;
        }

        // On no newer days, the rival's own recipe can only tie with it. Its worth lies in the days that it is yet to
        // get.
        bool isSameRecipe = candidate.Method == rival.Method && candidate.Options == rival.Options;
        bool isOnlyFresher = isSameRecipe && candidate.Training.To <= rival.Training.To && last > rival.Training.To;
        return isOnlyFresher || HasMore(site, candidate, manifest, rival) ? ToleranceForMore : 1;
    }

    private static bool HasMore(JobSite site, StoredModel candidate, Manifest manifest, StoredModel rival)
    {
        double[] leadHours = site.Forecasts.Cycles is [.., var newest]
            ? site.Forecasts.Find(newest)?.Shape.LeadHours ?? []
            : [];
        int Lacks(StoredModel model, Manifest own) =>
            ModelFit.Lacks(model, own, site.Pipeline, leadHours).Count
            + ModelFit.LacksStations(model, own, site.Pipeline, site.Ledger).Count();

        return site.Registry.ManifestOf(rival.Id) is { } rivals && Lacks(candidate, manifest) < Lacks(rival, rivals);
    }
}
