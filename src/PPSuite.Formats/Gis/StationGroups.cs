using PPSuite.Formats.Containers;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Gis;

/// <summary>
/// Regions from a table with a row for each station of each: its region, its id, and perhaps its weight.
/// </summary>
internal static class StationGroups
{
    private static readonly string[] RegionKeys = ["region", "group", "portfolio"];

    public static Region[] Read(InputFile file, ReadOptions options)
    {
        WordTable table = WordTable.Open(TableSources.Of(file, options), options.Reporter, header =>
            StationIn(header) is not null
        )
            ?? throw new InputException(
                $"{file.Name}: these are no regions. Give GeoJSON, a shapefile, "
                    + "or a table with the header 'region,station,weight'."
            );
        Column regions = table.Header.Find("region", RegionKeys)!;
        Column stations = StationIn(table.Header)!;
        Column? weights = table.Header.Find("weight", "weight", "share");
        string[] unused =
        [
            .. table
                .Header.Columns.Except([regions, stations, weights])
                .Select(column => column!.Header)
                .Where(header => header != ""),
        ];
        if (unused.Length > 0)
        {
            options.Reporter.Warn(
                $"{file.Name}: {Text.Some(unused.Select(Text.Quote))} is not used. Weights need the header 'weight'."
            );
        }

        OrderedDictionary<string, OrderedDictionary<string, double>> groups = [];
        Dictionary<string, string> spellings = [];
        foreach (Row row in table.Rows)
        {
            string region = table.Read(row, regions, text => text);
            string station = table.Read(row, stations, text => text);
            if (groups.TryAdd(region, []) && !spellings.TryAdd(LookAlikes.KeyOf(region), region))
            {
                options.Reporter.Warn(
                    $"{table.PlaceOf(row)}: {Text.Quote(region)} and {Text.Quote(spellings[LookAlikes.KeyOf(region)])} "
                        + "are spelt differently, and are two regions. If they are one, spell it one way."
                );
            }

            if (!groups[region].TryAdd(station, weights is null ? 1 : table.Read(row, weights, ParseWeight)))
            {
                throw new InputException(
                    $"{table.PlaceOf(row)}: {Text.Quote(station)} is in {Text.Quote(region)} twice. Remove one row."
                );
            }
        }

        return
        [
            .. groups.Select(group => new Region(group.Key)
            {
                Stations = [.. group.Value.Select(each => new WeightedStation(each.Key, each.Value))],
            }),
        ];
    }

    private static double ParseWeight(string text) =>
        WordTable.ParseNumber(text) is > 0 and var weight
            ? weight
            : throw new InputException("a weight must be above zero. Correct it, or remove the row.");

    /// <summary>Null unless the header has both regions and stations.</summary>
    private static Column? StationIn(Header header) =>
        header.Find("region", RegionKeys) is null
            ? null
            : header.Find("station", [.. UsualKeys.Station.Except(RegionKeys)]);
}
