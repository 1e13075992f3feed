using System.Globalization;
using System.Text.RegularExpressions;

namespace PPSuite.Formats;

/// <summary>Station lists: tables with a position, NOAA's station history, and GEMPAK's fixed-width tables.</summary>
internal static partial class StationTable
{
    private static readonly string[] LatitudeKeys = ["latitude", "lat", "stationlatitude", "geobreite", "breite"];
    private static readonly string[] LongitudeKeys = ["longitude", "lon", "long", "lng", "stationlongitude", "geolaenge", "laenge"];
    private static readonly string[] ElevationKeys = ["elevation", "elev", "altitude", "alt", "height", "stationaltitude", "stationshoehe", "hoehe"];

    public static StationSet Read(string path, ReadOptions options)
    {
        using InputFile input = InputFile.Open(InputPaths.Expand([path])[0]);
        return (input.Format == FileFormat.Text ? TryRead(new(input, options), options) : null)
            ?? throw new InputException($"{path}: this is not a station list, which needs the columns station, latitude and longitude. Name other headers with --column latitude=HEADER.");
    }

    public static StationSet? TryRead(TextFile file, ReadOptions options)
    {
        List<Entry>? entries = Open(file, options) is { } table ? Read(table, options) : ReadGempak(file);
        if (entries is null)
        {
            return null;
        }

        // Archives write 0, 0 for a position that they do not know.
        ILookup<bool, Entry> placed = entries.ToLookup(entry => double.IsFinite(entry.Station.Latitude + entry.Station.Longitude) && entry.Station.Position != default);
        if (placed[false].Any())
        {
            options.Reporter.Warn($"{file.Name}: left out for want of a position: {Text.Some(placed[false].Select(entry => entry.Station.Id))}.");
        }

        IGrouping<string, Entry>[] byId = [.. placed[true].GroupBy(entry => entry.Station.Id)];
        IGrouping<string, Entry>[] reused = [.. byId.Where(group => group.Any(entry => entry.Station.Position.ChordTo(group.First().Station.Position) * Earth.MeanRadius > 1000))];
        if (reused.FirstOrDefault(group => group.First().Recency is null) is { } clash)
        {
            throw new InputException($"{file.Name}, lines {Text.Some(clash.Select(entry => entry.Line))}: station {Text.Quote(clash.Key)} is listed at different positions. Keep one row for it.");
        }

        if (reused.Length > 0)
        {
            options.Reporter.Warn($"{file.Name}: some ids were used at several positions, and the latest is taken: {Text.Some(reused.Select(group => group.Key))}.");
        }

        return byId.Length == 0 ? throw new InputException($"{file.Name}: it lists no station with a position. Add a row for each.")
            : new([.. byId.Select(group => group.MaxBy(entry => entry.Recency ?? "", StringComparer.Ordinal)!.Station)]);
    }

    public static (double[]? Latitudes, double[]? Longitudes) ReadPositions(TextFile file, ReadOptions options) => Open(file, options) is { } table
        ? ([.. table.Rows().Select(Angle(table, options, "latitude"))], [.. table.Rows().Select(Angle(table, options, "longitude"))])
        : (null, null);

    private static Table? Open(TextFile file, ReadOptions options) =>
        Table.Open(file, options, table => Find(table, "latitude", LatitudeKeys) is not null && Find(table, "longitude", LongitudeKeys) is not null);

    private static Column? Find(Table table, string role, string[] keys) => table.Find(role, keys) ?? table.Columns
        .SelectMany(column => column.Readings().Where(reading => keys.Contains(Column.KeyOf(reading.Name))).Select(reading => column with { Units = reading.Units })).FirstOrDefault();

    private static List<Entry> Read(Table table, ReadOptions options)
    {
        (Column? usaf, Column? wban, Column? end) = (table.Find("", "usaf"), table.Find("", "wban"), table.Find("", "end", "enddate", "bisdatum"));
        Column?[] ids = [usaf is null ? table.Find("station", ObservationTableReader.StationKeys) : null, table.Find("icao", "icao", "icaoid"), table.Find("wmo", "wmo", "wmoid", "synop")];
        (Column? elevation, Column? orography) = (Find(table, "elevation", ElevationKeys), Find(table, "orography", ["orography", "modelorography", "orog"]));
        (Func<Row, double> latitude, Func<Row, double> longitude, NumberReader numbers) = (Angle(table, options, "latitude"), Angle(table, options, "longitude"), new(table, options));
        double Height(Row row, Column? column) => column is null || (numbers.Read(row, column) is var value && (value <= -999 || value == 9999)) ? double.NaN
            : (Units.Between(column.Units ?? "m", "m") ?? throw table.Fault(row, column, "these are not units of height. Use m or ft.")).Apply(value);
        return [.. table.Rows().Select(row =>
        {
            string[] archive = usaf is null ? [] : [row[usaf] is [.. var wmo, '0'] ? wmo : "", row[usaf] + row[wban], $"{row[usaf]}-{row[wban]}"];
            string[] names = [.. ids.OfType<Column>().Select(column => table.Id(row, column)).Concat(archive).Where(id => id is not ("" or "99999" or "-" or "NA" or "----")).Distinct()];
            return names.Length == 0 ? throw table.Fault(row, ids[0], "the station has no id. Give it one, or name the column with --column station=HEADER.")
                : new Entry(new(names[0], latitude(row), longitude(row), Height(row, elevation), Height(row, orography)) { Aliases = names[1..] }, row.Line, end is null ? null : row[end]);
        })];
    }

    private static Func<Row, double> Angle(Table table, ReadOptions options, string role)
    {
        (Column column, NumberReader numbers, int limit) = (Find(table, role, role == "latitude" ? LatitudeKeys : LongitudeKeys)!, new(table, options), role == "latitude" ? 90 : 360);
        return row =>
        {
            // No angle has thousands, so either mark is the decimal one.
            Match match = Sexagesimal().Match(row[column].Replace(',', '.').Replace('−', '-'));
            double Part(string name) => match.Groups[name].Success ? double.Parse(match.Groups[name].Value, CultureInfo.InvariantCulture) : 0;
            double degrees = match.Success ? (Part("d") + Part("m") / 60 + Part("s") / 3600) * (match.Groups["minus"].Success ? -1 : 1) : numbers.Read(row, column);
            return NumberReader.IsSentinel(degrees) && Math.Abs(degrees) > limit ? double.NaN : Math.Abs(degrees) > limit
                ? throw table.Fault(row, column, $"{Text.Quote(row[column])} is not a {role} in degrees. Check that the columns are not swapped.")
                : degrees;
        };
    }

    private static List<Entry>? ReadGempak(TextFile file)
    {
        (int Index, string Text)[] lines = [.. file.Lines().Index().Where(line => line.Item.Trim() != "" && line.Item[0] is not ('!' or '#'))];
        if (lines.Length == 0 || lines.Take(100).Count(line => Gempak().IsMatch(line.Text)) < 0.9 * Math.Min(lines.Length, 100))
        {
            return null;
        }

        return [.. lines.Select(line =>
        {
            GroupCollection parts = Gempak().Match(line.Text).Groups;
            double Number(int group) => parts[group].Success && parts[group].Value != "-9999" ? int.Parse(parts[group].Value, CultureInfo.InvariantCulture) : double.NaN;

            // The number is the WMO id with one more digit.
            string wmo = parts[2].Value.Trim().PadLeft(6, '0') is [.. var block, '0'] && block is not ("00000" or "99999") ? block : "";
            string[] names = [.. new[] { parts[1].Value.Trim(), wmo }.Where(id => id != ""), $"line{line.Index + 1}"];
            return new Entry(new(names[0], Number(3) / 100, Number(4) / 100, Number(5)) { Aliases = names[1..Math.Max(names.Length - 1, 1)] }, line.Index + 1, $"{line.Index:D9}");
        })];
    }

    [GeneratedRegex("""^(?:(?<minus>[-SW])|[+NE])?\s*(?<d>[0-9]{0,3}\.?[0-9]+)(?:[°º:\s]\s*(?:(?<m>[0-9]{1,2}(?:\.[0-9]+)?)['′:\s]?\s*(?:(?<s>[0-9]{1,2}(?:\.[0-9]+)?)["″']*)?)?)?\s*(?:(?<minus>[SW])|[NE])?$""")]
    private static partial Regex Sexagesimal();

    [GeneratedRegex(@"^(.{8}) ([ 0-9-]{6}) .{32} .{2} .{2} +(-?[0-9]{1,4}) +(-?[0-9]{1,5}) +(-?[0-9]{1,5})\b")]
    private static partial Regex Gempak();

    /// <summary><c>Recency</c> orders the rows of a list that keeps history, and is null in one that does not.</summary>
    private sealed record Entry(Station Station, int Line, string? Recency);
}
