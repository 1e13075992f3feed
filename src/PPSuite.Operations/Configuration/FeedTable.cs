using System.Text.RegularExpressions;
using PPSuite.Formats.Files;
using PPSuite.Operations.Feeds;

namespace PPSuite.Operations.Configuration;

/// <summary>The feeds that are known by name: the built-in ones, and a user's own in the same form.</summary>
internal sealed partial class FeedTable(IReadOnlyList<Feed> feeds)
{
    private const int MostConnections = 16;
    private const int MostRetries = 20;

    private static readonly Feed Plain = new("", FeedKind.Noaa, [], [])
    {
        Connections = 4,
        Retries = 6,
        RetryAfter = TimeSpan.FromSeconds(2),
        Patience = TimeSpan.FromMinutes(1),
    };

    public static FeedTable BuiltIn
    {
        get
        {
            using var text = new StreamReader(typeof(FeedTable).Assembly.GetManifestResourceStream("feeds.yaml")!);
            return field ??= new FeedTable([]).With("feeds.yaml", text.ReadToEnd());
        }
    }

    public Feed Find(string name) =>
        feeds.FirstOrDefault(feed => feed.Name == name)
        ?? throw new InputException(
            $"There is no feed {Text.Quote(name)}.{Text.Suggest(name, feeds.Select(feed => feed.Name))} They are "
                + $"{Text.Some(feeds.Select(feed => feed.Name).Distinct())}."
        );

    public FeedTable With(string path, string text) =>
        SuiteReader.ReadYaml(path, text, root => new FeedTable([.. root.EachChild(Read), .. feeds]));

    /// <summary>Those that a section names take the place of all the feed's own.</summary>
    public static Uri[] RootsIn(Section section, Feed? feed)
    {
        Uri[] roots = section.List("root", Feed.ParseRoot);
        if (roots.Length == 0 && section.IsList("root"))
        {
            section.NoteOn("root", "the list has no address. Name one, or leave it out.");
        }

        return roots.Length > 0 ? roots : feed?.Roots ?? [];
    }

    private static string Name(string text) =>
        PlainName().IsMatch(text)
            ? text
            : throw new InputException(
                $"{Text.Quote(text)} goes into file names, so it may have only letters, digits, '-' and '_'."
            );

    private static FeedFile ReadFile(Section section) =>
        new(
            section.Required("name", Name, ""),
            section.Required("path", Scalars.Any, ""),
            section.Value("each_member", Scalars.Flag, false),
            section.Optional("from", Scalars.Time(isEnd: false)),
            section.Optional("until", Scalars.Time(isEnd: false))
        );

    [GeneratedRegex(@"^[A-Za-z0-9][A-Za-z0-9_-]{0,31}\z")]
    private static partial Regex PlainName();

    private Feed Read(string name, Section section)
    {
        Feed like = section.Value("like", Find, Plain);
        if (ReferenceEquals(like, Plain))
        {
            section.Require("kind", "root", "files");
        }

        if (!PlainName().IsMatch(name))
        {
            section.Note($"the feed's name {Text.Quote(name)} may have only letters, digits, '-' and '_'.");
        }

        int[] Hours(string key, int[] otherwise) =>
            section.Has(key) ? section.List(key, Scalars.Count(0, 23)) : otherwise;
        TimeSpan[] Steps(string key, TimeSpan[] otherwise) =>
            section.Has(key) ? [.. section.List(key, Scalars.Leads).SelectMany(range => range).Order()] : otherwise;
        return new(
            name,
            Enum.Parse<FeedKind>(
                section.Value("kind", Scalars.Choice("noaa", "ecmwf", "dwd", "mesonet"), $"{like.Kind}"),
                ignoreCase: true
            ),
            RootsIn(section, like),
            section.Has("files") ? section.Children("files", ReadFile) : like.Files
        )
        {
            Attribution = section.Optional("attribution") ?? like.Attribution,
            CycleHours = Hours("cycles", like.CycleHours),
            Members = section.Value("members", Scalars.Count(1, Limits.Members), like.Members),
            Steps = Steps("steps", like.Steps),
            LongCycleHours = Hours("long_cycles", like.LongCycleHours),
            LongSteps = Steps("long_steps", like.LongSteps),
            Bucket = section.Optional("bucket", Scalars.Length) ?? like.Bucket,
            Variables = section
                .Lists("variables", Scalars.Any)
                .UnionBy(like.Variables, each => each.Key)
                .ToDictionary(),
            Fields = section.Pairs("fields").UnionBy(like.Fields, each => each.Key).ToDictionary(),
            HasWindsAlongGrid = section.Value("winds_along_grid", Scalars.Flag, like.HasWindsAlongGrid),
            Kept = section.Optional("kept", Scalars.Length) ?? like.Kept,
            Connections = section.Value("connections", Scalars.Count(1, MostConnections), like.Connections),
            Pause = section.Value("pause", Durations.Parse, like.Pause),
            Retries = section.Value("retries", Scalars.Count(1, MostRetries), like.Retries),
            RetryAfter = section.Value("retry_after", Scalars.Length, like.RetryAfter),
            Patience = section.Value("patience", Scalars.Limit, like.Patience),
        };
    }

    /// <summary>With those of a file, if one is named.</summary>
    public static FeedTable Including(string? path) =>
        path is null ? BuiltIn : BuiltIn.With(path, SuiteReader.ReadText(path));
}
