using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// Station forecasts with a row or a column for each member, and two of the reference time, the lead and the valid
/// time.
/// </summary>
internal sealed partial class ForecastTable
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
    ];
    private static readonly string[] ValidKeys = ["validtime", "valid", "validdatetime", "validitytime", "targettime"];

    private readonly Table _table;

    private readonly Column _station;
    private readonly Column? _lead;
    private readonly Column? _member;
    private readonly Column? _percentile;
    private readonly Column? _threshold;
    private readonly TimeReader? _references;
    private readonly TimeReader? _validTimes;
    private readonly StationColumns? _positions;
    private readonly NumberReader _numbers;
    private readonly TimeSpan _leadUnit;
    private readonly ValueColumn[] _columns;
    private readonly OrderedDictionary<string, Station> _stations = [];

    private ForecastTable(Table table, Column station)
    {
        (Column? reference, _lead, Column? valid) = TimeColumns(table);
        _table = table;
        _station = station;
        _member = table.Find("member", "member", "number", "realization");
        _percentile = table.Find("percentile", "percentile");
        _threshold = table.Find("threshold", "threshold");
        _references = reference is null ? null : TimeReader.For(table, table.Options, reference);
        _validTimes = valid is null ? null : TimeReader.For(table, table.Options, valid);
        _positions = StationColumns.Of(table);
        _numbers = new(table, table.Options);
        _leadUnit = Durations.Unit(_lead?.Units ?? "h")
            ?? throw new InputException(
                $"{table.File.Name}: {Text.Quote(_lead!.Header)} is not in a unit of time. Give leads in hours."
            );
        _columns =
        [
            .. table
                .Columns.Except([station, reference, _lead, valid, _member, _percentile, _threshold])
                .OfType<Column>()
                .Where(column =>
                    !StationColumns.IsPlace(column)
                    && column.Name != "sector"
                    && !column.Name.EndsWith("_threshold", StringComparison.Ordinal)
                )
                .Select(Describe)
                .Where(each =>
                    each.Type.Variable is not null || each.Column.Units is not null || each.Type.OwnName == "fcst"
                ),
        ];
    }

    public static Table? Find(TextFile file, ReadOptions options) =>
        Table.Open(file, options, table =>
            TimeColumns(table) is (not null, not null, _) or (not null, _, not null) or (_, not null, not null)
        );

    public static IReadOnlyList<Field> Read(TextFile file, ReadOptions options)
    {
        Table? table = Find(file, options);
        if (table?.Find("station", Headers.Station) is not { } station)
        {
            throw new InputException(
                $"{file.Name}: this is not GRIB, NetCDF or Zarr, nor a table of forecasts. That needs the columns "
                    + "station, reference_time, and lead_hours or valid_time. Check the path.",
                new UnknownFormatException()
            );
        }

        return new ForecastTable(table, station).ReadFields();
    }

    /// <summary>A column that is only called "time" is the valid time where there is no lead.</summary>
    private static (Column? Reference, Column? Lead, Column? Valid) TimeColumns(Table table)
    {
        Column? reference = table.Find("reference_time", ReferenceKeys);
        Column? lead = table.Find("lead_hours", LeadKeys);
        string[] validKeys = lead is null ? [.. ValidKeys, "time", "datetime", "forecasttime"] : ValidKeys;
        return (reference, lead, table.Find("valid_time", validKeys));
    }

    /// <summary>Takes t2m_member03 apart. A bare m3 is of the variable that is asked for.</summary>
    private (Column Bare, double? Member) WithoutMember(Column column)
    {
        bool isKnownAsItIs = ColumnMeanings.Of(column, _table).Known is not null;
        if (
            _member is not null
            || isKnownAsItIs
            || MemberSuffix().Match(column.Name) is not { Success: true, Groups: var parts }
        )
        {
            return (column, null);
        }

        string name = parts["name"].Value == "" ? _table.Options.Variable ?? "fcst" : parts["name"].Value;
        return (
            Column.Of(column.Index, name) with
            {
                Units = column.Units,
            },
            parts["number"].Success ? double.Parse(parts["number"].Value, CultureInfo.InvariantCulture) : 0
        );
    }

    private ValueColumn Describe(Column column)
    {
        ProductPart? part = Enum.GetValues<Role>()
            .Select(role => new ProductPart(role, []))
            .FirstOrDefault(each => each.Suffix != "" && column.Name.EndsWith(each.Suffix, StringComparison.Ordinal));
        (Column bare, double? member) = part is null
            ? WithoutMember(column)
            : (Column.Of(0, column.Name[..^part.Suffix.Length]) with { Units = column.Units }, null);
        Meaning meaning = ColumnMeanings.Of(bare, _table);
        string axis = part?.ThresholdName ?? "threshold";
        Column? threshold = _table.Columns.FirstOrDefault(other =>
            other.Name == axis || other.Name == $"{bare.Name}_{axis}"
        ) ?? _threshold;
        Variable? variable = meaning.Known?.Variable;
        Level level = meaning.Known is { Variable.IsOnPressure: true } known
            ? Level.AtPressure(known.Hectopascals)
            : Level.Unstated;
        var type = new FieldType(
            meaning.Name,
            variable?.Title ?? "",
            level,
            variable?.Statistic ?? Statistic.Instant,
            meaning.Units ?? meaning.Rule?.Units ?? "",
            variable
        )
        {
            Role = part?.Role ?? Role.Member,
            ThresholdUnits = threshold?.Units ?? "",
            // In our own tables, tp is the sum since the start of the run.
            IsTakenForRunTotal =
                meaning.Known is { Variable.Statistic: Statistic.Sum, Window: null }
                && bare.Name != meaning.Name
                && _table.Options.SumWindow is null,
        };
        Column? index = type.Role switch
        {
            Role.Member => _member,
            Role.Percentile => _percentile,
            Role.ProbabilityAbove or Role.ProbabilityBelow => threshold,
            Role.Sector => _table.Find("sector", "sector"),
            _ => null,
        };
        return new(column, type, meaning.Known?.Window, member, []) { Index = index };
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
        if (_stations.TryAdd(id, new(id), out int point) && _positions?.TryPlace(id, row) is { } placed)
        {
            _stations[id] = placed;
        }

        FieldTime time = TimeOf(row);
        foreach (ValueColumn column in _columns)
        {
            double value = _numbers.Read(row, column.Column);
            if (!double.IsNaN(value))
            {
                bool isMark = value <= HighestMark && MissingMarks.IsSentinel(value);
                column.Values.Add(
                    new(
                        time,
                        column.Member ?? LabelOf(row, column.Index),
                        point,
                        isMark ? float.NaN : (float)value,
                        row.Line
                    )
                );
            }
        }
    }

    private FieldTime TimeOf(Row row)
    {
        double steps = _lead is null
            ? (_validTimes!.Read(row) - _references!.Read(row)) / _leadUnit
            : _numbers.Read(row, _lead);
        if (steps is not (>= 0 and < LongestLead) || steps * _leadUnit.TotalHours >= LongestLead)
        {
            throw _table.Fault(row, _lead, "the lead is missing or negative. Correct it.");
        }

        var lead = TimeSpan.FromSeconds(Math.Round(steps * _leadUnit.TotalSeconds));
        return new(_references?.Read(row) ?? _validTimes!.Read(row) - lead, lead);
    }

    private double LabelOf(Row row, Column? index) => index is null || row[index] == "" ? 0 : _numbers.Read(row, index);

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

        TimeSpan? window = column.Window
            ?? (column.Type.Statistic == Statistic.Sum && _table.Options.SumWindow is null ? group.Key.Lead : null);
        return new(column.Type, group.Key with { Window = window }, stations, labels, values, _table.File.Name);
    }

    [GeneratedRegex(
        "^(?<name>.*?)(?:(?:^|[_ .-])(?:(?:member|mem|mbr|ensemble|ens|pf|m|e|)[_ "
            + ".-]?(?<number>[0-9]{1,4})|control|ctrl|cf))$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex MemberSuffix();

    private sealed record ValueColumn(
        Column Column,
        FieldType Type,
        TimeSpan? Window,
        double? Member,
        List<Value> Values
    )
    {
        public Column? Index { get; init; }
    }

    private readonly record struct Value(FieldTime Time, double Label, int Point, float Number, int Line);
}
