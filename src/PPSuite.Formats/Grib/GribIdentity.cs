using PPSuite.Formats.Fields;
using PPSuite.Formats.Messages;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Grib;

/// <summary>
/// What a message holds. Numeric codes come first, because names differ by centre and by version of ecCodes.
/// </summary>
internal static class GribIdentity
{
    private const long Ncep = 7;

    // GRIB1's parameter tables up to this one are WMO's. Later ones are each centre's own.
    private const int LastStandardTable = 3;

    public static FieldType TypeOf(CodesHandle message, Statistic statistic, VariableTable table, bool wantsTitle)
    {
        bool isSecond = message["edition"] == 2;
        Level level = GribLevels.Of(message);
        string name = message.String("shortName") ?? "unknown";
        string title = (wantsTitle ? message.String("name") : null) ?? "";
        int[] codes = isSecond
            ? [(int)message["discipline"], (int)message["parameterCategory"], (int)message["parameterNumber"]]
            : [(int)message["table2Version"], (int)message["indicatorOfParameter"]];

        StandIn? standIn = isSecond ? StandInOf(message, codes, statistic, table) : null;
        Variable? coded = table.Find(level, statistic, each => HasCodes(each, codes, statistic));
        Variable? variable = standIn is null ? coded ?? ByName(name, level, statistic, table) : null;
        string units = coded?.GribUnits ?? coded?.Units ?? message.String("units") ?? "";
        if (coded?.Statistic == Statistic.Average && statistic == Statistic.Sum)
        {
            units = "J m-2";
        }

        if (
            variable is { Statistic: not Statistic.Instant }
            && (statistic == Statistic.Other || variable.Statistic == Statistic.Sum)
        )
        {
            statistic = variable.Statistic;
        }

        var type = new FieldType(
            name is "unknown" or "~" ? "p" + string.Join('_', codes) : name,
            title == "unknown" ? variable?.Title ?? "" : title,
            level,
            statistic,
            units == "unknown" ? standIn?.Units ?? "" : units,
            variable
        )
        {
            Role = RoleOf(message, isSecond),
            Origin = isSecond ? OriginOf(message) : MemberOrigin.Unstated,
            IsGridRelative = IsGridRelative(message, name, variable),
            StandIn = standIn,
            Grib2 = isSecond ? CodesOf(message, codes) : null,
        };
        return type.IsProbability
            ? type with
            {
                Units = "%",
                ThresholdUnits = type.Role == Role.Category ? "1" : type.Units,
            }
            : type;
    }

    /// <summary>The member's number, the percentile or the threshold.</summary>
    public static double LabelOf(CodesHandle message, Role role) =>
        role switch
        {
            Role.Member => message.Long("perturbationNumber") ?? message.Long("number") ?? 0,
            Role.Percentile => message.Long("percentileValue") ?? 0,
            Role.ProbabilityAbove or Role.ProbabilityBelow or Role.Category => GribLevels.Scaled(
                message,
                message["probabilityType"] is 0 or 3 or 5 ? "LowerLimit" : "UpperLimit"
            ),
            _ => 0,
        };

    private static bool HasCodes(Variable variable, int[] codes, Statistic statistic) =>
        codes switch
        {
            [var table, var parameter] => table <= LastStandardTable && variable.Grib1 == parameter,
            // This is a rate unless it is accumulated.
            [0, 1, 52] when statistic != Statistic.Sum => false,
            _ => variable.Grib2.Any(known => known.SequenceEqual(codes)),
        };

    private static StandIn? StandInOf(CodesHandle message, int[] codes, Statistic statistic, VariableTable table)
    {
        // Parameters from 192 are each centre's own, and those in the table of producers are NCEP's.
        if (codes[2] >= Grib2Codes.FirstLocal && message["centre"] != Ncep)
        {
            return null;
        }

        StandIn? standIn = FieldNames.ByCodes(
            codes,
            message.Long("typeOfFirstFixedSurface") ?? 0,
            message.Long("typeOfSecondFixedSurface") ?? 0,
            table
        );
        bool fits =
            standIn?.Translation == Translation.Rate ? statistic == Statistic.Average : statistic == Statistic.Instant;
        return fits ? standIn : null;
    }

    private static Variable? ByName(string name, Level level, Statistic statistic, VariableTable table)
    {
        Variable? onLevel = table.Find(level, statistic, each => each.IsCalled(name) || each.Generic.Contains(name));
        if (onLevel is not null || level != Level.Surface)
        {
            return onLevel;
        }

        // ECMWF's GRIB1 puts 2t, 10u and their like on the surface.
        return table.Parse(name) is { Variable.IsOnPressure: false } parsed
            ? table.Refine(parsed.Variable, statistic)
            : null;
    }

    private static bool IsGridRelative(CodesHandle message, string name, Variable? variable)
    {
        bool isComponent = variable?.IsWindComponent ?? name is "u" or "v";
        return isComponent
            && (message.Long("resolutionAndComponentFlags") & GridFlags.WindsAlongGrid) > 0
            && message.String("gridType") is not ("regular_ll" or "regular_gg" or "reduced_gg");
    }

    /// <summary>
    /// Each centre numbers its own processes, so the number counts only in a message that is marked as ours are.
    /// </summary>
    private static MemberOrigin OriginOf(CodesHandle message)
    {
        bool isLikeOurs =
            message.Long("typeOfGeneratingProcess") == GribHeaders.PostProcessed
            && message.Long("typeOfEnsembleForecast") is null or GribHeaders.UnstatedEnsembleType;
        return isLikeOurs ? MemberOrigins.Numbered(message.Long("generatingProcessIdentifier")) : MemberOrigin.Unstated;
    }

    private static Grib2Codes CodesOf(CodesHandle message, int[] codes) =>
        new(
            codes[0],
            codes[1],
            codes[2],
            message.Long("typeOfFirstFixedSurface") ?? 1,
            message.Long("scaleFactorOfFirstFixedSurface") ?? Grib2Codes.Missing,
            message.Long("scaledValueOfFirstFixedSurface") ?? Grib2Codes.Missing
        )
        {
            SecondSurface = message.Long("typeOfSecondFixedSurface") ?? Grib2Codes.NoSurface,
            SecondFactor = message.Long("scaleFactorOfSecondFixedSurface") ?? Grib2Codes.Missing,
            SecondValue = message.Long("scaledValueOfSecondFixedSurface") ?? Grib2Codes.Missing,
            LocalTables = message.Long("localTablesVersion") ?? 0,
        };

    /// <summary>The numbers are those of code tables 4.7 and 4.9.</summary>
    private static Role RoleOf(CodesHandle message, bool isSecond)
    {
        if (isSecond && message.Long("derivedForecast") is { } derived)
        {
            return derived switch
            {
                0 or 1 => Role.Mean,
                2 or 4 => Role.Spread,
                _ => Role.Other,
            };
        }

        if (isSecond && message.Long("probabilityType") is { } probability)
        {
            // Our chance of an event nearby must not be scored as that at a point.
            bool isInVicinity =
                message.Long("typeOfGeneratingProcess") == GribHeaders.PostProcessed
                && message.Long("generatingProcessIdentifier") == byte.MaxValue
                && message.Long("backgroundProcess") is >= (long)Marks.InVicinity and < 2 * (long)Marks.InVicinity;
            return probability switch
            {
                _ when isInVicinity => Role.Other,
                1 or 3 => Role.ProbabilityAbove,
                0 or 4 => Role.ProbabilityBelow,
                5 => Role.Category,
                _ => Role.Other,
            };
        }

        if (isSecond && message.Long("percentileValue") is not null)
        {
            return Role.Percentile;
        }

        // Generating processes 5 to 7 are probabilities and errors; NCEP marks its GRIB1 ensemble products in a local
        // section.
        bool isDerived = isSecond
            ? message.Long("quantileValue") is not null || message.Long("typeOfGeneratingProcess") is 5 or 6 or 7
            : message.Long("identificationOfOriginatingGeneratingCentre") == Ncep
                && message.Long("productIdentifier") > 2;
        if (isDerived)
        {
            return Role.Other;
        }

        return (message.String("marsType") ?? message.String("dataType")) switch
        {
            "em" or "taem" => Role.Mean,
            "es" or "taes" => Role.Spread,
            "ep" or "fp" or "efi" or "efic" or "sot" or "cm" or "cs" or "pb" or "pd" or "cd" or "ses" or "ea" or "ef" =>
                Role.Other,
            _ => Role.Member,
        };
    }
}
