using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Producers;

/// <summary>How a stored field becomes the variable that it stands in for.</summary>
internal enum Translation
{
    Renamed,

    /// <summary>A mean rate becomes the sum over its window.</summary>
    Rate,

    /// <summary>A height above the sea becomes one above the model's ground.</summary>
    AboveSea,
}

/// <summary>
/// A variable of the table that a field can give where the files do not have it as such. <c>Units</c> are its
/// producer's usual ones.
/// </summary>
internal sealed record StandIn(VariableName Name, string Units, Translation Translation = Translation.Renamed);

/// <summary>What producers call their forecast fields, from the table of producers.</summary>
internal static partial class FieldNames
{
    private const int NoSurface = 255;

    private static readonly Dictionary<string, string> Named = ProducerTable
        .Rows.SelectMany(row => row.Entries("fields"))
        .ToDictionary(entry => entry.Name, entry => entry.Value.GetString()!);

    private static readonly JsonProperty[] Parameters =
    [
        .. ProducerTable.Rows.SelectMany(row => row.Entries("parameters")),
    ];

    private static readonly JsonElement[] Coded = [.. ProducerTable.Rows.SelectMany(row => row.Items("codes"))];

    /// <summary>
    /// By a name that a producer always uses. <paramref name="hectopascals"/> is zero off pressure levels.
    /// </summary>
    public static StandIn? ByName(string name, double hectopascals, VariableTable table)
    {
        if (Named.GetValueOrDefault(name)?.Split('=') is not [var variable, var units])
        {
            return null;
        }

        VariableName? meant = table.Parse(hectopascals > 0 ? $"{variable}{hectopascals}hPa" : variable);
        return meant is null ? null : new(meant, units);
    }

    /// <summary>By GRIB2's codes of a parameter and its two surfaces, for what a centre codes in its own way.</summary>
    public static StandIn? ByCodes(int[] parameter, long surface, long second, VariableTable table)
    {
        foreach (JsonElement row in Coded)
        {
            bool fitsSecond = !row.TryGetProperty("second", out JsonElement wanted) || wanted.GetInt32() == second;
            bool fits =
                row.GetProperty("surface").GetInt32() == surface
                && fitsSecond
                && CodesIn(row.GetProperty("grib2")).SequenceEqual(parameter);
            if (fits)
            {
                string[] nameAndUnits = row.Text("is")!.Split('=');
                return new(
                    table.Parse(nameAndUnits[0])!,
                    nameAndUnits[1],
                    Enum.Parse<Translation>(row.Text("as") ?? nameof(Translation.Renamed))
                );
            }
        }

        return null;
    }

    /// <summary>
    /// By a name that wgrib2 or THREDDS made of a GRIB2 parameter and its level, such as TMP_2maboveground.
    /// </summary>
    /// <param name="name">The variable's.</param>
    /// <param name="stated">The parameter's codes, where an attribute gives them.</param>
    /// <param name="level">From its vertical coordinate.</param>
    /// <param name="statistic">From its attributes.</param>
    /// <param name="table">The known variables.</param>
    public static StandIn? ByGribName(string name, int[] stated, Level level, Statistic statistic, VariableTable table)
    {
        if (GribName().Match(name) is not { Success: true, Groups: var parts })
        {
            return null;
        }

        int[] codes =
            stated.Length > 0
                ? stated
                :
                [
                    .. Parameters
                        .Where(entry => entry.Name.Split('|').Contains(parts["parameter"].Value))
                        .SelectMany(entry => CodesIn(entry.Value)),
                ];
        double number = parts["number"].Success
            ? double.Parse(parts["number"].Value.Replace('D', '.'), CultureInfo.InvariantCulture)
            : double.NaN;

        // The surfaces are those of code table 4.5.
        (int surface, Level on) = parts["level"].Value switch
        {
            "surface" => (1, Level.Surface),
            "mb" => (100, Level.AtPressure(number)),
            "meansealevel" or "msl" => (101, Level.Sea),
            "maboveground" => (103, Level.AtHeight(number)),
            "entireatmosphere" or "entire_atmosphere" => (10, Level.WholeColumn),
            "cloudceiling" or "cloud_ceiling" => (215, Level.Unstated),
            _ => (NoSurface, level),
        };
        if (ByCodes(codes, surface, NoSurface, table) is { } special)
        {
            return special;
        }

        Variable? variable = table.Find(on, statistic, each => each.Grib2.Any(known => known.SequenceEqual(codes)));
        return variable is null ? null : new(new(variable, on.Hectopascals), variable.GribUnits ?? variable.Units);
    }

    private static int[] CodesIn(JsonElement list) => [.. list.EnumerateArray().Select(code => code.GetInt32())];

    [GeneratedRegex(
        "^(?<parameter>.+?)_(?:(?<number>[0-9]+(?:D[0-9]+)?)(?<level>mb|maboveground)$"
            + "|(?<level>surface|meansealevel|cloudceiling)$|(?<level>entireatmosphere)"
            + "|(?<level>surface|msl|height_above_ground|isobaric|entire_atmosphere|cloud_ceiling)"
            + "(?:_(?:Mixed_intervals|[0-9]+_(?:Hour|Minute))_[A-Za-z]+)?(?:_ens)?$)"
    )]
    private static partial Regex GribName();
}
