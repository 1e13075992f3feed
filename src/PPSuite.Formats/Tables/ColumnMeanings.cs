using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Tables;

/// <summary>The variable that a header names, and the units that the header states or implies.</summary>
internal sealed record Meaning(string Name, VariableName? Known, string? Units);

internal static class ColumnMeanings
{
    private const double LeastHectopascals = 50;

    // Headers that also fix a time window: the Iowa Environmental Mesonet's, NOAA's and DWD's.
    private static readonly Dictionary<string, (string Name, string? Units)> Windowed = new()
    {
        ["p01i"] = ("tp1", "in"),
        ["p01m"] = ("tp1", "mm"),
        ["precipin"] = ("tp1", "in"),
        ["pcp3hrin"] = ("tp3", "in"),
        ["pcp6hrin"] = ("tp6", "in"),
        ["pcp24hrin"] = ("tp24", "in"),
        ["r1"] = ("tp1", "mm"),
        ["rws10"] = ("tp10min", "mm"),
        ["precipitationamountlasthour"] = ("tp1", null),
        ["precipitationamountlast3hours"] = ("tp3", null),
        ["precipitationamountlast6hours"] = ("tp6", null),
        ["precipitationlast12hours"] = ("tp12", null),
        ["precipitationamountlast24hours"] = ("tp24", null),
        ["maximumtemperaturelast12hours2metersaboveground"] = ("tmax12", null),
        ["minimumtemperaturelast12hours2metersaboveground"] = ("tmin12", null),
    };

    /// <summary>True for a column of running totals since the last routine report.</summary>
    public static bool IsRunningHourlySum(Column column) => column.Key is "p01i" or "p01m" or "precipin";

    public static Meaning Of(Column column, ReadOptions options, Table? table = null)
    {
        foreach ((string name, string header) in options.Columns)
        {
            if (header == column.Header || Column.Of(0, header).Key == column.Key)
            {
                VariableName? named = options.Variables.Parse(name);
                return new(
                    named?.ToString() ?? name,
                    named,
                    column.Readings().Select(reading => reading.Units).FirstOrDefault(units => units is not null)
                );
            }
        }

        foreach ((string name, string? units) in column.Readings())
        {
            if (Find(name, options.Variables) is var (known, implied) && !options.Columns.ContainsKey(known.ToString()))
            {
                // The Mesonet gives gusts in the units of its sknt column, and says so nowhere in the file.
                bool isMesonetGust = column.Key == "gust" && table?.Find("", "valid") is not null;
                return new(known.ToString(), known, units ?? implied ?? (isMesonetGust ? "kt" : null));
            }
        }

        return new(column.Name, null, column.Units);
    }

    /// <summary>
    /// The way from a column's values to the units in which they are held. Without stated units, only one may be
    /// plausible.
    /// </summary>
    private static (VariableName Name, string? ImpliedUnits)? Find(string name, VariableTable table)
    {
        string key = Column.KeyOf(name);
        if (Windowed.TryGetValue(key, out (string Name, string? Units) windowed))
        {
            return (table.Parse(windowed.Name)!, windowed.Units);
        }

        // In a table T2 is more likely a second thermometer than 2 hPa.
        VariableName? parsed = table.Parse(name) ?? table.Parse(name.Replace(' ', '_'));
        if (parsed is not (null or { Variable.IsOnPressure: true, Hectopascals: < LeastHectopascals }))
        {
            return (parsed, null);
        }

        foreach (Variable variable in table.All.Where(variable => !variable.IsOnPressure))
        {
            string[] headers = [.. variable.Columns, variable.StandardName ?? variable.Name, variable.Title];
            foreach (string[] nameAndUnits in headers.Select(header => header.Split('=')))
            {
                if (Column.KeyOf(nameAndUnits[0]) == key)
                {
                    return (new(variable), nameAndUnits.ElementAtOrDefault(1));
                }
            }
        }

        return null;
    }
}
