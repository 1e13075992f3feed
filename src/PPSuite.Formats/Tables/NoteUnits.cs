using System.Text.RegularExpressions;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Tables;

/// <summary>Units that the notes above a header give, as in "T = temperature (in 0.1 degC)" or "Units: m/s".</summary>
internal static partial class NoteUnits
{
    private const int MostWordsInUnits = 5;

    /// <paramref name="held"/> are the variable's own units. Null where the notes say nothing of the column.
    public static string? Of(Column column, string held, IReadOnlyList<string> notes)
    {
        bool Fits(string units) => Units.Between(units, held) is not null;

        string[] lines = [.. notes.Select(note => note.Replace("\"", "").TrimStart('#', '%', '!', ' ', '\t'))];
        foreach (string clause in lines.SelectMany(Clauses))
        {
            string[] stated = About(column.Name, clause) is { } rest ? [.. UnitsIn(rest)] : [];
            if (stated.Length > 0)
            {
                // Units that do not fit show that the header was misunderstood, which must not pass.
                return stated.FirstOrDefault(Fits, stated[0]);
            }
        }

        string[] general = [.. lines.Where(line => Heading().IsMatch(line)).SelectMany(UnitsIn).Where(Fits).Distinct()];
        return general is [var only] ? only : null;
    }

    /// <summary>The whole line comes last, as its later clauses may be about other columns.</summary>
    private static IEnumerable<string> Clauses(string line)
    {
        string text = Heading().Replace(line, "");
        return Separator().Split(text).Select(clause => clause.Trim()).Append(text);
    }

    /// <summary>What follows the name, or null where the clause does not start with it.</summary>
    private static string? About(string name, string clause)
    {
        string text = clause.StartsWith("all ", StringComparison.OrdinalIgnoreCase) ? clause["all ".Length..] : clause;
        if (name == "" || !text.StartsWith(name, StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        string rest = text[name.Length..];
        bool isPlural = name.Length > 2 && rest.StartsWith("s ", StringComparison.OrdinalIgnoreCase);
        return isPlural || rest is [not '_' and var next, ..] && !char.IsLetterOrDigit(next) ? rest : null;
    }

    /// <summary>Units stand alone between marks, or after the word "in".</summary>
    private static IEnumerable<string> UnitsIn(string text)
    {
        foreach (string part in Mark().Split(text).Select(part => part.Trim().TrimEnd('.')))
        {
            if (part is not ("" or "1") && Units.IsKnown(part))
            {
                yield return part;
                continue;
            }

            string[] words =
            [
                .. part.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                    .SkipWhile(word => !word.Equals("in", StringComparison.OrdinalIgnoreCase))
                    .Skip(1)
                    .Take(MostWordsInUnits),
            ];
            IEnumerable<string> longestFirst = Enumerable
                .Range(1, words.Length)
                .Reverse()
                .Select(count => string.Join(' ', words[..count]));
            if (longestFirst.FirstOrDefault(phrase => phrase != "1" && Units.IsKnown(phrase)) is { } units)
            {
                yield return units;
            }
        }
    }

    [GeneratedRegex(@"^(units?|einheit(en)?|unités?)\s*[:=,;\t]\s*", RegexOptions.IgnoreCase)]
    private static partial Regex Heading();

    [GeneratedRegex(@";|,(?![0-9])")]
    private static partial Regex Separator();

    [GeneratedRegex(@"[()\[\]=:;\t|]|,(?![0-9])")]
    private static partial Regex Mark();
}
