using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.NetCdf;

/// <summary>What a NetCDF variable holds, from its name and its CF attributes.</summary>
internal static partial class NcIdentity
{
    /// <summary>The window is the one that the name or the cell methods state.</summary>
    public static (FieldType Type, TimeSpan? Window) Of(
        NcVariable data,
        NcCoordinates coordinates,
        Level level,
        VariableTable table
    )
    {
        (string name, string standardName, Role role) = Meaning(data, coordinates);
        if (role is Role.Event or Role.Category)
        {
            return (OfEvents(data, name, role, coordinates), null);
        }

        Match overTime = TimeMethod().Match(data.Attributes["cell_methods"]);
        string stepType = data.Attributes[
            data.Attributes.Has(NamedLevels.StepType) ? NamedLevels.StepType : "GRIB_stepType"
        ];
        Statistic statistic = StatisticOf(overTime.Success ? overTime.Groups["method"].Value : stepType);
        StandIn? standIn = StandInOf(data, name, level, statistic, coordinates, table);
        VariableName? named = NamedOnLevel(name, level, table);
        if (named is { Variable.IsOnPressure: true } && level == Level.Unstated)
        {
            level = Level.AtPressure(named.Hectopascals);
        }

        if (named is null && level == Level.Unstated && standardName != "")
        {
            level = NamedLevels.Of(data, name, standardName, table);
        }

        Variable? variable = named is null
            ? ByStandardName(name, standardName, level, statistic, table)
            : table.Refine(named.Variable, statistic);
        if (level == Level.Unstated && IsSurfaceGeopotential(data, name))
        {
            variable = table["orog"];
        }

        // Hourly means of wind and the like, as stations report them, are still the variable that they are named as.
        if (statistic == Statistic.Average && coordinates[Coordinate.Station] is not null)
        {
            variable ??= named?.Variable;
        }

        string[] titles = [data.Attributes["long_name"], data.Attributes["description"], standardName];
        bool hasUnitsOfFile = data.Units == "" && name is "fcst" or "obs" or "ensemble";
        var type = new FieldType(
            name,
            titles.FirstOrDefault(title => title != "", ""),
            level,
            variable is { Statistic: not Statistic.Instant } ? variable.Statistic : statistic,
            hasUnitsOfFile ? data.File.Attributes["units"] : data.Units,
            variable
        )
        {
            Role = role,
            StandardName = standardName,
            IsLevelAssumed =
                named is null && level == Level.Unstated && NamedLevels.IsOnManyLevels(standardName, table),
            StandIn = variable is null || data.Units == "" ? standIn : null,
            Origin = MemberOrigins.Named(data.Attributes[MemberOrigins.Attribute]),
            ThresholdUnits = coordinates[Coordinate.Threshold]?.Units ?? "",
            IsGridRelative =
                (
                    (variable ?? standIn?.Name.Variable) is { IsWindComponent: true }
                    || standardName is "x_wind" or "y_wind"
                ) && IsAlongGrid(data, standardName),
        };
        // The interval of an extreme or a mean is that of its samples, except in the products of PPSuite 1.0 and 1.1.
        bool isOurs = data.File.Attributes["source"].StartsWith("PPSuite", StringComparison.Ordinal);
        TimeSpan? interval =
            isOurs || statistic == Statistic.Sum || standIn is { Translation: Translation.Rate }
                ? Durations.TryParse(overTime.Groups["interval"].Value)
                : null;
        return (type, named?.Window ?? standIn?.Name.Window ?? interval);
    }

    public static Level LevelOf(NcVariable? vertical, IReadOnlyDictionary<string, int> indices)
    {
        if (vertical is null)
        {
            return Level.Unstated;
        }

        double value = vertical.At(indices);
        if (Units.Between(vertical.Units, "hPa") is { } toHectopascals)
        {
            return Level.AtPressure(toHectopascals.Apply(value));
        }

        bool isDepth = vertical.Attributes["positive"] == "down" || vertical.Name.Contains("depth");
        if (!isDepth && Units.Between(vertical.Units, "m") is { } toMetres)
        {
            return Level.AtHeight(toMetres.Apply(value));
        }

        return new("", $"{vertical.Name} {value:G6}");
    }

    /// <summary>These are never variables of the table: an event that is called gust is no gust.</summary>
    private static FieldType OfEvents(NcVariable data, string name, Role role, NcCoordinates coordinates) =>
        new(name, data.Attributes["long_name"], Level.Unstated, Statistic.Instant, data.Units, Variable: null)
        {
            Role = role,
            ThresholdUnits = "1",
            CategoryNames = coordinates[Coordinate.Threshold]?.Attributes["flag_meanings"] ?? "",
        };

    private static StandIn? StandInOf(
        NcVariable data,
        string name,
        Level level,
        Statistic statistic,
        NcCoordinates coordinates,
        VariableTable table
    )
    {
        bool isRate =
            data.StandardName is "precipitation_flux" or "lwe_precipitation_rate"
            || name is "pr" or "prate" or "tprate" or "mtpr" or "avg_tprate" or "precipitation_surface";
        if (isRate)
        {
            return new(new(table["tp"]), "kg m-2 s-1", Translation.Rate);
        }

        // WeatherBench's levels are in hectopascals, and do not say so.
        bool isBareLevel = coordinates[Coordinate.Vertical] is { Name: "level", Units: "" };
        double hectopascals =
            isBareLevel && double.TryParse(level.Text.Split(' ')[^1], CultureInfo.InvariantCulture, out double number)
                ? number
                : level.Hectopascals;
        int[] codes = [.. data.Attributes.Numbers("Grib2_Parameter").Select(code => (int)code)];
        Match ofThredds = ThreddsStatistic().Match(name);
        return FieldNames.ByName(name, hectopascals, table)
            ?? FieldNames.ByGribName(
                name,
                codes,
                level,
                ofThredds.Success ? StatisticOf(ofThredds.Groups[1].Value.ToLowerInvariant()) : statistic,
                table
            );
    }

    private static Statistic StatisticOf(string method) =>
        method switch
        {
            "sum" or "accum" or "accumulation" => Statistic.Sum,
            "maximum" or "max" => Statistic.Maximum,
            "minimum" or "min" => Statistic.Minimum,
            "mean" or "avg" or "average" => Statistic.Average,
            _ => Statistic.Instant,
        };

    /// <summary>
    /// A bare T2 or U10 is a height above the ground, and a variable with levels of its own is not the one that its
    /// name suggests.
    /// </summary>
    private static VariableName? NamedOnLevel(string name, Level level, VariableTable table)
    {
        if (
            table.Parse(name) is not { } parsed
            || name.Equals(parsed.Variable.StandardName, StringComparison.OrdinalIgnoreCase)
        )
        {
            return null;
        }

        bool fitsLevel =
            level == Level.Unstated || level == Level.Surface || parsed.Variable.Levels.Contains(level.Kind);
        return fitsLevel ? parsed : null;
    }

    private static Variable? ByStandardName(
        string name,
        string standardName,
        Level level,
        Statistic statistic,
        VariableTable table
    )
    {
        static bool Answers(Variable variable, string word) =>
            variable.IsCalled(word) || variable.Generic.Contains(word);
        bool Fits(Variable variable) => variable.StandardName == standardName || Answers(variable, standardName);
        if (level == Level.Unstated)
        {
            return table.Refine(
                table.All.FirstOrDefault(variable => !variable.IsOnPressure && Fits(variable)),
                statistic
            );
        }

        // The extremes of temperature share its standard name, and may be coded on the surface.
        bool IsExtremeOfInstant(Variable variable) =>
            statistic == Statistic.Instant
            && variable.ExtremeOf is { } instants
            && table[instants].StandardName == standardName;
        return table.Find(level, statistic, variable =>
            (Fits(variable) && !IsExtremeOfInstant(variable)) || Answers(variable, name)
        );
    }

    private static bool IsSurfaceGeopotential(NcVariable data, string name) =>
        name == "z" && data.Attributes["GRIB_typeOfLevel"] is "" or "surface" && Units.Spelling(data.Units) == "m2 s-2";

    private static bool IsAlongGrid(NcVariable data, string standardName)
    {
        bool isWrf = data.File.Attributes.Has("MAP_PROJ");
        return standardName is "x_wind" or "y_wind" or "grid_eastward_wind" or "grid_northward_wind"
            || isWrf
            || data.Attributes.Number("GRIB_uvRelativeToGrid") == 1;
    }

    /// <summary>The names of the quantity, without the suffix that says what form of it this is.</summary>
    private static (string Name, string StandardName, Role Role) Meaning(NcVariable data, NcCoordinates coordinates)
    {
        if (coordinates[Coordinate.Threshold] is { } threshold)
        {
            return (
                ProbabilitySuffix().Replace(data.Name, ""),
                threshold.StandardName,
                ProbabilityRole(data, threshold, coordinates)
            );
        }

        if (coordinates[Coordinate.Percentile] is not null)
        {
            return (Without(data.Name, "_percentile"), data.StandardName, Role.Percentile);
        }

        string methods = data.Attributes["cell_methods"];
        string gribType = data.Attributes["GRIB_dataType"];
        if (methods.Contains("realization: mean") || gribType == "em")
        {
            return (Without(data.Name, "_mean"), data.StandardName, Role.Mean);
        }

        if (methods.Contains("realization: standard_deviation") || gribType == "es")
        {
            return (Without(data.Name, "_sd"), data.StandardName, Role.Spread);
        }

        bool isProbability = data.Attributes["long_name"].StartsWith("probability of ", StringComparison.Ordinal);
        bool isEvent = isProbability && data.Name.EndsWith("_probability", StringComparison.Ordinal);
        if (isEvent && !data.Attributes.Has("radius_of_vicinity_km"))
        {
            return (Without(data.Name, "_probability"), data.StandardName, Role.Event);
        }

        if (
            data.Name.EndsWith("_observed", StringComparison.Ordinal)
            && data.Attributes["long_name"].StartsWith(NcMeaning.Observed, StringComparison.Ordinal)
        )
        {
            return (Without(data.Name, "_observed"), data.StandardName, Role.Observed);
        }

        if (data.Attributes["long_name"] == NcMeaning.WarningLevel)
        {
            return (data.Name, data.StandardName, Role.Level);
        }

        bool isDerived =
            methods.Contains("realization:")
            || isProbability
            || data.Attributes["long_name"].StartsWith("extreme forecast index", StringComparison.Ordinal);
        return (data.Name, data.StandardName, isDerived ? Role.Other : Role.Member);
    }

    private static Role ProbabilityRole(NcVariable data, NcVariable threshold, NcCoordinates coordinates)
    {
        // The chance of an event nearby must not be scored as that at a point.
        if (coordinates[Coordinate.Member] is { Size: > 1 } || data.Attributes.Has("radius_of_vicinity_km"))
        {
            return Role.Other;
        }

        string relation = threshold.Attributes["spp__relative_to_threshold"];
        if (relation == "equal_to")
        {
            return Role.Category;
        }

        bool isCdf = data.Name == "cdf";
        bool isBelow = relation is "less_than" or "less_than_or_equal_to" or "below" || data.Name.Contains("below");
        return Roles.OfThreshold(isBelow || isCdf, relation.EndsWith("or_equal_to", StringComparison.Ordinal) || isCdf);
    }

    private static string Without(string name, string suffix) =>
        name.EndsWith(suffix, StringComparison.Ordinal) ? name[..^suffix.Length] : name;

    [GeneratedRegex(
        @"\b(?:time|step|forecast_period|valid_time): (?<method>\w+)(?: \(interval: (?<interval>[0-9.]+ \w+))?"
    )]
    private static partial Regex TimeMethod();

    [GeneratedRegex("_probability_(?:above|below|at_least|at_most|category)$")]
    private static partial Regex ProbabilitySuffix();

    [GeneratedRegex("_(?:intervals|Hour|Minute)_([A-Za-z]+)")]
    private static partial Regex ThreddsStatistic();
}
