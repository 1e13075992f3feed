using PPSuite.Engine.Alignment;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Producers;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Status;

/// <summary>What is wrong with the observations of one of a pipeline's variables.</summary>
internal sealed class ObservationAlerts(Suite suite, Pipeline pipeline, string variable, Ledger ledger, DateTime now)
{
    private const int StationsNamed = 50;

    private readonly ObservationHealth _health = new(pipeline, variable, ledger);

    public IEnumerable<Alert> All() => [.. OfSilence(), .. OfStations()];

    /// <summary>Of several variables, each alert names its own.</summary>
    private Alert Alert(Cause cause, string name, string text, params string[] subjects) =>
        pipeline.Modelled.Count == 1
            ? new(pipeline.Name, cause, name, text) { Subjects = subjects }
            : new(pipeline.Name, cause, $"{name}/{variable}", $"{variable}: {text}") { Subjects = subjects };

    private IEnumerable<Alert> OfSilence()
    {
        if (pipeline.Observations is not { } input || _health.Reporting is not { } reporting)
        {
            yield break;
        }

        string[] silent = _health.Silent(now);
        string stations = silent.Length == 0 ? "" : $" Silent: {Text.Some(silent, StationsNamed)}.";
        if (now - (reporting.Newest ?? ledger.FirstCycle(pipeline.Name)) > input.MaxAge)
        {
            string since = reporting.Newest is { } newest ? $"since {Text.Time(newest)}" : "yet";
            string pattern = Text.Some(input.Paths.Select(path => path.Pattern));
            yield return Alert(
                Cause.Observations,
                "observations",
                $"No observations of {variable} have come {since}.{stations} "
                    + $"Check the feed, and observations.path ({pattern}).",
                since
            );
        }
        else if (silent.Length > 0)
        {
            yield return Alert(
                Cause.Stations,
                "silent",
                $"{Text.Count(silent.Length, "station")} sent no observations for over {Text.Hours(input.MaxAge)} h."
                    + $"{stations} Check them, or list them under observations.exclude.",
                silent
            );
        }
    }

    private IEnumerable<Alert> OfStations()
    {
        StationFault[] suspect = pipeline.Observations is null ? [] : _health.Suspect(now);
        string[] fahrenheit = [.. suspect.Where(fault => fault.LooksLikeFahrenheit).Select(fault => fault.Station)];
        if (fahrenheit.Length > 0)
        {
            yield return Alert(
                Cause.Observations,
                "units",
                $"The observations of {Text.Some(fahrenheit, StationsNamed)} look like °F given as °C, and are "
                    + "not used. "
                    + "Mend the files, or set observations.units.",
                fahrenheit
            );
        }

        string units = suite.Variables.Parse(variable)?.Variable.Units ?? "";
        foreach (StationFault fault in suspect.Where(fault => !fault.LooksLikeFahrenheit))
        {
            yield return Alert(
                Cause.Stations,
                $"station/{fault.Station}",
                $"Station {fault.Station} reads {Math.Abs(fault.Size):G2} {units} too "
                    + $"{(fault.Size > 0 ? "high" : "low")}, "
                    + $"against its neighbours and its own past. Its reports from {Text.Time(fault.From)} on "
                    + "are not used until it recovers. "
                    + "Check the sensor. If the change is real, exclude its earlier dates under observations.exclude.",
                Text.Time(fault.From)
            );
        }
    }
}
