using PPSuite.Engine.Models;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Forecasting;

/// <summary>Compares an input with what a model was trained on.</summary>
internal static class TrainingConditions
{
    /// <summary>Leads beyond those of training are left out, because their errors are unknown.</summary>
    public static TimeSpan[] UsableLeads(
        ModelFile model,
        ForecastSource source,
        Predictor predictor,
        IReporter reporter
    )
    {
        TimeSpan[] leads = [.. source.Leads.Where(predictor.Reaches)];
        string trained = $"{model.Manifest.LeadHours[0]} to {model.Manifest.LeadHours[^1]} h";
        if (leads.Length == 0)
        {
            throw new InputException(
                $"{model.Name} was trained on leads of {trained}, "
                    + $"and {source.Files} has {InHours(source.Leads)} h. Train a model for these leads."
            );
        }

        if (leads.Length < source.Leads.Length)
        {
            reporter.Warn(
                $"The model was trained on {trained}, so these leads are left out: "
                    + $"{InHours(source.Leads.Except(leads))} h."
            );
        }

        return leads;
    }

    /// <summary>Says where the input is unlike the training data.</summary>
    public static void WarnOfDifferences(
        Manifest manifest,
        ForecastSource source,
        TimeSpan[] leads,
        Predictor predictor,
        IReporter reporter
    )
    {
        if (!predictor.Description.NeedsTraining())
        {
            return;
        }

        TimeSpan[] newLeads = [.. leads.Where(lead => !predictor.Knows(lead))];
        if (newLeads.Length > 0)
        {
            reporter.Warn(
                $"These leads were not trained on, and are corrected as the nearest that was: {InHours(newLeads)} h."
            );
        }

        double[] newHours =
        [
            .. source.Cycles.Select(cycle => cycle.TimeOfDay.TotalHours).Except(manifest.Training.CycleHours),
        ];
        if (newHours.Length > 0)
        {
            reporter.Warn(
                $"The model saw no cycles of {Text.Some(newHours)} UTC, "
                    + "so its daily pattern of errors may not fit them."
            );
        }

        if (source.Target is StationSet set && predictor.UnknownPoints.Any())
        {
            string ids = Text.Some(predictor.UnknownPoints.Select(point => set.Stations[point].Id));
            reporter.Warn(
                "These stations were not trained on, "
                    + $"and get the pooled correction with what a model spreads of its own stations': {ids}."
            );
        }

        bool isSingleRun = source.Members(0) == 1;
        bool wasSingleRun = manifest.Members == 1;
        if (isSingleRun != wasSingleRun)
        {
            reporter.Warn(
                $"The model was trained on {Text.Count(manifest.Members, "member")} and is given "
                    + $"{source.Members(0)}, so its spread may be wrong."
            );
        }
    }

    private static string InHours(IEnumerable<TimeSpan> leads) => Text.Some(leads.Select(Text.Hours));
}
