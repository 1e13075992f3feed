using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.NetCdf;

/// <summary>
/// The level of a variable that has a standard name and no vertical coordinate, as in dynamical.org's stores.
/// </summary>
internal static partial class NamedLevels
{
    /// <summary>Those stores state the statistic by this attribute, and always end a name with its level.</summary>
    public const string StepType = "step_type";

    private static readonly Level Unknown = new("", "a level that is not known");

    public static Level Of(NcVariable data, string name, string standardName, VariableTable table)
    {
        if (LevelInName().Match(name) is { Success: true } match)
        {
            double number = double.Parse(match.Groups["number"].Value, CultureInfo.InvariantCulture);
            return match.Groups["pressure"].Success ? Level.AtPressure(number) : Level.AtHeight(number);
        }

        return IsOnManyLevels(standardName, table) && data.Attributes.Has(StepType) ? Unknown : Level.Unstated;
    }

    public static bool IsOnManyLevels(string standardName, VariableTable table) =>
        table.All.Any(each => each.IsOnPressure && each.StandardName == standardName);

    [GeneratedRegex("(?:^|_)(?<number>[0-9]{1,5})(?:m|(?<pressure>hpa|mb))(?:_|$)", RegexOptions.IgnoreCase)]
    private static partial Regex LevelInName();
}
