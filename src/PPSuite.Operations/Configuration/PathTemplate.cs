using System.Globalization;
using System.Text.RegularExpressions;

namespace PPSuite.Operations;

/// <summary>A path, relative to suite.yaml, with times in it such as {cycle:yyyyMMddHH}.</summary>
internal sealed partial record PathTemplate(string Folder, string Pattern)
{
    public bool HasTime => Placeholder().IsMatch(Pattern);

    public static PathTemplate Parse(string folder, string pattern, string name)
    {
        if (Placeholder().Replace(pattern, match => match.Groups[1].Value == name && match.Groups[2].Value.Length > 1 ? "" : "{").AsSpan().ContainsAny('{', '}'))
        {
            throw new InputException($"{Text.Quote(pattern)} has braces that are not a time such as {{{name}:yyyyMMddHH}}. The letters are yyyy, yy, MM, dd, HH and mm.");
        }

        return new(folder, pattern);
    }

    public string At(DateTime time) => Path.Combine(Folder, Placeholder().Replace(Pattern, match => time.ToString(match.Groups[2].Value, CultureInfo.InvariantCulture)));

    [GeneratedRegex(@"\{(\w+):((?:yyyy|yy|MM|dd|HH|mm|[-_./T])+)\}")]
    private static partial Regex Placeholder();
}
