namespace PPSuite.Formats;

/// <summary>What a message holds. Numeric codes come first, because names differ by centre and by version of ecCodes.</summary>
internal static class GribIdentity
{
    private const long Missing = int.MaxValue;

    public static FieldType TypeOf(CodesHandle message, Statistic statistic, VariableTable table, bool wantsTitle)
    {
        bool isSecond = message["edition"] == 2;
        Level level = isSecond ? SecondLevel(message) : FirstLevel(message);
        (string name, string title) = (message.String("shortName") ?? "unknown", (wantsTitle ? message.String("name") : null) ?? "");
        int[] codes = isSecond
            ? [(int)message["discipline"], (int)message["parameterCategory"], (int)message["parameterNumber"]]
            : [(int)message["table2Version"], (int)message["indicatorOfParameter"]];

        // 0/1/52 is a rate unless it is accumulated.
        Variable? variable = table.Find(level, statistic, v => isSecond
            ? v.Grib2.Any(known => known.SequenceEqual(codes)) && (codes is not [0, 1, 52] || statistic == Statistic.Sum)
            : codes[0] <= 3 && v.Grib1 == codes[1]);
        string units = variable?.GribUnits ?? variable?.Units ?? message.String("units") ?? "";

        variable ??= table.Find(level, statistic, v => v.IsCalled(name) || v.Generic.Contains(name));
        if (variable is null && level == Level.Surface)
        {
            // ECMWF's GRIB1 puts 2t, 10u and their like on the surface.
            variable = table.Refine(table.Parse(name) is { Variable.IsOnPressure: false } parsed ? parsed.Variable : null, statistic);
        }

        if (variable is { Statistic: not Statistic.Instant } && (statistic == Statistic.Other || variable.Statistic == Statistic.Sum))
        {
            statistic = variable.Statistic;
        }

        Role role = RoleOf(message, isSecond);
        bool isProbability = role is Role.ProbabilityAbove or Role.ProbabilityBelow;
        units = units == "unknown" ? "" : units;
        return new(name is "unknown" or "~" ? "p" + string.Join('_', codes) : name, title == "unknown" ? variable?.Title ?? "" : title, level, statistic, isProbability ? "%" : units, variable)
        {
            Role = role,
            ThresholdUnits = isProbability ? units : "",
            IsGridRelative = (message.Long("resolutionAndComponentFlags") & 0x08) > 0 && message.String("gridType") is not ("regular_ll" or "regular_gg" or "reduced_gg")
                && (variable?.Components.Contains(variable.Name) ?? name is "u" or "v"),
            Grib2 = isSecond ? (codes[0], codes[1], codes[2], message.Long("typeOfFirstFixedSurface") ?? 1,
                message.Long("scaleFactorOfFirstFixedSurface") ?? Missing, message.Long("scaledValueOfFirstFixedSurface") ?? Missing) : null,
        };
    }

    /// <summary>The member's number, the percentile or the threshold.</summary>
    public static double LabelOf(CodesHandle message, Role role) => role switch
    {
        Role.Member => message.Long("perturbationNumber") ?? message.Long("number") ?? 0,
        Role.Percentile => message.Long("percentileValue") ?? 0,
        Role.ProbabilityAbove or Role.ProbabilityBelow => Scaled(message, message["probabilityType"] is 0 or 3 ? "LowerLimit" : "UpperLimit"),
        _ => 0,
    };

    private static Role RoleOf(CodesHandle message, bool isSecond)
    {
        if (isSecond && message.Long("derivedForecast") is { } derived)
        {
            return derived switch { 0 or 1 => Role.Mean, 2 or 4 => Role.Spread, _ => Role.Other };
        }

        if (isSecond && message.Long("probabilityType") is { } probability)
        {
            return probability switch { 1 or 3 => Role.ProbabilityAbove, 0 or 4 => Role.ProbabilityBelow, _ => Role.Other };
        }

        if (isSecond && message.Long("percentileValue") is not null)
        {
            return Role.Percentile;
        }

        // Generating processes 5 to 7 are probabilities and errors; NCEP marks its GRIB1 ensemble products in a local section.
        if (isSecond ? message.Long("quantileValue") is not null || message.Long("typeOfGeneratingProcess") is 5 or 6 or 7 : message.Long("identificationOfOriginatingGeneratingCentre") == 7 && message.Long("productIdentifier") > 2)
        {
            return Role.Other;
        }

        return (message.String("marsType") ?? message.String("dataType")) switch
        {
            "em" or "taem" => Role.Mean,
            "es" or "taes" => Role.Spread,
            "ep" or "fp" or "efi" or "efic" or "sot" or "cm" or "cs" or "pb" or "pd" or "cd" or "ses" or "ea" or "ef" => Role.Other,
            _ => Role.Member,
        };
    }

    private static Level FirstLevel(CodesHandle message) => (message["indicatorOfTypeOfLevel"], message.Long("level") ?? 0) switch
    {
        (1, _) => Level.Surface,
        (100, var hectopascals) => Level.AtPressure(hectopascals),
        (210, var pascals) when message["centre"] == 98 => Level.AtPressure(pascals / 100.0),
        (102, _) or (103, 0) => new("sea", "mean sea level"),
        (105, var metres) => Level.AtHeight(metres),
        (200, _) => new("column", "whole column"),
        _ => Unnamed(message),
    };

    private static Level SecondLevel(CodesHandle message)
    {
        (long type, long second, double value) = (message.Long("typeOfFirstFixedSurface") ?? 255, message.Long("typeOfSecondFixedSurface") ?? 255, Scaled(message, "FirstFixedSurface"));
        return (type, second) switch
        {
            (1, 8) or (10 or 200, _) => new("column", "whole column"),
            (1, 255 or 101) => Level.Surface,
            (100, 255) => Level.AtPressure(value / 100),
            (101, 255) => new("sea", "mean sea level"),
            (102, 255) when value == 0 => new("sea", "mean sea level"),
            (103, 255) => Level.AtHeight(value),
            _ => Unnamed(message),
        };
    }

    private static Level Unnamed(CodesHandle message)
    {
        bool isSecond = message["edition"] == 2;
        string type = message.String("typeOfLevel") is { } known and not "unknown" ? known : $"type{message.Long(isSecond ? "typeOfFirstFixedSurface" : "indicatorOfTypeOfLevel")}-";
        (double top, double bottom) = isSecond ? (Scaled(message, "FirstFixedSurface"), Scaled(message, "SecondFixedSurface")) : (message.Long("topLevel") ?? message.Long("level") ?? 0, message.Long("bottomLevel") ?? 0);
        return new("", $"{type}{(top == 0 && bottom == 0 ? "" : $" {top:G6}")}{(bottom == 0 || bottom == top ? "" : $"-{bottom:G6}")}");
    }

    private static double Scaled(CodesHandle message, string name) =>
        message.Long("scaledValueOf" + name) is { } value and not Missing && message.Long("scaleFactorOf" + name) is { } factor ? value / Math.Pow(10, factor == Missing ? 0 : factor) : 0;
}
