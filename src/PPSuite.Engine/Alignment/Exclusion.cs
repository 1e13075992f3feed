using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Alignment;

/// <summary>A station's reports from one time to another, both included, that are not to be used.</summary>
internal sealed record Exclusion(string Station, DateTime From, DateTime To)
{
    public bool Covers(DateTime time) => time >= From && time <= To;

    /// <summary>True where it names the station, by its id or an alias, in any letter case.</summary>
    public bool Names(Station station) => new StationSet([station]).Find(Station) is not null;

    /// <summary>Where it is set, only that variable's reports are excluded.</summary>
    public string? Variable { get; init; }
}
