using PPSuite.Engine.Alignment;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;
using PPSuite.Operations.Feeds;
using static PPSuite.Operations.Configuration.Scalars;

namespace PPSuite.Operations.Configuration;

/// <summary>Reads where a pipeline's forecasts and observations come from, and how they are to be read.</summary>
internal sealed class InputReader(string folder, VariableTable variables, Func<FeedTable> feeds)
{
    private const int MostGrids = 1000;

    /// <summary><paramref name="owner"/> names the folder that a feed's files go to.</summary>
    public ForecastInput ReadForecasts(Section section, string owner)
    {
        Feed? feed = ReadFeed(section, hasReports: false);
        PathTemplate[] paths = feed is null
            ? section.List("path", text => PathTemplate.Parse(folder, text, "cycle"))
            : [new(folder, $"fetched/{owner}/{feed.Name}/{{cycle:yyyyMMddHH}}/*")];
        if (feed is not null)
        {
            section.Require("leads");
        }

        int? members = section.Optional("members", Count(1, Limits.Members));
        TimeSpan[] leads = [.. section.List("leads", Leads).SelectMany(range => range).Distinct().Order()];
        TimeSpan settle = section.Value("settle", Durations.Parse, TimeSpan.FromSeconds(feed is null ? 10 : 0));
        return new(paths, members ?? feed?.Members, leads.Length > 0 ? leads : null, settle)
        {
            Feed = feed,
            FillBack = section.Value("fill_back", Durations.Parse, TimeSpan.Zero),
            MinimumMembers = section.Optional("minimum_members", Count(1, Limits.Members)),
            MinimumLeads = section.Optional("minimum_leads", Count(1, MostLeads)),
            Sampling = ReadSampling(section),
            Options = ReadUnits(section) with
            {
                GridNumber = section.Optional("grid_number", Count(1, MostGrids)),
                SumWindow = section.Value<string?>("sum_window", SumWindow, null),
            },
        };
    }

    public ObservationInput ReadObservations(Section section, string owner)
    {
        Feed? feed = ReadFeed(section, hasReports: true);
        PathTemplate[] paths = feed is null
            ? section.List("path", text => PathTemplate.Parse(folder, text, "time"))
            : [new(folder, $"fetched/{owner}/{feed.Name}/{{time:yyyyMMdd}}/*")];
        ReadOptions options = ReadUnits(section) with
        {
            Columns = section.Pairs("columns"),
            StationId = section.Optional("station_id"),
            TimeZone = section.Value<TimeZoneInfo?>("time_zone", Instants.Zone, null),
            DayEnds = section.Optional("day_ends", DayEnd.Parse),
            DayFirst = section.Optional("date_order", IsDayFirst),
            DecimalMark = section.Optional("decimal", DecimalMark),
            Encoding = section.Optional("encoding"),
        };
        return new(
            paths,
            options,
            section.Optional("tolerance", Durations.Parse),
            section.Value("cut_off", Durations.Parse, TimeSpan.Zero)
        )
        {
            Feed = feed,
            MaxAge = section.Value("max_age", Length, ObservationInput.UsualMaxAge),
            Exclusions = section.ValuesOrChildren(
                "exclude",
                id => new(id, DateTime.MinValue, DateTime.MaxValue),
                ReadExclusion
            ),
        };
    }

    private static Exclusion ReadExclusion(Section section)
    {
        var exclusion = new Exclusion(
            section.Required("station", Any, ""),
            section.Value("from", Time(isEnd: false), DateTime.MinValue),
            section.Value("to", Time(isEnd: true), DateTime.MaxValue)
        );
        if (exclusion.From > exclusion.To)
        {
            section.NoteOn("to", "it lies before `from`, so nothing would be excluded. Swap them.");
        }

        return exclusion;
    }

    private static Sampling ReadSampling(Section section) =>
        new()
        {
            Interpolation = Enum.Parse<Interpolation>(
                section.Value("interpolation", Choice("nearest", "bilinear"), "nearest"),
                ignoreCase: true
            ),
            PrefersLand = section.Value("prefer_land", Flag, false),
            MatchesHeight = section.Value("match_height", Flag, false),
            LapseRate = section.Value("lapse_rate", LapseRate, 0),
        };

    private static bool IsDayFirst(string text) => Choice("dmy", "mdy")(text) == "dmy";

    private static char DecimalMark(string text) => Choice("point", "comma")(text) == "point" ? '.' : ',';

    /// <summary>Null where the input is the user's own files.</summary>
    private Feed? ReadFeed(Section section, bool hasReports)
    {
        Feed? feed = section.Value<Feed?>("fetch", name => feeds().Find(name), null);
        Uri[] roots = FeedTable.RootsIn(section, feed);
        if (!section.Has("fetch"))
        {
            section.Require("path");
        }
        else if (section.Has("path"))
        {
            section.NoteOn("path", "with fetch, the suite chooses where the files go. Leave it out.");
        }

        if (feed is not null && feed.HasReports != hasReports)
        {
            section.NoteOn(
                "fetch",
                $"{feed.Name} has no {(hasReports ? "observations" : "forecasts")}. Name another feed."
            );
        }

        return feed is null ? null : feed with { Roots = roots };
    }

    /// <summary>A job puts its own reporter in place of the silent one.</summary>
    private ReadOptions ReadUnits(Section section) =>
        new(WarningsOnly.Silent) { Variables = variables, Units = section.Pairs("units") };
}
