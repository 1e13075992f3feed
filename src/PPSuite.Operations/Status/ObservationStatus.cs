using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Status;

/// <summary>When the newest observation was made, and which stations are silent or not trusted.</summary>
internal sealed record ObservationStatus(DateTime? Newest, string[] Silent, string[] Suspect)
{
    public static ObservationStatus? Of(Pipeline pipeline, Ledger ledger, DateTime now)
    {
        var health = new ObservationHealth(pipeline, pipeline.Variable, ledger);
        if (pipeline.Observations is null || health.Reporting is not { } reporting)
        {
            return null;
        }

        return new(reporting.Newest, health.Silent(now), [.. health.Suspect(now).Select(fault => fault.Station)]);
    }

    public string Describe() =>
        Newest is { } newest
            ? $"The newest observation is of {Text.Time(newest)}. "
                + $"Silent stations: {Text.Some(Silent)}. Not trusted: {Text.Some(Suspect)}."
            : "There are no observations yet.";
}
