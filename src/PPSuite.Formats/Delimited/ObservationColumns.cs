using PPSuite.Formats.Files;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// Gathers a table's values column by column, because their units can be judged only once all are there.
/// </summary>
internal sealed class ObservationColumns(Table table, ReadOptions options)
{
    // Stands for a trace of precipitation until the units are known.
    private const double TraceMark = double.PositiveInfinity;

    private readonly NumberReader _numbers = new(table, options);
    private readonly Dictionary<(string Place, Meaning Meaning), Series> _series = [];

    /// <summary>With no column, it is the one variable of a table that has a column for each station.</summary>
    public Series SeriesOf(Column? column, Meaning meaning)
    {
        string place = column is null ? table.File.Name : $"{table.File.Name}, column {Text.Quote(column.Header)}";
        if (!_series.TryGetValue((place, meaning), out Series? series))
        {
            series = new(meaning, IsRunningSum: column is not null && ColumnMeanings.IsRunningHourlySum(column));
            _series[(place, meaning)] = series;
        }

        return series;
    }

    public void Add(Series series, int report, Row row, Column column)
    {
        double value = Read(series.Meaning, row, column);
        if (!double.IsNaN(value))
        {
            series.Values.Add((report, value));
        }
    }

    /// <summary>Puts all that was gathered into the reports, in the units in which it is held.</summary>
    public void MoveTo(StationReports reports)
    {
        foreach (((string place, Meaning meaning), Series series) in _series)
        {
            (Conversion conversion, string units) = UnitsOf(series, place);
            reports.Declare(meaning.Name, units);
            foreach ((int report, double value) in series.Values)
            {
                reports.Set(report, meaning.Name, Held(value, meaning.Known?.Variable, conversion));
            }

            if (series.IsRunningSum)
            {
                reports.KeepRoutineSums(meaning.Name, series.Values.Select(each => each.Report));
            }
        }
    }

    private static double Held(double value, Variable? variable, Conversion conversion)
    {
        if (value == TraceMark)
        {
            return StationReports.Trace;
        }

        return IsMark(value, variable, conversion) ? double.NaN : conversion.Apply(value);
    }

    /// <summary>
    /// 999.9 is a real pressure and 9999 a real visibility; nowhere is 999.9 a real sum or -99 a real temperature.
    /// </summary>
    private static bool IsMark(double value, Variable? variable, Conversion conversion)
    {
        if (!MissingMarks.IsSentinel(value))
        {
            return false;
        }

        if (variable is null)
        {
            return value < -99.99 || (value >= 999.9 && value % 1 != 0);
        }

        return value < 0
            || !variable.IsPlausible(conversion.Apply(value))
            || (value >= 999 && variable.Statistic == Statistic.Sum);
    }

    private double Read(Meaning meaning, Row row, Column column)
    {
        string cell = row[column];
        if (meaning.Known?.Variable.Statistic == Statistic.Sum && cell.ToLowerInvariant() is "t" or "tr" or "trace")
        {
            return TraceMark;
        }

        // A column that nobody asked for, and that we do not know, may well hold words.
        if (meaning.Known is null && options.Variable != meaning.Name)
        {
            return _numbers.TryRead(row, column, cell) ?? double.NaN;
        }

        return meaning.Name switch
        {
            "wdir10" when cell == "VRB" => double.NaN,
            "vis" => _numbers.TryRead(row, column, cell.TrimEnd('+')) ?? _numbers.Read(row, column),
            _ => _numbers.Read(row, column),
        };
    }

    private (Conversion Conversion, string Units) UnitsOf(Series series, string place)
    {
        try
        {
            return ColumnUnits.Resolve(
                series.Meaning,
                series.Values.Select(each => each.Value).Where(double.IsFinite),
                place,
                options
            );
        }
        catch (InputException error) when (options.Doubts is not null)
        {
            options.Doubts.Add(error.Message);
            return (Conversion.None, "unknown");
        }
    }

    public sealed record Series(Meaning Meaning, bool IsRunningSum)
    {
        public List<(int Report, double Value)> Values { get; } = [];
    }
}
