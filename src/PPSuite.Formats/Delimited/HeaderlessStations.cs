using System.Globalization;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// Station lists that are told by the places of their fields: NWS's nsd_cccc and nsd_bbsss, and MDL's tables.
/// </summary>
internal static class HeaderlessStations
{
    private const int LinesJudged = 20;
    private const double MetresInFoot = 0.3048;

    /// <summary>Null for a file of another kind.</summary>
    public static List<StationEntry>? Read(TextFile file)
    {
        (int Index, string Text)[] lines =
        [
            .. file.Lines().Index().Where(line => line.Item.Trim() != "" && line.Item[0] is not ('#' or '!')),
        ];
        foreach (Func<string, Station?> read in new[] { OfNws, OfMdl })
        {
            int fitting = lines.Take(LinesJudged).Count(line => read(line.Text) is not null);
            if (2 * fitting > Math.Min(lines.Length, LinesJudged))
            {
                // A line that cannot be read has no position, and is named as left out.
                return
                [
                    .. lines.Select(line => new StationEntry(
                        read(line.Text) ?? new($"line {line.Index + 1}"),
                        line.Index + 1,
                        $"{line.Index:D9}"
                    )),
                ];
            }
        }

        return null;
    }

    private static bool IsLatitude(string cell) =>
        cell.ToUpperInvariant() is ['N' or 'S', ..] or [.., 'N' or 'S'] && Angles.Parse(cell) is >= -90 and <= 90;

    private static double Height(string? cell) =>
        double.TryParse(cell, CultureInfo.InvariantCulture, out double height) && height is > -999 and < 30_000
            ? height
            : double.NaN;

    /// <summary>
    /// ICAO id, block and number (or these first), name, state, country, region, position, upper-air position and
    /// height.
    /// </summary>
    private static Station? OfNws(string line)
    {
        char separator = ";\t|,".FirstOrDefault(each => line.Count(c => c == each) >= 8, ';');
        string[] cells = [.. line.Split(separator).Select(cell => cell.Trim().Trim('"'))];
        if (cells.Length < 9 || !IsLatitude(cells[7]) || Angles.Parse(cells[8]) is not { } longitude)
        {
            return null;
        }

        bool startsWithBlock = cells[0].Length <= 2;
        string icao = startsWithBlock ? cells[2] : cells[0];
        string wmo = startsWithBlock ? cells[0] + cells[1] : cells[1] + cells[2];
        string[] ids =
        [
            .. (startsWithBlock ? new[] { wmo, icao } : [icao, wmo]).Where(id => id != "" && !id.Contains('-')),
        ];
        return ids.Length == 0
            ? null
            : new(ids[0], Angles.Parse(cells[7])!.Value, longitude, Height(cells.ElementAtOrDefault(11)))
            {
                Aliases = ids[1..],
            };
    }

    /// <summary>
    /// The id comes first. The height in feet stands before the position, which is written as N39.8467:W104.6562.
    /// </summary>
    private static Station? OfMdl(string line)
    {
        string[] cells = line.Split(':', StringSplitOptions.TrimEntries);
        int at = Array.FindIndex(cells, IsLatitude);
        if (at < 2 || at + 1 == cells.Length || cells[0] == "" || Angles.Parse(cells[at + 1]) is not { } longitude)
        {
            return null;
        }

        return new(cells[0], Angles.Parse(cells[at])!.Value, longitude, MetresInFoot * Height(cells[at - 1]));
    }
}
