using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// The values that a table has of one variable in one role, gathered row by row and then made into fields.
/// </summary>
internal sealed class ForecastSeries(Table table, Column column, FieldType type, TimeSpan? window)
{
    private readonly OrderedDictionary<double, double> _labels = [];
    private readonly Dictionary<FieldTime, List<Value>> _byTime = [];

    public FieldType Type => type;

    /// <summary>True where the labels may be quantiles' levels from 0 to 1, and not percentiles.</summary>
    public bool MayHaveFractions { get; init; }

    public void Add(Row row, FieldTime time, double label, int point, float number)
    {
        if (_labels.TryAdd(label, label, out int layer) && _labels.Count > Limits.Members)
        {
            throw table.Fault(
                row,
                column,
                $"there are more than the limit of {Limits.Members:N0} members. Check their numbers."
            );
        }

        if (!_byTime.TryGetValue(time, out List<Value>? values))
        {
            values = [];
            _byTime[time] = values;
        }

        values.Add(new(layer, point, number, row.Line));
    }

    public IEnumerable<Field> Fields(StationSet stations)
    {
        bool areFractions = MayHaveFractions && _labels.Keys.All(label => label <= 1);
        double[] labels = [.. _labels.Keys.Select(label => areFractions ? Math.Round(100 * label, 9) : label)];
        return _byTime.Select(each => Assemble(each.Key, each.Value, labels, stations));
    }

    private MemoryField Assemble(FieldTime time, List<Value> given, double[] allLabels, StationSet stations)
    {
        double[] labels = [.. given.Select(value => value.Layer).Distinct().Select(layer => allLabels[layer]).Order()];
        var values = new float[checked(labels.Length * stations.Count)];
        Array.Fill(values, float.NaN);
        foreach (Value value in given)
        {
            int at = Array.BinarySearch(labels, allLabels[value.Layer]) * stations.Count + value.Point;
            if (!float.IsNaN(values[at]) && values[at] != value.Number)
            {
                throw table.Fault(
                    new(value.Line, []),
                    column,
                    $"an earlier row gives {values[at]} for the same station, time and member. "
                        + "Remove one, or add a member column."
                );
            }

            values[at] = value.Number;
        }

        bool isRunTotal = type.Statistic == Statistic.Sum && table.Options.SumWindow is null;
        TimeSpan? length = time.Window ?? window ?? (isRunTotal ? time.Lead : null);
        return new(type, time with { Window = length }, stations, labels, values, table.Name);
    }

    private readonly record struct Value(int Layer, int Point, float Number, int Line);
}
