using System.Text.RegularExpressions;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Tables;

/// <summary>A header, taken apart. <c>Key</c> is its name in lower case with only letters and digits.</summary>
internal sealed partial record Column(int Index, string Header, string Name, string Key, string? Units)
{
    /// <summary>What the header's other lines say of it, apart from its name and units.</summary>
    public string Remarks { get; init; } = "";

    /// <summary>What a logger's code says was done over the time since the row before, such as Tot or Max.</summary>
    public Statistic? Logged { get; init; }

    public static Column Of(int index, string header)
    {
        Match match = Bracketed().Match(header);
        string name = (match.Success ? match.Groups[1].Value : header).TrimStart('#', ' ');
        return new(index, header, name, Text.Key(name), match.Success ? match.Groups[2].Value.Trim() : null);
    }

    /// <summary>
    /// The ways to read it as a name and units, as in temp_c or "wind speed in km/h". The header as it stands comes
    /// first.
    /// </summary>
    public IEnumerable<(string Name, string? Units)> Readings()
    {
        yield return (Name, Units);
        if (Units is not null)
        {
            yield break;
        }

        for (int at = 1; at < Name.Length - 1; at++)
        {
            string after = Name[(at + 1)..];
            if (Name[at] is '_' or ' ' or '/' or ',' or '-' && after != "1" && Variables.Units.IsKnown(after))
            {
                string before = Name[..at];
                yield return (
                    before.EndsWith(" in", StringComparison.Ordinal) ? before[..^" in".Length] : before,
                    after.Trim()
                );
            }
        }
    }

    [GeneratedRegex(@"^(.+?)\s*[\[(](.+)[\])]$")]
    private static partial Regex Bracketed();
}
