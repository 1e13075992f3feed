using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Files;

namespace PPSuite.Operations.Feeds;

internal enum FeedKind
{
    /// <summary>GRIB2 with wgrib2's .idx beside it.</summary>
    Noaa,

    /// <summary>GRIB2 with JSON lines in an .index.</summary>
    Ecmwf,

    /// <summary>One GRIB2 message a file, with no index, on a grid whose positions are files of their own.</summary>
    Dwd,

    /// <summary>The Iowa Environmental Mesonet's tables of reports.</summary>
    Mesonet,
}

/// <summary>
/// One kind of file of a feed, for the cycles from <c>From</c> and before <c>Until</c>. With <c>IsEachMember</c> there
/// is one for each member from 1 on.
/// </summary>
internal sealed record FeedFile(string Name, string Path, bool IsEachMember, DateTime? From, DateTime? Until);

/// <summary>Where an open feed's data is, and how it may be asked for.</summary>
internal sealed partial record Feed(string Name, FeedKind Kind, Uri[] Roots, FeedFile[] Files)
{
    public string Attribution { get; init; } = "";

    public int[] CycleHours { get; init; } = [];

    public int Members { get; init; } = 1;

    public TimeSpan[] Steps { get; init; } = [];

    /// <summary>The cycles that also have <see cref="LongSteps"/>.</summary>
    public int[] LongCycleHours { get; init; } = [];

    public TimeSpan[] LongSteps { get; init; } = [];

    /// <summary>How often its sums start again. With null they run from the reference time.</summary>
    public TimeSpan? Bucket { get; init; }

    /// <summary>For each of our variables, the names that the index may have for it, in order of preference.</summary>
    public IReadOnlyDictionary<string, string[]> Variables { get; init; } = new Dictionary<string, string[]>();

    /// <summary>What a path's <c>{field}</c> is for a variable, where that is not its name in the index.</summary>
    public IReadOnlyDictionary<string, string> Fields { get; init; } = new Dictionary<string, string>();

    /// <summary>True where one component of the wind is of no use without the other.</summary>
    public bool HasWindsAlongGrid { get; init; }

    /// <summary>How long the service keeps a cycle. Null for an archive.</summary>
    public TimeSpan? Kept { get; init; }

    public int Connections { get; init; }

    /// <summary>The least time between two requests.</summary>
    public TimeSpan Pause { get; init; }

    public int Retries { get; init; }

    /// <summary>The wait before the first retry. It doubles with each.</summary>
    public TimeSpan RetryAfter { get; init; }

    /// <summary>A server that sends nothing for so long is given up.</summary>
    public TimeSpan Patience { get; init; }

    public bool HasReports => Kind == FeedKind.Mesonet;

    /// <summary>
    /// Members that have files of their own count from 1. NOAA's control is a member too, and DWD has none.
    /// </summary>
    public IEnumerable<int> NumberedMembers => Enumerable.Range(1, Kind == FeedKind.Dwd ? Members : Members - 1);

    public static Uri ParseRoot(string text) =>
        Uri.TryCreate(text.TrimEnd('/') + "/", UriKind.Absolute, out Uri? root)
        && root is { Scheme: "http" or "https", UserInfo: "", Query: "" }
            ? root
            : throw new InputException(
                "a root is an address such as https://mirror.example/gefs, with no password or query."
            );

    /// <summary>Fills {name} and {name:format}.</summary>
    public static string Fill(string pattern, IReadOnlyDictionary<string, object> values) =>
        Placeholder()
            .Replace(pattern, match => values.GetValueOrDefault(match.Groups[1].Value) switch
                {
                    IFormattable value => value.ToString(match.Groups[2].Value, CultureInfo.InvariantCulture),
                    string text => text,
                    _ => throw new InputException(
                        $"{Text.Quote(pattern)}: {match.Value} is not known. A feed's path may have "
                            + $"{Text.Some(values.Keys)}."
                    ),
                });

    /// <summary>For each name of a file, its layouts that a cycle may have, the newest first.</summary>
    public FeedFile[][] LayoutsOf(DateTime cycle) =>
        [
            .. Files
                .Where(file => !(cycle < file.From) && !(cycle >= file.Until))
                .GroupBy(file => file.Name)
                .Select(namesakes => namesakes.OrderByDescending(file => file.From).ToArray()),
        ];

    public TimeSpan[] StepsOf(DateTime cycle) => LongCycleHours.Contains(cycle.Hour) ? [.. Steps, .. LongSteps] : Steps;

    [GeneratedRegex(@"\{(\w+)(?::([yMdH0-]{2,16}))?\}")]
    private static partial Regex Placeholder();
}
