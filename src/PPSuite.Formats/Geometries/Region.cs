namespace PPSuite.Formats.Geometries;

/// <summary>A station of a group, and how much it counts.</summary>
internal sealed record WeightedStation(string Id, double Weight);

/// <summary>An area, or a group of stations.</summary>
internal sealed record Region(string Name)
{
    /// <summary>Null for a group.</summary>
    public Outline? Outline { get; init; }

    public WeightedStation[] Stations { get; init; } = [];
}

/// <summary>Regions as the points of a product. Each stands where a station would, under its name.</summary>
internal sealed class RegionSet(Region[] regions) : StationSet(Array.ConvertAll(regions, AsStation))
{
    public Region[] Regions => regions;

    public override string Noun => "region";

    private static Station AsStation(Region region) =>
        region.Outline?.Inside is { } inside ? new(region.Name, inside.Latitude, inside.Longitude) : new(region.Name);
}
