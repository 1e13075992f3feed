using System.Collections.Concurrent;
using System.Text.RegularExpressions;

namespace PPSuite.Formats.Variables;

/// <summary>
/// The wind at a height that the table does not list: si80, wdir80, u80m and v80m. A bare u80 is on a pressure level.
/// </summary>
internal static partial class WindsAtHeight
{
    private static readonly ConcurrentDictionary<string, Variable[]> ByHeight = [];

    /// <summary>Null for any other name.</summary>
    public static Variable? Named(string name) =>
        Name().Match(name) is { Success: true } match
            ? At(match.Groups["height"].Value).FirstOrDefault(wind => wind.Name == name)
            : null;

    /// <summary>The wind's other forms at a variable's height.</summary>
    public static Variable[] Beside(Variable component) =>
        component.HeightInMetres is { } height ? At($"{height}") : [];

    private static Variable[] At(string height) => ByHeight.GetOrAdd(height, Make);

    private static Variable[] Make(string height)
    {
        // At 10 and 100 m, the table has the components.
        string unit = height is "10" or "100" ? "" : "m";
        string[] components = [$"u{height}{unit}", $"v{height}{unit}"];
        Variable Like(string usualName, string name, params string[] aliases)
        {
            Variable usual = VariableTable.BuiltIn[usualName];
            return new()
            {
                Name = name,
                Title = $"{height} m{usual.Title.Split(" m", 2)[1]}",
                Units = usual.Units,
                Range = usual.Range,
                Lower = usual.Lower,
                StandardName = usual.StandardName,
                Levels = [$"{height}m"],
                Grib2 = usual.Grib2,
                Generic = usual.Generic,
                Aliases = aliases,
                Components = components,
                IsAngle = usual.IsAngle,
            };
        }

        string[] NamesOf(string axis, string abbreviation) =>
            [
                $"{axis}{height}",
                $"{height}{axis}",
                $"{axis}_{height}m",
                $"wind_{axis}_{height}m",
                $"{abbreviation}_{height}maboveground",
            ];
        return
        [
            Like("si100", $"si{height}", $"{height}si", $"wind_speed_{height}m", $"WIND_{height}maboveground"),
            Like("wdir10", $"wdir{height}", $"wind_direction_{height}m"),
            Like("u100", components[0], NamesOf("u", "UGRD")),
            Like("v100", components[1], NamesOf("v", "VGRD")),
        ];
    }

    [GeneratedRegex("^(?:(?:si|wdir)(?<height>[1-9][0-9]{0,2})|[uv](?<height>[1-9][0-9]{0,2})m)$")]
    private static partial Regex Name();
}
