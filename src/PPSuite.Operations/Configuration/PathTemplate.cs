using System.Globalization;
using System.Text.RegularExpressions;

namespace PPSuite.Operations;

/// <summary>A path, relative to suite.yaml, with times in it such as {cycle:yyyyMMddHH}.</summary>
internal sealed partial record PathTemplate(string Folder, string Pattern)
{

    public static PathTemplate Parse(string folder, string pattern, string name)
    {
        if (Placeholder().Replace(pattern, match => match.Groups[1].Value == name && match.Groups[2].Value.Length > 1 ? "" : "{").AsSpan().ContainsAny('{', '}'))
        {
            throw new InputException($"{Text.Quote(pattern)} has braces that are not a time such as {{{name}:yyyyMMddHH}}. The letters are yyyy, yy, MM, dd, HH and mm.");
        }

        return new(folder, pattern);
    }

    public string At(DateTime time) => Fill(time, "mm");

    /// <summary>The globs that cover a period, each with the day or the month that it names. Minutes become a wildcard.</summary>
    public IEnumerable<(string Pattern, DateHint? Date)> Within(DateTime from, DateTime to)
    {
        string letters = string.Concat(Placeholder().Matches(Pattern).Select(match => match.Groups[2].Value));
        int step = letters.Contains('H') ? 1 : 24;
        return Enumerable.Range(0, (int)((to - from.Date).TotalHours / step) + 1).Select(i => from.Date.AddHours(i * step)).Select(time => (Fill(time, "'*'"),
            letters.Contains('d') ? new DateHint(time.Date, false) : letters.Contains('M') ? new(time.Date.AddDays(1 - time.Day), true) : (DateHint?)null)).Distinct();
    }

    private string Fill(DateTime time, string minutes) =>
        Path.GetFullPath(Placeholder().Replace(Pattern, match => time.ToString(match.Groups[2].Value.Replace("mm", minutes), CultureInfo.InvariantCulture)), Folder);

    [GeneratedRegex(@"\{(\w+):((?:yyyy|yy|MM|dd|HH|mm|[-_./T])+)\}")]
    private static partial Regex Placeholder();
}
