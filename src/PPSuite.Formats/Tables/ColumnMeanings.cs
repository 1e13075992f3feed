namespace PPSuite.Formats;

/// <summary>The variable that a header names, and the units that the header states or implies.</summary>
internal sealed record Meaning(string Name, VariableName? Known, string? Units);

internal static class ColumnMeanings
{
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
                return new(named?.ToString() ?? name, named, column.Readings().Select(reading => reading.Units).FirstOrDefault(units => units is not null));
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

    /// <summary>The way from a column's values to the units in which they are held. Without stated units, only one may be plausible.</summary>
    public static (Conversion Conversion, string Units) Resolve(Meaning meaning, IReadOnlyList<double> values, string place, ReadOptions options)
    {
        string? units = options.UnitsOf(meaning.Name) ?? meaning.Units;
        if (meaning.Known?.Variable is not { } variable)
        {
            return units is null ? (Conversion.None, "1") : (Units.Between(units, Units.Held(units))!.Value, Units.Held(units));
        }

        double[] real = [.. values.Where(value => !double.IsNaN(value) && !NumberReader.IsSentinel(value)).Take(100_000)];
        double Share(string candidate) => Units.Between(candidate, variable.Units) is { } conversion && real.Length > 0 ? real.Average(value => variable.IsPlausible(conversion.Apply(value)) ? 1.0 : 0) : 1;
        string cure = $"State them in the header, as in '{meaning.Name} [{variable.Units}]', or pass --observation-units {meaning.Name}=UNITS.";
        if (units is null)
        {
            string[] fitting = [.. Units.Like(variable.Units).Where(candidate => Share(candidate) > 0.9)];
            units = real.Length == 0 ? variable.Units : fitting.Length == 1 ? fitting[0] : throw new InputException(
                $"{place}: the units are not stated, and values such as {real[0]} {(fitting.Length == 0 ? $"fit none for {variable.Title}" : $"could be in {string.Join(" or ", fitting)}")}. {cure}");
        }

        Conversion found = Units.Between(units, variable.Units)
            ?? throw new InputException($"{place}: {Text.Quote(units)} are not units of {variable.Title}, which needs one of {Text.Some(Units.Like(variable.Units), 12)}. {cure}");
        return Share(units) >= 0.5 ? (found, variable.Units) : throw new InputException(
            $"{place}: values such as {real.First(value => !variable.IsPlausible(found.Apply(value)))} {units} cannot be {variable.Title}, so the units are wrong. {cure}");
    }

    private static (VariableName, string?)? Find(string name, VariableTable table)
    {
        string key = Column.KeyOf(name);
        if (Windowed.TryGetValue(key, out var windowed))
        {
            return (table.Parse(windowed.Name)!, windowed.Units);
        }

        // In a table T2 is more likely a second thermometer than 2 hPa.
        if ((table.Parse(name) ?? table.Parse(name.Replace(' ', '_'))) is { } parsed && parsed is not { Variable.IsOnPressure: true, Hectopascals: < 50 })
        {
            return (parsed, null);
        }

        return table.All.Where(variable => !variable.IsOnPressure)
            .SelectMany(variable => variable.Columns.Append(variable.StandardName ?? variable.Name).Append(variable.Title).Select(entry => (variable, parts: entry.Split('='))))
            .Where(entry => Column.KeyOf(entry.parts[0]) == key)
            .Select(entry => ((VariableName, string?)?)(new(entry.variable), entry.parts.ElementAtOrDefault(1))).FirstOrDefault();
    }
}
