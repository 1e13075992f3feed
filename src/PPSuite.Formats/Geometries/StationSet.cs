using System.Collections.ObjectModel;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Geometries;

/// <summary>A site. What is unknown is NaN.</summary>
internal sealed record Station(
    string Id,
    double Latitude = double.NaN,
    double Longitude = double.NaN,
    double Elevation = double.NaN,
    double Orography = double.NaN
)
{
    public IReadOnlyList<string> Aliases { get; init; } = [];

    /// <summary>
    /// The further cells of its row in a station list, by the <see cref="Text.Key"/> of their column.
    /// </summary>
    public IReadOnlyDictionary<string, string> Attributes { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    public Position Position => new(Latitude, Longitude);
}

internal class StationSet : Geometry
{
    private const int Several = -2;

    // Most files of an archive repeat the first one's stations, and their own set is never searched.
    private readonly Lazy<(Dictionary<string, int> Exact, Dictionary<string, int> Loose)> _indices;

    public StationSet(IReadOnlyList<Station> stations)
    {
        Stations = stations;
        _indices = new(() => IndicesOf(stations));
    }

    public IReadOnlyList<Station> Stations { get; }

    public override int Count => Stations.Count;

    /// <summary>What one of its points is called in messages and headers.</summary>
    public virtual string Noun => "station";

    public override string Description =>
        $"{Text.Count(Count, Noun)} ({Text.Some(Stations.Select(station => station.Id), 4)})";

    public override Position this[int point] => Stations[point].Position;

    /// <summary>
    /// The index of the same station under its id or an alias, or -1. Leading zeros and letter case do not count,
    /// unless that fits several.
    /// </summary>
    public int IndexOf(Station station)
    {
        if (_indices.Value.Exact.TryGetValue(station.Id, out int index))
        {
            return index;
        }

        IEnumerable<string> keys = station.Aliases.Prepend(station.Id).Select(Loose).Concat(AmericanForms(station.Id));
        foreach (string key in keys)
        {
            if (_indices.Value.Loose.TryGetValue(key, out index) && index != Several)
            {
                return index;
            }
        }

        return -1;
    }

    /// <summary>Null where no station has that id or alias.</summary>
    public Station? Find(string id) => Stations.ElementAtOrDefault(IndexOf(new(id)));

    public override Neighbour[] Around(Position position) => [];

    public override bool Matches(Geometry other) =>
        ReferenceEquals(this, other)
        || (other is StationSet set && Stations.Select(s => s.Id).SequenceEqual(set.Stations.Select(s => s.Id)));

    private static (Dictionary<string, int>, Dictionary<string, int>) IndicesOf(IReadOnlyList<Station> stations)
    {
        Dictionary<string, int> exact = [];
        Dictionary<string, int> loose = [];
        foreach ((int index, Station station) in stations.Index())
        {
            exact.TryAdd(station.Id, index);
            foreach (string key in station.Aliases.Append(station.Id).Select(Loose))
            {
                loose[key] = loose.GetValueOrDefault(key, index) == index ? index : Several;
            }
        }

        return (exact, loose);
    }

    /// <summary>Archives in the United States drop the K of an ICAO id.</summary>
    private static IEnumerable<string> AmericanForms(string id)
    {
        if (Loose(id) is ['K', .. var rest] && rest.Length == 3)
        {
            return rest.Any(char.IsLetter) ? [rest] : [];
        }

        return id.Length == 3 ? ["K" + Loose(id)] : [];
    }

    private static string Loose(string id) =>
        id.Length > 0 && id.All(char.IsAsciiDigit) ? id.TrimStart('0').PadLeft(1, '0') : id.ToUpperInvariant();
}
