using System.Text.RegularExpressions;
using PPSuite.Formats.Containers;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Transcripts;

/// <summary>
/// verif's text: a row for each run, lead and place, with the observation beside the forecast. Notes give the variable
/// and its units.
/// </summary>
internal sealed partial class VerifText
{
    private const double LongestLeadHours = 1e5;

    private readonly Table _table;
    private readonly NumberReader _numbers;
    private readonly Column _date;
    private readonly Column? _hour;
    private readonly Column? _lead;
    private readonly Column?[] _place;

    private VerifText(Table table)
    {
        _table = table;
        _numbers = new(table);
        _date = table.Header.Find("", "unixtime", "date")!;
        _hour = table.Header.Find("", "hour");
        _lead = table.Header.Find("", "leadtime", "offset");
        _place =
        [
            table.Header.Find("", "location", "id"),
            table.Header.Find("", "lat"),
            table.Header.Find("", "lon"),
            table.Header.Find("", "altitude", "elev"),
        ];
    }

    /// <summary>Null for a file of another kind.</summary>
    public static VerifText? Open(ITableSource file, ReadOptions options)
    {
        static bool IsHeader(Header header) =>
            header.Find("", "unixtime", "date") is not null
            && header.Find("", "leadtime", "offset") is not null
            && header.Find("", "location", "id") is not null
            && header.Find("", "obs", "fcst") is not null;

        // Trying each line as a header costs more than reading a small table does.
        static bool MayNameLeads(string line) =>
            line.Contains("lead", StringComparison.OrdinalIgnoreCase)
            || line.Contains("offset", StringComparison.OrdinalIgnoreCase);
        if (!file.Head.Any(MayNameLeads))
        {
            return null;
        }

        return Table.Open(file, options, header => IsHeader(header) ? [] : null) is { } found ? new(found) : null;
    }

    public Sheet? Observations()
    {
        if (_table.Header.Find("", "obs") is not { } observed)
        {
            return null;
        }

        string name = _table.Options.Variable ?? Noted("variable") ?? "obs";
        object?[] RowOf(Row row) => [.. PlaceOf(row), RunOf(row).AddHours(LeadOf(row)), _numbers.Read(row, observed)];
        object?[] headers = ["station", "latitude", "longitude", "elevation", "time", WithUnits(name)];
        return new(_table.Name, _table.Rows().Select(RowOf).Prepend(headers)) { HasAddedHeader = true };
    }

    public Sheet Forecasts() => new(_table.Name, ForecastRows()) { HasAddedHeader = true };

    private IEnumerable<object?[]> ForecastRows()
    {
        Column[] members = [.. _table.Columns.Where(column => Member().IsMatch(column.Key))];
        Column[] columns = members.Length > 0 ? members : [.. _table.Columns.Where(column => column.Key == "fcst")];
        yield return
        [
            "station",
            "latitude",
            "longitude",
            "elevation",
            "reference_time",
            "lead_hours",
            "member",
            WithUnits("fcst"),
        ];
        foreach (Row row in _table.Rows())
        {
            foreach (Column column in columns)
            {
                yield return
                [
                    .. PlaceOf(row),
                    RunOf(row),
                    LeadOf(row),
                    members.Length > 0 ? column.Key[1..] : "0",
                    _numbers.Read(row, column),
                ];
            }
        }
    }

    private string? Noted(string key) =>
        _table
            .Header.Notes.Select(note => note.Trim('"').Split(':', 2))
            .FirstOrDefault(pair => pair.Length == 2 && Text.Key(pair[0]) == key)
            ?[1].Trim(' ', ',', ';', '\t', '|');

    private string WithUnits(string name) => Noted("units") is { Length: > 0 } units ? $"{name} [{units}]" : name;

    private object[] PlaceOf(Row row) =>
        [row[_place[0]], .. _place.Skip(1).Select(column => column is null ? "" : (object)_numbers.Read(row, column))];

    private double LeadOf(Row row)
    {
        double hours = _numbers.Read(row, _lead!);
        return Math.Abs(hours) < LongestLeadHours
            ? hours
            : throw _table.Fault(row, _lead, "this is no lead in hours. Correct it.");
    }

    private DateTime RunOf(Row row)
    {
        double hour = _hour is null ? 0 : _numbers.Read(row, _hour);
        DateTime? time = _date.Key == "date" ? Instants.Parse(row[_date])?.Time : SinceEpoch(_numbers.Read(row, _date));
        if (time is null || hour is not (>= 0 and <= 24))
        {
            throw _table.Fault(row, _date, "this is no time. Write a date as 20240131, or a unixtime in seconds.");
        }

        return time.Value.AddHours(hour);
    }

    private static DateTime? SinceEpoch(double seconds) =>
        Math.Abs(seconds) < 1e10 ? DateTime.UnixEpoch.AddSeconds(seconds) : null;

    [GeneratedRegex("^e[0-9]+$")]
    private static partial Regex Member();
}
