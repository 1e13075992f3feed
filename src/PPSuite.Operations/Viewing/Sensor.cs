using PPSuite.Engine.Alignment;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Viewing;

/// <summary>
/// How a station's reports of one variable stand. <c>State</c> is ok, excluded, suspect, silent, unchecked or unknown.
/// </summary>
internal sealed record Sensor(string Variable, string State, string Sentence)
{
    public bool IsFaulty => State is "silent" or "suspect";

    /// <summary>Whether the stations of a variable are compared with their neighbours.</summary>
    public static bool IsChecked(Suite suite, Pipeline pipeline, string variable) =>
        !pipeline.IsTarget(variable)
        && suite.Variables.Parse(variable) is { } name
        && StationWatch.Checks(name.Quantity);

    public static Sensor Of(Suite suite, Pipeline pipeline, Ledger ledger, string variable, string station)
    {
        var health = new ObservationHealth(pipeline, variable, ledger);
        DateTime now = suite.Now;
        if (health.IsExcluded(station, now))
        {
            return new(
                variable,
                "excluded",
                $"Excluded: observations.exclude keeps its reports of {variable} from being used."
            );
        }

        if (Array.Find(health.Suspect(now), fault => fault.Station == station) is { } suspect)
        {
            return new(
                variable,
                "suspect",
                $"Its reports of {variable} depart from its neighbours' since {Text.Time(suspect.From)}, "
                    + "and are not used."
            );
        }

        if (health.Reporting is not { } reporting)
        {
            return new(variable, "unknown", $"Its reports of {variable} are not checked yet.");
        }

        if (!reporting.Stations.TryGetValue(station, out DateTime last))
        {
            return new(variable, "unknown", $"It does not report {variable} regularly.");
        }

        string latest = $"The last report is of {Text.Time(last)}.";
        if (health.Silent(now).Contains(station))
        {
            return new(variable, "silent", $"Its sensor of {variable} is silent. {latest}");
        }

        return IsChecked(suite, pipeline, variable)
            ? new(variable, "ok", $"Its sensor of {variable} shows no fault. {latest}")
            : new(variable, "unchecked", $"Its sensor of {variable} is not checked against its neighbours. {latest}");
    }
}
