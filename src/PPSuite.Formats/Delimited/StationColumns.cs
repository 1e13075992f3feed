using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Delimited;

/// <summary>The columns of a station list that has a header.</summary>
internal sealed partial class StationColumns
{
    private static readonly string[] LatitudeKeys = ["latitude", "lat", "stationlatitude", "geobreite", "breite"];
    private static readonly string[] LongitudeKeys =
    [
        "longitude",
        "lon",
        "long",
        "lng",
        "stationlongitude",
        "geolaenge",
        "laenge",
    ];
    private static readonly string[] ElevationKeys =
    [
        "elevation",
        "elev",
        "altitude",
        "alt",
        "height",
        "stationaltitude",
        "stationshoehe",
        "hoehe",
    ];

    private readonly Table _table;
    private readonly NumberReader _numbers;
    private readonly Column _latitude;
    private readonly Column _longitude;
    private readonly Column? _elevation;
    private readonly Column? _orography;
    private readonly Column? _usaf;
    private readonly Column? _wban;
    private readonly Column? _end;
    private readonly Column?[] _ids;

    private StationColumns(Table table, ReadOptions options)
    {
        _table = table;
        _numbers = new(table, options);
        _latitude = Find(table, "latitude", LatitudeKeys)!;
        _longitude = Find(table, "longitude", LongitudeKeys)!;
        _elevation = Find(table, "elevation", ElevationKeys);
        _orography = Find(table, "orography", ["orography", "modelorography", "orog"]);
        _usaf = table.Find("", "usaf");
        _wban = table.Find("", "wban");
        _end = table.Find("", "end", "enddate", "bisdatum");
        _ids =
        [
            _usaf is null ? table.Find("station", ObservationTableReader.StationKeys) : null,
            table.Find("icao", "icao", "icaoid"),
            table.Find("wmo", "wmo", "wmoid", "synop"),
        ];
    }

    /// <summary>Null where the file has no header with a latitude and a longitude.</summary>
    public static StationColumns? Open(TextFile file, ReadOptions options)
    {
        static bool HasPosition(Table table) =>
            Find(table, "latitude", LatitudeKeys) is not null && Find(table, "longitude", LongitudeKeys) is not null;
        return Table.Open(file, options, HasPosition) is { } found ? new(found, options) : null;
    }

    public List<StationEntry> Entries() => [.. _table.Rows().Select(EntryOf)];

    public double[] Latitudes() => [.. _table.Rows().Select(LatitudeOf)];

    public double[] Longitudes() => [.. _table.Rows().Select(LongitudeOf)];

    /// <summary>Also under a header that ends in its units, as in elevation_ft.</summary>
    private static Column? Find(Table table, string role, string[] keys)
    {
        if (table.Find(role, keys) is { } plain)
        {
            return plain;
        }

        foreach (Column column in table.Columns)
        {
            foreach ((string name, string? units) in column.Readings())
            {
                if (keys.Contains(Column.KeyOf(name)))
                {
                    return column with { Units = units };
                }
            }
        }

        return null;
    }

    /// <summary>Decimal degrees, or degrees, minutes and seconds. Null for anything else.</summary>
    private static double? DegreesIn(string cell)
    {
        // No angle has thousands, so either mark is the decimal one.
        Match match = Sexagesimal().Match(cell.Replace(',', '.').Replace('−', '-'));
        double Part(string name) =>
            match.Groups[name].Success ? double.Parse(match.Groups[name].Value, CultureInfo.InvariantCulture) : 0;
        int sign = match.Groups["minus"].Success ? -1 : 1;
        return match.Success ? sign * (Part("d") + Part("m") / 60 + Part("s") / 3600) : null;
    }

    private StationEntry EntryOf(Row row)
    {
        string[] names =
        [
            .. _ids.OfType<Column>()
                .Select(column => _table.Id(row, column))
                .Concat(NoaaIdsOf(row))
                .Where(id => id is not ("" or "99999" or "-" or "NA" or "----"))
                .Distinct(),
        ];
        if (names.Length == 0)
        {
            throw _table.Fault(
                row,
                _ids[0],
                "the station has no id. Give it one, or name the column with --column station=HEADER."
            );
        }

        var station = new Station(
            names[0],
            LatitudeOf(row),
            LongitudeOf(row),
            HeightOf(row, _elevation),
            HeightOf(row, _orography)
        )
        {
            Aliases = names[1..],
        };
        return new(station, row.Line, _end is null ? null : row[_end]);
    }

    /// <summary>A USAF number that ends in 0 is the WMO id and that digit.</summary>
    private string[] NoaaIdsOf(Row row)
    {
        if (_usaf is null)
        {
            return [];
        }

        string usaf = row[_usaf];
        return [usaf is [.. var wmo, '0'] ? wmo : "", usaf + row[_wban], $"{usaf}-{row[_wban]}"];
    }

    private double LatitudeOf(Row row) => AngleOf(row, _latitude, "latitude", limit: 90);

    private double LongitudeOf(Row row) => AngleOf(row, _longitude, "longitude", limit: 360);

    private double AngleOf(Row row, Column column, string role, int limit)
    {
        double degrees = DegreesIn(row[column]) ?? _numbers.Read(row, column);
        if (double.IsNaN(degrees) || Math.Abs(degrees) <= limit)
        {
            return degrees;
        }

        if (MissingMarks.IsSentinel(degrees))
        {
            return double.NaN;
        }

        throw _table.Fault(
            row,
            column,
            $"{Text.Quote(row[column])} is not a {role} in degrees. Check that the columns are not swapped."
        );
    }

    private double HeightOf(Row row, Column? column)
    {
        if (column is null)
        {
            return double.NaN;
        }

        double value = _numbers.Read(row, column);
        if (value is <= -999 or 9999)
        {
            return double.NaN;
        }

        Conversion toMetres = Units.Between(column.Units ?? "m", "m")
            ?? throw _table.Fault(row, column, "these are not units of height. Use m or ft.");
        return toMetres.Apply(value);
    }

    [GeneratedRegex(
        @"^(?:(?<minus>[-SW])|[+NE])?\s*(?<d>[0-9]{0,3}\.?[0-9]+)"
            + @"(?:[°º:\s]\s*(?:(?<m>[0-9]{1,2}(?:\.[0-9]+)?)['′:\s]?\s*"
            + """(?:(?<s>[0-9]{1,2}(?:\.[0-9]+)?)["″']*)?)?)?\s*(?:(?<minus>[SW])|[NE])?$"""
    )]
    private static partial Regex Sexagesimal();
}
