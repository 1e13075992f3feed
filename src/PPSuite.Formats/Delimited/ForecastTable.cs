using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Delimited;

/// <summary>Station forecasts in the layout that <c>extract</c> and <c>apply</c> write: one row a value.</summary>
internal sealed class ForecastTable
{
    private const double LongestLead = 1e6;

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
    ];
    private static readonly string[] LeadKeys = ["leadhours", "lead", "leadtime", "step", "forecastperiod"];

    private readonly Table _table;
    private readonly ReadOptions _options;
    private readonly Column _station;
    private readonly Column _lead;
    private readonly Column? _member;
    private readonly Column? _percentile;
    private readonly Column? _threshold;
    private readonly TimeReader _times;
    private readonly NumberReader _numbers;
    private readonly TimeSpan _leadUnit;
    private readonly ValueColumn[] _columns;
    private readonly OrderedDictionary<string, Station> _stations = [];

    private ForecastTable(Table table, Column station, ReadOptions options)
    {
        Column reference = table.Find("reference_time", ReferenceKeys)!;
        _table = table;
        _options = options;
        _station = station;
        _lead = table.Find("lead_hours", LeadKeys)!;
        _member = table.Find("member", "member", "number", "realization");
        _percentile = table.Find("percentile", "percentile");
        _threshold = table.Find("threshold", "threshold");
        _times = TimeReader.For(table, options, reference)!;
        _numbers = new(table, options);
        _leadUnit = Durations.Unit(_lead.Units ?? "h")
            ?? throw new InputException(
                $"{table.File.Name}: {Text.Quote(_lead.Header)} is not in a unit of time. Give leads in hours."
            );
        _columns =
        [
            .. table
                .Columns.Except([station, reference, _lead, _member, _percentile, _threshold])
                .OfType<Column>()
                .Select(Describe)
                .Where(each => each.Type.Variable is not null || each.Column.Units is not null),
        ];
    }

    public static Table? Find(TextFile file, ReadOptions options) =>
        Table.Open(file, options, table =>
            table.Find("reference_time", ReferenceKeys) is not null && table.Find("lead_hours", LeadKeys) is not null
        );

    public static IReadOnlyList<Field> Read(TextFile file, ReadOptions options)
    {
        Table? table = Find(file, options);
        if (table?.Find("station", ObservationTableReader.StationKeys) is not { } station)
        {
            throw new InputException(
                $"{file.Name}: this is not GRIB or NetCDF, nor a table of forecasts, "
                    + "which needs the columns station, reference_time and lead_hours. Check the path."
            );
        }

        return new ForecastTable(table, station, options).ReadFields();
    }

    private ValueColumn Describe(Column column)
    {
        ProductPart? part = Enum.GetValues<Role>()
            .Select(role => new ProductPart(role, []))
            .FirstOrDefault(each => each.Suffix != "" && column.Name.EndsWith(each.Suffix, StringComparison.Ordinal));
        Column bare = part is null
            ? column
            : Column.Of(0, column.Name[..^part.Suffix.Length]) with
            {
                Units = column.Units,
            };
        Meaning meaning = ColumnMeanings.Of(bare, _options);
        Variable? variable = meaning.Known?.Variable;
        Level level = meaning.Known is { Variable.IsOnPressure: true } known
            ? Level.AtPressure(known.Hectopascals)
            : Level.Unstated;
        var type = new FieldType(
            meaning.Name,
            variable?.Title ?? "",
            level,
            variable?.Statistic ?? Statistic.Instant,
            meaning.Units ?? "",
            variable
        )
        {
            Role = part?.Role ?? Role.Member,
            ThresholdUnits = _threshold?.Units ?? "",
        };
        return new(column, type, meaning.Known?.Window, []);
    }

    private List<Field> ReadFields()
    {
        foreach (Row row in _table.Rows())
        {
            TakeRow(row);
        }

        var geometry = new StationSet([.. _stations.Values]);
        List<Field> fields = [];
        foreach (ValueColumn column in _columns)
        {
            foreach (IGrouping<FieldTime, Value> atOneTime in column.Values.GroupBy(value => value.Time))
            {
                fields.Add(Assemble(column, atOneTime, geometry));
            }
        }

        return fields;
    }

    private void TakeRow(Row row)
    {
        string id = _table.Id(row, _station);
        _stations.TryAdd(id, new(id), out int point);
        FieldTime time = TimeOf(row);
        foreach (ValueColumn column in _columns)
        {
            double value = _numbers.Read(row, column.Column);
            if (!double.IsNaN(value))
            {
                bool isMark = value <= HighestMark && MissingMarks.IsSentinel(value);
                column.Values.Add(
                    new(time, LabelOf(row, column.Type.Role), point, isMark ? float.NaN : (float)value, row.Line)
                );
            }
        }
    }

    private FieldTime TimeOf(Row row)
    {
        double lead = _numbers.Read(row, _lead);
        DateTime cycle = _times.Read(row);
        if (lead is not (>= 0 and < LongestLead))
        {
            throw _table.Fault(row, _lead, "the lead is missing or negative. Correct it.");
        }

        return new(cycle, TimeSpan.FromSeconds(Math.Round(lead * _leadUnit.TotalSeconds)));
    }

    private double LabelOf(Row row, Role role)
    {
        Column? index = role switch
        {
            Role.Member => _member,
            Role.Percentile => _percentile,
            Role.ProbabilityAbove => _threshold,
            _ => null,
        };
        return index is null || row[index] == "" ? 0 : _numbers.Read(row, index);
    }

    private MemoryField Assemble(ValueColumn column, IGrouping<FieldTime, Value> group, StationSet stations)
    {
        double[] labels = [.. group.Select(value => value.Label).Distinct().Order()];
        var values = new float[labels.Length * stations.Count];
        Array.Fill(values, float.NaN);
        foreach (Value value in group)
        {
            int at = Array.BinarySearch(labels, value.Label) * stations.Count + value.Point;
            if (!float.IsNaN(values[at]) && values[at] != value.Number)
            {
                throw _table.Fault(
                    new(value.Line, []),
                    column.Column,
                    $"an earlier row gives {values[at]} for the same station, time and member. "
                        + "Remove one, or add a member column."
                );
            }

            values[at] = value.Number;
        }

        TimeSpan? window = column.Window ?? (column.Type.Statistic == Statistic.Sum ? group.Key.Lead : null);
        return new(column.Type, group.Key with { Window = window }, stations, labels, values, _table.File.Name);
    }

    private sealed record ValueColumn(Column Column, FieldType Type, TimeSpan? Window, List<Value> Values);

    private readonly record struct Value(FieldTime Time, double Label, int Point, float Number, int Line);
}
