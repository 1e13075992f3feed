using System.Text.RegularExpressions;

namespace PPSuite.Formats.Metar;

/// <summary>
/// Tells damaged FM-12 reports. A group means something only by its place, so one that is lost would give wrong values.
/// </summary>
internal static partial class SynopDamage
{
    /// <summary>The station, the indicators, the wind, the temperature and the dew point.</summary>
    private const int GroupsOfStart = 5;

    /// <summary>
    /// Where another station's report starts within one that has lost its "=", or -1. The groups are YYGGi and those
    /// after the station.
    /// </summary>
    public static int StartOfNext(string station, List<string> groups)
    {
        for (int at = GroupsOfStart - 1; at + GroupsOfStart <= groups.Count; at++)
        {
            bool mayBeStation =
                groups[at].StartsWith(station[..2], StringComparison.Ordinal)
                || !IsInOrder(groups[..(at + GroupsOfStart)]);
            if (mayBeStation && Start().IsMatch(string.Join(' ', groups[at..(at + GroupsOfStart)])))
            {
                return at;
            }
        }

        return -1;
    }

    public static bool IsDamaged(List<string> groups)
    {
        if (
            groups is not [_, var indicators, var wind, .. var rest]
            || !Indicators().IsMatch(indicators)
            || wind.Length != 5
        )
        {
            return true;
        }

        bool hasTemperatureForWind = Temperature().IsMatch(wind) && rest is [not ['1' or '0', ..], ..];
        return hasTemperatureForWind || !IsInOrder(groups);
    }

    /// <summary>The groups of the main section start with rising figures.</summary>
    private static bool IsInOrder(List<string> groups)
    {
        char[] figures =
        [
            .. groups
                .Skip(3)
                .TakeWhile(group => group.Length != 3 && !group.StartsWith("222", StringComparison.Ordinal))
                .Select(group => group[0])
                .Where(char.IsAsciiDigit),
        ];
        return figures.Zip(figures.Skip(1)).All(pair => pair.First < pair.Second);
    }

    [GeneratedRegex("^[0-4/][1-7/][0-9/]{3}$")]
    private static partial Regex Indicators();

    [GeneratedRegex("^1[01][0-9]{3}$")]
    private static partial Regex Temperature();

    [GeneratedRegex("^[0-9]{5} [0-4][1-7][0-9/]{3} [0-9/]{5} 1[01/][0-9/]{3} [234][0-9/]{4}$")]
    private static partial Regex Start();
}
