using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// A column of forecast values. Its layer is its own label, or else that in the row's <c>Index</c> column.
/// </summary>
internal sealed record ForecastColumn(Column Column, ForecastSeries Series, double? Label, Column? Index);

/// <summary>
/// What the value columns of a forecast table hold. A header says it, or the row's cells of variable and units do.
/// </summary>
internal sealed class ForecastColumns
{
    private const string Unnamed = "fcst";

    private readonly Table _table;
    private readonly Column? _member;
    private readonly Column? _level;
    private readonly Column? _threshold;
    private readonly Column? _units;
    private readonly Column[] _names;
    private readonly Column[] _values;

    /// <summary>Those of a wide table, one for each variable.</summary>
    private readonly Column[] _ownUnits;
    private readonly Dictionary<Column, LayerHeader> _layers;
    private readonly Dictionary<(string Names, string Units, bool HasPeriod), ForecastColumn[]> _described = [];

    /// <summary><paramref name="taken"/> are the columns of stations and times.</summary>
    public ForecastColumns(Table table, IEnumerable<Column?> taken)
    {
        Header header = table.Header;
        _table = table;
        _member = header.Find("member", "member", "number", "realization", "ensemblemember");
        _level = header.Find("percentile", "percentile", "quantile", "quantilelevel", "tau");
        _threshold = header.Find("threshold", "threshold");
        _units = header.Find("units", "unit", "units");
        _names =
        [
            .. new[]
            {
                header.Find("variable", [.. UsualKeys.Variable, "diagnostic"]),
                header.Find("", "cfname"),
            }.OfType<Column>(),
        ];
        _ownUnits = _member is null && _level is null ? [.. table.Columns.Where(WideHeader.IsOfUnits)] : [];
        _values =
        [
            .. table
                .Columns.Except([.. taken, .. _names, .. _ownUnits, _member, _level, _threshold, _units])
                .OfType<Column>()
                .Where(column =>
                    !StationColumns.IsPlace(column)
                    && column.Name != "sector"
                    && !column.Name.EndsWith("_threshold", StringComparison.Ordinal)
                    && !IsIndexOfCategories(column)
                ),
        ];
        _layers =
            _member is null && _level is null
                ? LayerHeaders.Of([.. _values.Where(column => PartOf(column) is null)], table)
                : [];
    }

    public IEnumerable<ForecastSeries> Series =>
        _described.Values.SelectMany(columns => columns).Select(column => column.Series).Distinct();

    public ForecastColumn[] In(Row row, bool hasPeriod)
    {
        var key = (
            _names.Length == 0 ? "" : string.Join('\n', _names.Select(column => row[column])),
            _ownUnits.Length == 0
                ? row[_units]
                : string.Join('\n', _ownUnits.Append(_units).Select(column => row[column])),
            hasPeriod
        );
        if (!_described.TryGetValue(key, out ForecastColumn[]? columns))
        {
            Dictionary<FieldType, ForecastSeries> shared = [];
            columns = [.. _values.Select(column => Describe(column, row, hasPeriod, shared)).OfType<ForecastColumn>()];
            _described[key] = columns;
        }

        return columns;
    }

    private static bool IsIndexOfCategories(Column column) =>
        column.Name.EndsWith("_category", StringComparison.Ordinal) && PartOf(column) is null;

    private static ProductPart? PartOf(Column column) =>
        Enum.GetValues<Role>()
            .Select(role => new ProductPart(role, []))
            .FirstOrDefault(each => each.Suffix != "" && column.Name.EndsWith(each.Suffix, StringComparison.Ordinal));

    /// <summary>
    /// Null for a column that holds no forecast. The columns of one variable's layers share a series.
    /// </summary>
    private ForecastColumn? Describe(
        Column column,
        Row row,
        bool hasPeriod,
        Dictionary<FieldType, ForecastSeries> shared
    )
    {
        WideHeader? wide = WideHeader.Of(column, _ownUnits, row);
        ProductPart? part = wide is null ? PartOf(column) : new(wide.Role, []);
        LayerHeader? layer = wide is null
            ? _layers.GetValueOrDefault(column)
            : new(wide.Variable, wide.Role, wide.Label);
        column = wide is null ? column : column with { Units = part!.IsDimensionless ? "1" : wide.Units };
        string name = layer?.Name ?? column.Name[..^(part?.Suffix.Length ?? 0)];
        bool isBareValue = name == "" ? layer is not null : Text.Key(name) is "value" or "forecast" or Unnamed;
        Meaning meaning = isBareValue
            ? NamedIn(row, column, name, hasPeriod)
            : ColumnMeanings.Of(Column.Of(column.Index, name) with { Units = column.Units }, _table.Header);
        if (part is { Role: Role.Event or Role.Category })
        {
            // An event that is called rain is no amount of rain.
            meaning = new(name, null, column.Units);
        }

        Variable? variable = meaning.Known?.Variable;
        if (variable is null && column.Units is null && !isBareValue)
        {
            return null;
        }

        bool isOfQuantiles = _level is not null && _member is null;
        Role role = part?.Role ?? layer?.Role ?? (isOfQuantiles ? Role.Percentile : Role.Member);
        string axis = part?.ThresholdName ?? "threshold";
        Column? threshold = _table.Columns.FirstOrDefault(other => other.Name == axis || other.Name == $"{name}_{axis}")
            ?? _threshold;
        var type = new FieldType(
            meaning.Name,
            variable?.Title ?? "",
            variable is { IsOnPressure: true } ? Level.AtPressure(meaning.Known!.Hectopascals) : Level.Unstated,
            variable?.Statistic ?? Statistic.Instant,
            meaning.Units ?? meaning.Rule?.Units ?? "",
            variable
        )
        {
            Role = role,
            ThresholdUnits = wide?.Units ?? threshold?.Units ?? "",

            // In our own tables, tp is the sum since the start of the run.
            IsTakenForRunTotal =
                meaning.Known is { Variable.Statistic: Statistic.Sum, Window: null }
                && name != meaning.Name
                && !hasPeriod
                && _table.Options.SumWindow is null,
        };
        Column? index = role switch
        {
            Role.Member => _member,
            Role.Percentile => _level,
            _ when type.IsProbability => threshold,
            Role.Sector => _table.Header.Find("sector", "sector"),
            _ => null,
        };
        if (layer is null || !shared.TryGetValue(type, out ForecastSeries? series))
        {
            series = new(_table, column, type, meaning.Known?.Window)
            {
                MayHaveFractions = part is null && isOfQuantiles,
            };
            shared[type] = series;
        }

        return new(column, series, layer?.Label, index);
    }

    /// <summary>
    /// A value whose header names no variable is of the one that its row names, or else of the one that is asked for.
    /// </summary>
    private Meaning NamedIn(Row row, Column column, string header, bool hasPeriod)
    {
        string? units = row[_units] == "" ? column.Units : row[_units];
        string[] names = [.. _names.Select(each => row[each]).Where(name => name != "")];
        if (names.Length == 0)
        {
            names = [header == Unnamed ? Unnamed : _table.Options.Variable ?? Unnamed];
        }

        // The air temperature over a period is some statistic of it, and not t2m.
        bool Fits(Meaning meaning) =>
            meaning.Known is { } known && !(hasPeriod && known.Variable.Statistic == Statistic.Instant);
        Meaning? named = names
            .Select(name => ColumnMeanings.Of(Column.Of(column.Index, name), _table.Header))
            .FirstOrDefault(Fits);
        return named is null ? new(names[0], null, units) : named with { Units = units ?? named.Units };
    }
}
