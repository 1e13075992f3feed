using PPSuite.Engine.Sources;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Alignment;

/// <summary>What observations call the variable of a forecast.</summary>
internal static class ObservedNames
{
    /// <summary>
    /// The variable's name, and before it its name with the forecast's own window where that is always the same.
    /// </summary>
    public static string[] For(ForecastSource forecasts)
    {
        if (forecasts.Main.Name is not { Window: null } name)
        {
            return [forecasts.Main.Quantity.Name];
        }

        TimeSpan?[] windows = [.. forecasts.Windows.Values.Where(window => window != TimeSpan.Zero).Distinct()];
        if (name.Variable.Statistic == Statistic.Sum && windows.Length > 1)
        {
            throw new InputException(
                $"{name} is the sum since the start of the run, which no observation measures. "
                    + $"Name a window, as in --variable {name.Variable.Name}6 or {name.Variable.Name}24."
            );
        }

        return windows is [{ } only] ? [$"{name with { Window = only }}", $"{name}"] : [forecasts.Main.Quantity.Name];
    }

    /// <summary>
    /// The name under which the reports have the variable, or can add it up. Null where they do neither.
    /// </summary>
    public static string? ColumnFor(string[] names, StationReports reports, VariableTable table)
    {
        if (table.Parse(names[0]) is not { Window: not null } windowed)
        {
            return names.FirstOrDefault(reports.Has);
        }

        if (reports.Has(names[0]) || LongerWindows.PartsOf(windowed, reports, table).Length > 0)
        {
            return names[0];
        }

        // Where reports state their windows, one of another length must not stand in.
        bool hasOtherWindows = reports.Columns.Any(column =>
            table.Parse(column.Name) is { Window: not null } other && other.Variable == windowed.Variable
        );
        return hasOtherWindows ? null : names.FirstOrDefault(reports.Has);
    }
}
