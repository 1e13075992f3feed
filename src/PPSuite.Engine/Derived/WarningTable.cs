using System.Globalization;
using PPSuite.Engine.Formulas;
using PPSuite.Formats.Containers;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;

namespace PPSuite.Engine.Derived;

/// <summary>A region has at least this level where the event has at least this probability.</summary>
internal sealed record WarningRule(string Level, FormulaText Event, double LeastProbability)
{
    /// <summary>
    /// Reads 30%, or 0.3. A bare number above 1 could be either a mistake or a percentage, so it needs its sign.
    /// </summary>
    public static double ParseProbability(string text)
    {
        bool isPercent = text.EndsWith('%');
        string number = text.TrimEnd('%').Trim().Replace(',', '.');
        double share = double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value / (isPercent ? 100 : 1)
            : double.NaN;
        return share is > 0 and <= 1
            ? share
            : throw new InputException($"{Text.Quote(text)} is no probability above zero. Write it as 30% or 0.3.");
    }

    public static string ParseLevel(string text) =>
        text.Trim() is { Length: > 0 and <= 40 } level
        && !level.Equals(WarningTable.NoWarning, StringComparison.OrdinalIgnoreCase)
        && !level.Any(char.IsControl)
            ? level
            : throw new InputException(
                $"{Text.Quote(text)} is no name for a level. Use up to 40 letters, as in yellow."
            );

    public static FormulaText ParseEvent(string text, string folder) =>
        FormulaText.ParseBody($"The event {Text.Quote(text)}", text, folder);
}

/// <summary>What gives each region a warning's level for each period.</summary>
internal sealed record WarningTable(WarningRule[] Rules)
{
    public const string NoWarning = "none";
    public const int MostRules = 50;

    /// <summary>The usual levels, from the lowest.</summary>
    public static readonly string[] Colours = ["green", "yellow", "amber", "orange", "red", "purple"];

    /// <summary>With null, each lead has a level of its own.</summary>
    public TimeWindow? Period { get; init; }

    /// <summary>The file that it was read from, if any.</summary>
    public string? Path { get; init; }

    /// <summary>From the lowest. Colours have their usual order, and other levels that of their first rows.</summary>
    public string[] Levels
    {
        get
        {
            static int RankOf(string level) => Array.IndexOf(Colours, level.ToLowerInvariant());
            string[] levels = [.. Rules.Select(rule => rule.Level).Distinct(StringComparer.OrdinalIgnoreCase)];
            return levels.All(level => RankOf(level) >= 0) ? [.. levels.OrderBy(RankOf)] : levels;
        }
    }

    public string NameOf(float code) =>
        code switch
        {
            0 => NoWarning,
            >= 1 when code <= Levels.Length => Levels[(int)code - 1],
            _ => "not known",
        };

    public int CodeOf(WarningRule rule) =>
        1 + Array.FindIndex(Levels, level => level.Equals(rule.Level, StringComparison.OrdinalIgnoreCase));

    public static WarningTable Read(string path, ReadOptions options)
    {
        string[] roles = ["level", "event", "probability"];
        using InputFile file = InputFile.Open(path);
        WordTable table = WordTable.Open(TableSources.Of(file, options), options.Reporter, header =>
            roles.All(role => header.Find(role, role) is not null)
        )
            ?? throw new InputException(
                $"{path}: this is no table of warnings. It needs the header 'level,event,probability'."
            );
        Column[] columns = Array.ConvertAll(roles, role => table.Header.Find(role, role)!);
        string folder = System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(path))!;
        List<WarningRule> rules = [];
        foreach (Row row in table.Rows.Take(MostRules + 1))
        {
            FormulaText happens = table.Read(row, columns[1], text => WarningRule.ParseEvent(text, folder));
            string percent = columns[2].Units == "%" && !row[columns[2]].EndsWith('%') ? "%" : "";
            rules.Add(
                new(
                    table.Read(row, columns[0], WarningRule.ParseLevel),
                    happens with
                    {
                        Subject = $"{table.PlaceOf(row)}: {happens.Subject}",
                    },
                    table.Read(row, columns[2], text => WarningRule.ParseProbability(text + percent))
                )
            );
        }

        return rules.Count is > 0 and <= MostRules
            ? new([.. rules]) { Path = path }
            : throw new InputException($"{path}: a table of warnings has from 1 to {MostRules} rows. Correct it.");
    }
}
