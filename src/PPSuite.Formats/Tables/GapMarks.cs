using System.Globalization;
using System.Text.RegularExpressions;

namespace PPSuite.Formats.Tables;

/// <summary>
/// The marks for a gap that a table has beyond those of any table: its producer's, and those in its notes.
/// </summary>
internal sealed partial record GapMarks(string? Word, double[] Numbers)
{
    public string Description =>
        string.Join(
            ", ",
            ["the usual marks", .. Numbers.Select(number => $"{number}"), .. new[] { Word }.OfType<string>()]
        );

    public string Why =>
        this switch
        {
            { Numbers.Length: > 0 } => "a note above the header names them",
            { Word: not null } => "the producer uses it",
            _ => "no note names others",
        };

    public static GapMarks Of(Header header)
    {
        IEnumerable<double> noted = header
            .Notes.SelectMany(note => AboutGaps().Matches(note))
            .SelectMany(clause => Mark().Matches(clause.Value))
            .Select(mark => double.Parse(mark.Value.Replace(',', '.').Replace('−', '-'), CultureInfo.InvariantCulture));
        return new(header.Producer?.Missing, [.. noted.Distinct()]);
    }

    public bool IsGap(object? cell) =>
        Word is not null && cell is string text && text.Equals(Word, StringComparison.OrdinalIgnoreCase);

    /// <summary>A clause of a note that speaks of gaps.</summary>
    [GeneratedRegex(
        @"[^;]*(missing|no[ _]?data|fill[ _]?value|fehlwert|fehlkennung|manquant)[^;]*",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex AboutGaps();

    /// <summary>Such as -999, -9900, 99.9 or -7777. A count, a share or a date is no mark.</summary>
    [GeneratedRegex(@"(?<![0-9.\-/:])([-−]9+0*|9{2,}|[-−]?([678])\2{2,})([.,](9+|0+))?(?![0-9\-/:]|[.,][0-9]|\s?%)")]
    private static partial Regex Mark();
}
