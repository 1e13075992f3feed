using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// GEMPAK's fixed-width station tables. Positions are in hundredths of a degree, and a later line is the more recent.
/// </summary>
internal static partial class GempakTable
{
    private const int LinesJudged = 100;
    private const double LeastShareFitting = 0.9;

    /// <summary>Null for a file of another kind.</summary>
    public static List<StationEntry>? Read(TextFile file)
    {
        (int Index, string Text)[] lines =
        [
            .. file.Lines().Index().Where(line => line.Item.Trim() != "" && line.Item[0] is not ('!' or '#')),
        ];
        int fitting = lines.Take(LinesJudged).Count(line => Layout().IsMatch(line.Text));
        if (lines.Length == 0 || fitting < LeastShareFitting * Math.Min(lines.Length, LinesJudged))
        {
            return null;
        }

        return [.. lines.Select(line => EntryOf(line.Text, line.Index + 1))];
    }

    private static StationEntry EntryOf(string text, int line)
    {
        GroupCollection parts = Layout().Match(text).Groups;
        double Number(string name) =>
            parts[name] is { Success: true, Value: not "-9999" } part
                ? int.Parse(part.Value, CultureInfo.InvariantCulture)
                : double.NaN;

        // The number is the WMO id with one more digit.
        string wmo =
            parts["number"].Value.Trim().PadLeft(6, '0') is [.. var block, '0'] && block is not ("00000" or "99999")
                ? block
                : "";
        string[] names = [.. new[] { parts["id"].Value.Trim(), wmo }.Where(id => id != "")];
        var station = new Station(
            names.FirstOrDefault($"line{line}"),
            Number("north") / 100,
            Number("east") / 100,
            Number("height")
        )
        {
            Aliases = [.. names.Skip(1)],
        };
        return new(station, line, $"{line:D9}");
    }

    [GeneratedRegex(
        @"^(?<id>.{8}) (?<number>[ 0-9-]{6}) .{32} .{2} .{2}"
            + @" +(?<north>-?[0-9]{1,4}) +(?<east>-?[0-9]{1,5}) +(?<height>-?[0-9]{1,5})\b"
    )]
    private static partial Regex Layout();
}
