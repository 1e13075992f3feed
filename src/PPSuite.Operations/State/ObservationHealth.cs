using PPSuite.Engine.Alignment;
using PPSuite.Formats.Fields;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>When a variable was last observed: anywhere, and at each station that reports it regularly.</summary>
internal sealed record Reporting(DateTime? Newest, Dictionary<string, DateTime> Stations);

/// <summary>Which stations are silent for one of a pipeline's variables, and which are not trusted.</summary>
internal sealed class ObservationHealth(Pipeline pipeline, string variable, Ledger ledger)
{
    public Reporting? Reporting
    {
        get => field ??= ledger.Record<Reporting>(pipeline.Name, FactKinds.Reporting, variable);
        set => ledger.SetRecord(pipeline.Name, FactKinds.Reporting, variable, field = value);
    }

    /// <summary>
    /// Past ones too. Where the user has excluded the days before a fault, the station starts afresh, so that fault is
    /// left out.
    /// </summary>
    public StationFault[] Faults
    {
        get =>
            [
                .. (ledger.Record<StationFault[]>(pipeline.Name, FactKinds.StationFaults, variable) ?? []).Where(
                    fault => !IsExcluded(fault.Station, fault.From)
                ),
            ];
        set => ledger.SetRecord(pipeline.Name, FactKinds.StationFaults, variable, value);
    }

    public ObservationRequest WithoutFaults(ObservationRequest observations) =>
        observations with
        {
            Exclusions = [.. observations.Exclusions, .. Faults.Select(fault => fault.AsExclusion())],
        };

    public StationFault[] Suspect(DateTime now) =>
        [.. Faults.Where(fault => fault.To is null && !IsExcluded(fault.Station, now))];

    public string[] Silent(DateTime now) =>
        [
            .. (Reporting?.Stations ?? [])
                .Where(station => now - station.Value > pipeline.Observations?.MaxAge && !IsExcluded(station.Key, now))
                .Select(station => station.Key)
                .Order(StringComparer.Ordinal),
        ];

    public bool IsExcluded(string station, DateTime time) =>
        pipeline.Observations?.Exclusions.Any(exclusion => exclusion.Covers(time) && exclusion.Names(new(station)))
        == true;
}
