using System.Numerics.Tensors;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Observations;

/// <summary>Sums and extremes over a window from reports of shorter ones, where none is missing.</summary>
internal static class LongerWindows
{
    /// <summary>Routine reports are not always made at the very same minute.</summary>
    private const double MostShareOfPartOff = 0.2;

    /// <summary>The columns whose windows add up to that of a name, the longest first.</summary>
    public static VariableName[] PartsOf(VariableName name, StationReports reports, VariableTable table) =>
        [
            .. reports
                .Columns.Select(column => table.Parse(column.Name))
                .OfType<VariableName>()
                .Where(part => IsPartOf(part, name))
                .OrderByDescending(part => part.Window),
        ];

    private static bool IsPartOf(VariableName part, VariableName whole) =>
        part.Variable == whole.Variable
        && part.Window is { } shorter
        && whole.Window is { } longer
        && shorter < longer
        && longer.Ticks % shorter.Ticks == 0;

    /// <summary>
    /// A series for each station. What was reported for the whole window stands, and its parts fill the gaps.
    /// </summary>
    public static StationSeries[] Of(VariableName name, StationReports reports, VariableTable table)
    {
        StationSeries[] series = reports.Has(name.ToString())
            ? reports.Series(name.ToString())
            : [.. reports.Stations.Stations.Select(_ => new StationSeries([], []))];
        foreach (VariableName part in PartsOf(name, reports, table))
        {
            foreach ((int station, StationSeries parts) in reports.Series(part.ToString()).Index())
            {
                series[station] = Filled(series[station], parts, name, part.Window!.Value);
            }
        }

        return series;
    }

    private static StationSeries Filled(StationSeries own, StationSeries parts, VariableName name, TimeSpan step)
    {
        DateTime[] ends =
        [
            .. parts.Times.Distinct().Where(end => float.IsNaN(own.Nearest(end, MostShareOfPartOff * step))),
        ];
        var values = new float[ends.Length];
        var window = new float[(int)(name.Window!.Value / step)];
        for (int at = 0; at < ends.Length; at++)
        {
            for (int part = 0; part < window.Length; part++)
            {
                window[part] = parts.Nearest(ends[at] - (window.Length - 1 - part) * step, MostShareOfPartOff * step);
            }

            // Each of these is NaN if any part is.
            values[at] = name.Variable.Statistic switch
            {
                Statistic.Maximum => TensorPrimitives.Max<float>(window),
                Statistic.Minimum => TensorPrimitives.Min<float>(window),
                Statistic.Average => TensorPrimitives.Average<float>(window),
                _ => Total(window),
            };
        }

        return StationSeries.Join([own, StationSeries.WithoutGaps(ends, values)]);
    }

    /// <summary>Traces add up to a trace.</summary>
    private static float Total(float[] amounts)
    {
        const float Trace = (float)StationReports.Trace;
        float measured = amounts.Where(amount => amount != Trace).Sum();
        return measured == 0 && amounts.Contains(Trace) ? Trace : measured;
    }
}
