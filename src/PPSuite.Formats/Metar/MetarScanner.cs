using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Metar;

/// <summary>
/// A report as it stands in a file. <c>DateLine</c> is the time on the line above it, where the file has such lines.
/// </summary>
internal sealed record RawReport(
    string Station,
    int Day,
    TimeSpan Clock,
    DateTime? DateLine,
    int Line,
    bool IsSpecial,
    bool IsCorrection,
    List<string> Groups
);

/// <summary>Finds METAR and SPECI reports in bare lines, NOAA's dated files and WMO bulletins.</summary>
internal sealed partial class MetarScanner
{
    /// <summary>The Mesonet's remark on a five-minute report, whose sums run as a special's do.</summary>
    private const string MarkOfFiveMinutes = "MADISHF";

    private readonly List<RawReport> _found = [];

    // The report that a further line may continue.
    private RawReport? _open;
    private DateTime? _dateLine;
    private Bulletin? _bulletin;
    private int _nilReports;

    public MetarScanner(IEnumerable<string> lines)
    {
        foreach ((int index, string line) in lines.Index())
        {
            TakeLine(line, index + 1);
        }
    }

    public IReadOnlyList<RawReport> Found => _found;

    public int SkippedLines { get; private set; }

    /// <summary>An empty bulletin, or reports that all say NIL, still show what kind of file this is.</summary>
    public bool SawAnything => _found.Count + _nilReports > 0 || _bulletin is not null;

    /// <summary>The time that a line starts with, and how many characters it takes.</summary>
    public static (DateTime Time, int Length)? DateAtStart(string text)
    {
        Match date = DateLine().Match(text) is { Success: true } plain ? plain : DateInCells().Match(text);
        DateTime? time = date.Success
            ? Instants.Exact(string.Concat(date.Groups.Values.Skip(1)), "yyyyMMddHHmm")
            : null;
        return time is null ? null : (time.Value, date.Length);
    }

    private static int Number(Group group) => int.Parse(group.ValueSpan, CultureInfo.InvariantCulture);

    /// <summary>In upper case, and without what saving it as CSV or from a web page adds.</summary>
    public static string Tidy(string line)
    {
        static bool IsBlank(char c) => char.IsControl(c) || char.IsWhiteSpace(c) || c is '\ufeff' or '"' or '\u200b';
        return string.Concat(line.Select(c => IsBlank(c) ? ' ' : char.ToUpperInvariant(c))).Trim().TrimEnd(',', ';');
    }

    private static bool IsWorthCounting(string text) =>
        text.Any(char.IsLetter)
        && !text.StartsWith('#')
        && !text.EndsWith(" NIL", StringComparison.Ordinal)
        && text is not ("NNNN" or "NIL");

    private void TakeLine(string line, int number)
    {
        string text = Tidy(line);
        if (DateAtStart(text) is var (stated, length))
        {
            _dateLine = stated;
            _open = null;
            text = text[length..];
        }
        else if (
            FiveMinutes().Match(text) is { Success: true } start
            && Instants.Exact(start.Groups["day"].Value, "yyyyMMdd") is { } localDay
        )
        {
            // Its sums run since the last routine report, as a special's do.
            _dateLine = localDay.AddHours(12);
            _open = null;
            text = "SPECI " + text[start.Length..];
        }

        if (BulletinStartedBy(text) is { } bulletin)
        {
            _bulletin = bulletin;
            _open = null;
            return;
        }

        bool isIndented = line.Length > 0 && char.IsWhiteSpace(line[0]);
        foreach ((int index, string part) in text.Split('=').Index())
        {
            // An equals sign ends a report.
            if (index > 0)
            {
                _open = null;
            }

            TakePart(part.Trim(), number, isIndented);
        }
    }

    private Bulletin? BulletinStartedBy(string text)
    {
        Match heading = Heading().Match(text);
        if (heading.Success)
        {
            string type = heading.Groups["type"].Value;
            return new(
                HoldsMetar: type is "SA" or "SP",
                IsSpecial: type == "SP",
                IsCorrection: heading.Groups["change"].Value.StartsWith("CC", StringComparison.Ordinal)
            );
        }

        return text is "METAR" or "SPECI"
            ? new(HoldsMetar: true, IsSpecial: text == "SPECI", _bulletin?.IsCorrection ?? false)
            : null;
    }

    private void TakePart(string text, int number, bool isIndented)
    {
        Match start = Start().Match(text);
        string[] groups = text[start.Length..].Split(' ', StringSplitOptions.RemoveEmptyEntries);
        bool isForecast = groups.Length > 0 && Validity().IsMatch(groups[0]);
        if (start.Success && _bulletin?.HoldsMetar != false && !isForecast)
        {
            Begin(start, groups, number);
        }
        else if (_open is not null && !start.Success && Continues(_open, text, isIndented))
        {
            _open.Groups.AddRange(groups);
        }
        else if (IsWorthCounting(text))
        {
            _open = null;
            SkippedLines++;
        }
    }

    private bool Continues(RawReport open, string text, bool isIndented) =>
        !OtherStart().IsMatch(text)
        && (_bulletin is not null || isIndented || MetarDecoder.StartsWithGroup(text) || open.Groups.Contains("RMK"));

    private void Begin(Match start, string[] groups, int number)
    {
        // In a bulletin, the groups may all be on the next line.
        if (groups.Take(2).Contains("NIL") || (groups.Length == 0 && _bulletin is null))
        {
            _open = null;
            _nilReports++;
            return;
        }

        GroupCollection parts = start.Groups;
        bool isSpecial =
            parts["special"].Success
            || groups.Contains(MarkOfFiveMinutes)
            || (_bulletin is { IsSpecial: true } && !start.Value.StartsWith("METAR", StringComparison.Ordinal));
        bool isCorrection = parts["cor"].Success || _bulletin is { IsCorrection: true };
        var clock = new TimeSpan(Number(parts["hour"]), Number(parts["minute"]), 0);
        _open = new(
            parts["id"].Value,
            Number(parts["day"]),
            clock,
            _dateLine,
            number,
            isSpecial,
            isCorrection,
            [.. groups]
        );
        _found.Add(_open);
    }

    [GeneratedRegex(
        @"^((?:19|20)[0-9]{2})[/-]?([0-9]{2})[/-]?([0-9]{2})[ T]?([0-9]{2}):?([0-9]{2})(?::00)?Z?(?:[ ,;]+|$)"
    )]
    private static partial Regex DateLine();

    /// <summary>Ogimet's comma form: the station, and the time in five cells.</summary>
    [GeneratedRegex(
        @"^[A-Z0-9]{4,5}[ ,;|]+((?:19|20)[0-9]{2})[ ,;|]+([0-9]{2})[ ,;|]+([0-9]{2})[ ,;|]+([0-9]{2})[ ,;|]+([0-9]{2})[ ,;|]+"
    )]
    private static partial Regex DateInCells();

    /// <summary>What stands before each of NCEI's 5-minute ASOS reports. Its date is local.</summary>
    [GeneratedRegex(@"^[0-9]{5}[A-Z0-9]{4} +[A-Z0-9]{3,4}?(?<day>(?:19|20)[0-9]{6})[0-9]{4}.* 5-MIN +")]
    private static partial Regex FiveMinutes();

    [GeneratedRegex("^(?<type>[A-Z]{2})[A-Z]{2}[0-9]{0,2} [A-Z]{4} [0-9]{6}(?: (?<change>[A-Z]{3}))?$")]
    public static partial Regex Heading();

    [GeneratedRegex(
        "^(?:(?:METAR|(?<special>SPECI)) +)?(?:(?<cor>COR) +)?(?<id>[A-Z][A-Z0-9]{3}) +(?:(?<cor>COR) +)?"
            + "(?<day>0[1-9]|[12][0-9]|3[01])(?<hour>[01][0-9]|2[0-3])(?<minute>[0-5][0-9])Z?(?: |$)"
    )]
    private static partial Regex Start();

    [GeneratedRegex("^(?:(?:METAR|SPECI|TAF) |[A-Z][A-Z0-9]{2,3} +(?:SA|SP|NIL|[0-9]{3,8}Z)(?: |$))")]
    private static partial Regex OtherStart();

    /// <summary>A TAF's period.</summary>
    [GeneratedRegex("^[0-9]{4}/[0-9]{4}$")]
    private static partial Regex Validity();

    private sealed record Bulletin(bool HoldsMetar, bool IsSpecial, bool IsCorrection);
}
