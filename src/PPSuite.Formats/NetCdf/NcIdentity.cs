using System.Text.RegularExpressions;

namespace PPSuite.Formats;

/// <summary>What a NetCDF variable holds, from its name and its CF attributes.</summary>
internal static partial class NcIdentity
{
    /// <summary>The window is the one that the name or the cell methods state.</summary>
    public static (FieldType Type, TimeSpan? Window) Of(NcVariable data, NcCoordinates coordinates, Level level, VariableTable table)
    {
        (string name, string standardName, Role role) = Meaning(data, coordinates);
        Match overTime = TimeMethod().Match(data.Attributes["cell_methods"]);
        Statistic statistic = (overTime.Success ? overTime.Groups[1].Value : data.Attributes["GRIB_stepType"]) switch
        {
            "sum" or "accum" => Statistic.Sum,
            "maximum" or "max" => Statistic.Maximum,
            "minimum" or "min" => Statistic.Minimum,
            "mean" or "avg" => Statistic.Average,
            _ => Statistic.Instant,
        };

        // A bare T2 or U10 is a height above the ground, and a variable with levels of its own is not the one that its name suggests.
        VariableName? named = table.Parse(name) is { } parsed && !name.Equals(parsed.Variable.StandardName, StringComparison.OrdinalIgnoreCase)
            && (level == Level.Unstated || parsed.Variable.Levels.Contains(level.Kind) || level == Level.Surface) ? parsed : null;
        level = named is { Variable.IsOnPressure: true } && level == Level.Unstated ? Level.AtPressure(named.Hectopascals) : level;
        bool Fits(Variable v) => v.StandardName == standardName || v.IsCalled(standardName) || v.Generic.Contains(standardName) || (level != Level.Unstated && (v.IsCalled(name) || v.Generic.Contains(name)));
        bool isSurfaceGeopotential = level == Level.Unstated && name == "z" && data.Attributes["GRIB_typeOfLevel"] is "" or "surface" && Units.Spelling(data.Units) == "m2 s-2";
        Variable? variable = isSurfaceGeopotential ? table["orog"] : table.Refine(named?.Variable, statistic)
            ?? (named is not null ? null : level == Level.Unstated ? table.Refine(table.All.FirstOrDefault(v => !v.IsOnPressure && Fits(v)), statistic) : table.Find(level, statistic, Fits));

        // Hourly means of wind and the like, as stations report them, are still the variable that they are named as.
        variable ??= statistic == Statistic.Average && coordinates[Coordinate.Station] is not null ? named?.Variable : null;
        string units = data.Units is "" && name is "fcst" or "obs" or "ensemble" ? data.File.Attributes["units"] : data.Units;
        bool isWrf = data.File.Attributes.Has("MAP_PROJ");
        var type = new FieldType(name, new[] { data.Attributes["long_name"], data.Attributes["description"], standardName }.FirstOrDefault(text => text != "") ?? "",
            level, variable is { Statistic: not Statistic.Instant } ? variable.Statistic : statistic, units, variable)
        {
            Role = role,
            ThresholdUnits = coordinates[Coordinate.Threshold]?.Units ?? "",
            IsGridRelative = variable?.Components.Contains(variable.Name) == true
                && (standardName is "x_wind" or "y_wind" or "grid_eastward_wind" or "grid_northward_wind" || isWrf || data.Attributes.Number("GRIB_uvRelativeToGrid") == 1),
        };
        return (type, named?.Window ?? (overTime.Groups[2].Success && statistic == Statistic.Sum ? Durations.TryParse(overTime.Groups[2].Value) : null));
    }

    public static Level LevelOf(NcVariable? vertical, IReadOnlyDictionary<string, int> indices)
    {
        if (vertical is null)
        {
            return Level.Unstated;
        }

        double value = vertical.At(indices);
        return Units.Between(vertical.Units, "hPa") is { } toHectopascals ? Level.AtPressure(toHectopascals.Apply(value))
            : Units.Between(vertical.Units, "m") is { } toMetres && vertical.Attributes["positive"] != "down" && !vertical.Name.Contains("depth") ? Level.AtHeight(toMetres.Apply(value))
            : new("", $"{vertical.Name} {value:G6}");
    }

    private static (string Name, string StandardName, Role Role) Meaning(NcVariable data, NcCoordinates coordinates)
    {
        string methods = data.Attributes["cell_methods"], gribType = data.Attributes["GRIB_dataType"];
        if (coordinates[Coordinate.Threshold] is { } threshold)
        {
            bool isBelow = threshold.Attributes["spp__relative_to_threshold"] is "less_than" or "less_than_or_equal_to" or "below" || data.Name.Contains("below") || data.Name == "cdf";
            return (Without(data.Name, "_probability_above"), threshold.StandardName,
                coordinates[Coordinate.Member] is { Size: > 1 } ? Role.Other : isBelow ? Role.ProbabilityBelow : Role.ProbabilityAbove);
        }

        return coordinates[Coordinate.Percentile] is not null ? (Without(data.Name, "_percentile"), data.StandardName, Role.Percentile)
            : methods.Contains("realization: mean") || gribType == "em" ? (Without(data.Name, "_mean"), data.StandardName, Role.Mean)
            : methods.Contains("realization: standard_deviation") || gribType == "es" ? (Without(data.Name, "_sd"), data.StandardName, Role.Spread)
            : (data.Name, data.StandardName, methods.Contains("realization:") || data.Attributes["long_name"].StartsWith("extreme forecast index", StringComparison.Ordinal) ? Role.Other : Role.Member);
    }

    private static string Without(string name, string suffix) => name.EndsWith(suffix, StringComparison.Ordinal) ? name[..^suffix.Length] : name;

    [GeneratedRegex(@"\b(?:time|step|forecast_period|valid_time): (\w+)(?: \(interval: ([0-9.]+ \w+))?")]
    private static partial Regex TimeMethod();
}
