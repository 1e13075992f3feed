using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// Station forecasts with a row or a column for each member or quantile, and two of the reference time, the lead and
/// the valid time.
/// </summary>
internal sealed class ForecastTable
{
    // Marks nearer to zero than this may be real values of some forecast.
    private const double HighestMark = -999;

    private static readonly string[] ReferenceKeys =
    [
        "referencetime",
        "forecastreferencetime",
        "reftime",
        "inittime",
        "cycle",
        "run",
        "init",
        "runtime",
        "issuetime",
        "basetime",
        "initializationtime",
    ];
    private static readonly string[] LeadKeys =
    [
        "leadhours",
        "lead",
        "leadtime",
        "step",
        "forecastperiod",
        "forecasthour",
        "fhour",
        "predictiontimedelta",
    ];
    private static readonly string[] ValidKeys = ["validtime", "valid", "validdatetime", "validitytime", "targettime"];

    private readonly Table _table;
    private readonly Column _station;
    private readonly LengthReader? _leads;
    private readonly LengthReader? _periods;
    private readonly TimeReader? _references;
    private readonly TimeReader? _validTimes;
    private readonly StationColumns? _positions;
    private readonly NumberReader _numbers;
    private readonly ForecastColumns _columns;
    private readonly OrderedDictionary<string, Station> _stations = [];

    private ForecastTable(Table table, Column station)
    {
        (Column? reference, Column? lead, Column? valid) = TimesOf(table.Header);
        Column? period = table.Header.Find("period", "period");
        _table = table;
        _station = station;
        _leads = lead is null ? null : new(table, lead);
        _periods = period is null ? null : new(table, period);
        _references = reference is null ? null : new(table, table.Dialect.Times[0]);
        _validTimes = valid is null ? null : new(table, table.Dialect.Times[^1]);
        _positions = StationColumns.Of(table);
        _numbers = new(table);
        _columns = new(table, [station, reference, lead, valid, period]);
    }

    /// <summary>Null for a file of another kind.</summary>
    public static Table? Find(ITableSource source, ReadOptions options) =>
        Table.Open(source, options, header => TimesOf(header) switch
            {
                ({ } reference, _, { } valid) => [new(reference), new(valid)],
                ({ } reference, not null, _) => [new(reference)],
                (_, not null, { } valid) => [new(valid)],
                _ => null,
            });

    /// <summary>The dialect is that of the table, which was read to its end.</summary>
    public static (IReadOnlyList<Field> Fields, Dialect Dialect) Read(ITableSource source, ReadOptions options)
    {
        Table? table = Find(source, options);
        if (table?.Header.Find("station", UsualKeys.Station) is not { } station)
        {
            throw new InputException(
                $"{source.Name}: this is not GRIB, NetCDF or Zarr, nor a table of forecasts. That needs the columns "
                    + "station, reference_time, and lead_hours or valid_time. Check the path.",
                new UnknownFormatException()
            );
        }

        return (new ForecastTable(table, station).ReadFields(), table.Dialect);
    }

    /// <summary>A column that is only called "time" is the valid time where there is no lead.</summary>
    private static (Column? Reference, Column? Lead, Column? Valid) TimesOf(Header header)
    {
        Column? reference = header.Find("reference_time", ReferenceKeys);
        Column? lead = header.Find("lead_hours", LeadKeys);
        string[] validKeys = lead is null ? [.. ValidKeys, "time", "datetime", "forecasttime"] : ValidKeys;
        return (reference, lead, header.Find("valid_time", validKeys));
    }

    private List<Field> ReadFields()
    {
        foreach (Row row in _table.Rows())
        {
            TakeRow(row);
        }

        var geometry = new StationSet([.. _stations.Values]);
        return [.. _columns.Series.SelectMany(series => series.Fields(geometry))];
    }

    private void TakeRow(Row row)
    {
        string id = _table.LookAlikes.StationIn(row, _station);
        if (_stations.TryAdd(id, new(id), out int point) && _positions?.TryPlace(id, row) is { } placed)
        {
            _stations[id] = placed;
        }

        FieldTime time = TimeOf(row);
        TimeSpan? period = _periods?.Read(row) is { Ticks: > 0 } length ? length : null;
        foreach (ForecastColumn column in _columns.In(row, hasPeriod: period is not null))
        {
            double value = _numbers.TryReadValue(row, column.Column, row.ValueIn(column.Column))
                ?? throw _numbers.NotANumber(row, column.Column);
            if (!double.IsNaN(value))
            {
                bool isMark = value <= HighestMark && MissingMarks.IsSentinel(value);
                double label = column.Label
                    ?? (Cell.IsEmpty(row.ValueIn(column.Index)) ? 0 : _numbers.Read(row, column.Index!));
                bool hasWindow = period is not null && column.Series.Type.Statistic != Statistic.Instant;
                column.Series.Add(
                    row,
                    hasWindow ? time with { Window = period } : time,
                    label,
                    point,
                    isMark ? float.NaN : (float)value
                );
            }
        }
    }

    private FieldTime TimeOf(Row row)
    {
        DateTime? reference = _references?.Read(row);
        TimeSpan? lead = _leads is null ? _validTimes!.Read(row) - reference : _leads.Read(row);
        if (lead is not { Ticks: >= 0 } known)
        {
            throw _table.Fault(row, _leads?.Column, "the lead is missing or negative. Correct it.");
        }

        return new(reference ?? _validTimes!.Read(row) - known, known);
    }
}
