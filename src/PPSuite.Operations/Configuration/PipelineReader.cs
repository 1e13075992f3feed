using System.Text.RegularExpressions;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Derived;
using PPSuite.Engine.Joint;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Plots;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;
using PPSuite.Operations.Feeds;
using static PPSuite.Operations.Configuration.Scalars;

namespace PPSuite.Operations.Configuration;

/// <summary>Reads one pipeline of suite.yaml.</summary>
internal sealed partial class PipelineReader(string folder, VariableTable variables, Func<FeedTable> feeds)
{
    private const int MostGrids = 1000;

    public Pipeline Read(string name, Section section)
    {
        if (!PlainName().IsMatch(name))
        {
            section.Note(
                $"the name {Text.Quote(name)} goes into file names, so it may have only letters, digits, '-', "
                    + "'_' and '.'."
            );
        }

        section.Require("cycles", "products");
        section.Require("variable");
        string[] asked =
        [
            .. section
                .List("variable", text =>
                    text.Split(',', StringSplitOptions.TrimEntries).Select(VariableName).ToArray()
                )
                .SelectMany(names => names)
                .Distinct(),
        ];
        if (section.IsList("variable") && asked.Length == 0)
        {
            section.NoteOn("variable", "there is no variable. Give one, or a list as in [t2m, d2m].");
        }

        string[] modelled = JointVariables.Modelled(asked, variables);
        var pipeline = new Pipeline
        {
            Name = name,
            Variable = modelled.FirstOrDefault(""),
            Variables = asked,
            Modelled = modelled,
            Predictors = PredictorsOf(section, modelled),
            Cycles = [.. section.List("cycles", TimeOfDay).Distinct()],
            Forecasts = section.Child("forecasts", own => ReadForecasts(own, name)) ?? new([], null, null, default),
            Observations = section.Child("observations", own => ReadObservations(own, name)),
            Stations = section.Value<string?>("stations", path => Path.GetFullPath(path, folder), null),
            Method = section.Optional("method") ?? AutoMethod.Name,
            Options = section.Pairs("options"),
            Fallback = section.Has("fallback") ? section.List("fallback", Any) : ["emos", "raw"],
            Schedule = section.Value("schedule", Timetable.Parse, Timetable.Parse("*/5 * * * *")),
            Deadline = section.Optional("deadline", Durations.Parse),
            CatchUp = section.Value("catch_up", Length, TimeSpan.FromDays(3)),
            TimeLimit = section.Value("time_limit", Limit, TimeSpan.FromMinutes(30)),
            Retry = section.Value("retry", Limit, TimeSpan.FromMinutes(1)),
            Training = section.ChildOrDefaults("training", ReadTraining),
            Retention = section.ChildOrDefaults("retention", ReadRetention),
            Products = section.Children("products", ReadProduct),
            OnSuccess = ReadCommand(section, "on_success"),
            OnFailure = ReadCommand(section, "on_failure"),
        };
        pipeline = WithSources(pipeline, section);
        CheckTogether(pipeline, section);
        return pipeline;
    }

    private static void CheckTogether(Pipeline pipeline, Section section)
    {
        CheckFeeds(pipeline, section);
        if (pipeline.Deadline >= pipeline.CatchUp)
        {
            section.NoteOn(
                "deadline",
                "the deadline lies beyond catch_up, so the daemon would give a cycle up before it. "
                    + "Make catch_up longer."
            );
        }

        if (pipeline.Retention.Archive < pipeline.Training.Window)
        {
            section.NoteOn(
                "retention",
                "the archive would be kept for less than the training window. Keep it longer, or shorten the window."
            );
        }

        if (
            pipeline
                .EachSource.Select(each => each.Forecasts)
                .Any(input => input.MinimumMembers > input.Members || input.MinimumLeads > input.Leads?.Count)
        )
        {
            section.NoteOn(
                pipeline.Sources.Count > 0 ? "sources" : "forecasts",
                "a minimum is more than a complete cycle has. Lower it."
            );
        }

        if (section.Has("cycles") && pipeline.Cycles.Count == 0)
        {
            section.NoteOn("cycles", "there is no cycle. Give times of day, as in [\"00:00\", \"12:00\"].");
        }

        if (section.Has("products") && pipeline.Products.Count == 0)
        {
            section.NoteOn("products", "there is no product. Give at least one, with a path.");
        }

        bool hasGribOffGrid = pipeline.Products.Any(product =>
            !product.OnGrid && ProductFile.IsGrib(product.Path.Pattern)
        );
        if (pipeline.Stations is not null && hasGribOffGrid)
        {
            section.NoteOn("products", "stations have no GRIB form. Add `grid: true`, or write .nc or .csv.");
        }
    }

    private static void CheckFeeds(Pipeline pipeline, Section section)
    {
        if (pipeline is { Observations.Feed: not null, Stations: null })
        {
            section.NoteOn("observations", "reports are fetched for a list of stations. Give `stations`.");
        }

        foreach (Pipeline source in pipeline.EachSource)
        {
            try
            {
                foreach (
                    TimeSpan hour in source.Forecasts is { Feed.HasReports: false, Leads: not null }
                        ? source.Cycles
                        : []
                )
                {
                    if (!source.Forecasts.Feed!.CycleHours.Any(offered => offered == hour.TotalHours))
                    {
                        throw new InputException(
                            $"{source.Forecasts.Feed.Name} has cycles only at "
                                + $"{Text.Some(source.Forecasts.Feed.CycleHours)} UTC."
                        );
                    }

                    FetchPlan.For(
                        new(
                            source.Forecasts.Feed,
                            [source.Variable, .. source.Predictors],
                            source.Forecasts.Leads!,
                            ""
                        ),
                        DateTime.UnixEpoch + hour
                    );
                }
            }
            catch (InputException error)
            {
                section.NoteOn(pipeline.Sources.Count > 0 ? "sources" : "forecasts", error.Message);
            }
        }
    }

    private static TrainingPlan ReadTraining(Section section) =>
        new(
            section.Value("schedule", Timetable.Parse, Timetable.Parse("0 3 * * SUN")),
            section.Value("window", Length, TimeSpan.FromDays(730)),
            section.Value("holdout", Length, TimeSpan.FromDays(14)),
            section.Value("time_limit", Limit, TimeSpan.FromHours(6)),
            section.Value("seed", Count(0, int.MaxValue), 0),
            section.Optional("changed", Time(isEnd: false))
        );

    private static RetentionPlan ReadRetention(Section section) =>
        new(
            section.Optional("archive", Length),
            section.Value("models", Length, TimeSpan.FromDays(730)),
            section.Optional("products", Length)
        );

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

    private static string[] ReadCommand(Section section, string key)
    {
        string[] words = section.List(key, Any);
        if (words is [var only] && only.Contains(' ') && !section.IsList(key))
        {
            section.NoteOn(
                key,
                "no shell runs this. Write the program and its arguments as a list, as in [./notify, \"{cycle}\"]."
            );
        }

        return words;
    }

    private static string Threshold(string text)
    {
        ProductRequest.ThresholdOf(text);
        return text;
    }

    private static int? ProductMembers(string text) =>
        text switch
        {
            "true" => ProductRequest.AsInput,
            "false" => null,
            _ => Count(1, Limits.Members)(text),
        };

    private static bool IsDayFirst(string text) => Choice("dmy", "mdy")(text) == "dmy";

    private static char DecimalMark(string text) => Choice("point", "comma")(text) == "point" ? '.' : ',';

    [GeneratedRegex(@"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}\z")]
    private static partial Regex PlainName();

    /// <summary>The archive stores a variable under its name, so GRIB keys cannot select one here.</summary>
    private string VariableName(string text)
    {
        if (variables.Parse(text) is { } known)
        {
            return known.ToString();
        }

        if (!PlainName().IsMatch(text))
        {
            throw new InputException($"{Text.Quote(text)} is not a plain name. Give it one under the key 'variables'.");
        }

        return text;
    }

    private string[] PredictorsOf(Section section, IEnumerable<string> modelled) =>
        [.. modelled.Skip(1).Union(section.List("predictors", VariableName))];

    private Pipeline WithSources(Pipeline pipeline, Section section)
    {
        SourceInput[] sources = section.Named("sources", (name, own) => ReadSource(name, own, pipeline));
        if (sources.Length == 0)
        {
            section.Require("forecasts");
            return pipeline;
        }

        if (section.Has("forecasts") || sources.Length > NamedSource.Most)
        {
            section.NoteOn(
                "sources",
                $"up to {NamedSource.Most} sources stand in place of forecasts. Make that the first source."
            );
        }

        Pipeline blend = pipeline with { Sources = sources, Deadline = sources.Max(source => source.Deadline) };
        foreach (SourceInput source in sources)
        {
            if (pipeline.Cycles.Any(hour => !blend.CyclesServing(source, DateTime.UnixEpoch + hour).Any()))
            {
                section.NoteOn(
                    "sources",
                    $"{source.Name} would have no cycle within its max_age. Raise that, "
                        + "or check its cycles and its delay."
                );
            }
        }

        Pipeline first = blend.Alone(sources[0]);
        return blend with
        {
            Forecasts = first.Forecasts,
            SourceName = first.SourceName,
            ForeignPaths = first.ForeignPaths,
        };
    }

    private SourceInput ReadSource(string name, Section section, Pipeline pipeline)
    {
        if (!PlainName().IsMatch(name))
        {
            section.Note($"the source's name {Text.Quote(name)} may have only letters, digits, '-', '_' and '.'.");
        }

        return new(
            name,
            ReadForecasts(section, $"{pipeline.Name}.{name}"),
            section.Has("cycles") ? [.. section.List("cycles", TimeOfDay).Distinct()] : pipeline.Cycles
        )
        {
            Deadline = section.Value("deadline", Durations.Parse, pipeline.Deadline ?? Pipeline.UsualPatience),
            Delay = section.Value("delay", Durations.Parse, TimeSpan.Zero),
            MaxAge = section.Value("max_age", Durations.Parse, NamedSource.UsualMaxAge),
            Lag = section.Value("lag", Count(1, Lagging.MostCycles), 1),
            Predictors = section.Has("predictors") ? PredictorsOf(section, pipeline.Modelled) : null,
        };
    }

    /// <summary>Null where the input is the user's own files.</summary>
    private Feed? ReadFeed(Section section, bool hasReports)
    {
        Feed? feed = section.Value<Feed?>("fetch", name => feeds().Find(name), null);
        Uri? root = section.Value<Uri?>("root", Feed.ParseRoot, null);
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

        return feed is null ? null : feed with { Root = root ?? feed.Root };
    }

    /// <summary><paramref name="owner"/> names the folder that a feed's files go to.</summary>
    private ForecastInput ReadForecasts(Section section, string owner)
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

    private ObservationInput ReadObservations(Section section, string owner)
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

    /// <summary>A job puts its own reporter in place of the silent one.</summary>
    private ReadOptions ReadUnits(Section section) =>
        new(WarningsOnly.Silent) { Variables = variables, Units = section.Pairs("units") };

    private Product ReadProduct(Section section)
    {
        PathTemplate path = section.Required("path", ProductPath, new(folder, ""));
        Dictionary<string, string[]> thresholds = section.IsMapping("thresholds")
            ? section.Lists("thresholds", Threshold)
            : new() { [""] = section.List("thresholds", Threshold) };
        ProductRequest request = new ProductRequest("").WithThresholds(thresholds) with
        {
            Members = section.Value("members", ProductMembers, null),
            Percentiles = section.List("percentiles", Percentile),

            Moments = section.Value("moments", Flag, false),
            Sectors = section.Optional("sectors", Count(ProductRequest.FewestSectors, ProductRequest.MostSectors)),
            Derived =
            [
                .. section.List("derive", text => DerivedText.ParseAll(text, folder)).SelectMany(recipes => recipes),
            ],
            Events = section.List("events", EventText.Parse),
            Units = section.IsMapping("units") ? null : section.Optional("units"),
            UnitsByVariable = section.IsMapping("units") ? section.Pairs("units") : [],
            Radius = section.Optional("radius", Vicinity.Parse),
            IsByValidTime = section.Value("layout", Choice("cycles", "valid-time"), "cycles") == "valid-time",
        };
        if (request.IsByValidTime && !ProductFile.IsNetCdf(path.Pattern))
        {
            section.NoteOn("layout", "only NetCDF has layouts. Write .nc, or leave it out.");
        }

        if (request is { Radius: not null, HasThresholds: false })
        {
            section.NoteOn("radius", "it is for probabilities. Give thresholds too.");
        }

        string? onto = section.Value<string?>("onto", terrain => Path.GetFullPath(terrain, folder), null);
        return new(path, request, OnGrid: section.Value("grid", Flag, false) || onto is not null)
        {
            Onto = onto,
            Stations = section.List("stations", Any),
        };
    }

    private PathTemplate ProductPath(string text)
    {
        if (!Pictures.IsPicture(text))
        {
            ProductFile.RequireKnownFormat(text);
        }

        return PathTemplate.Parse(folder, text, "cycle");
    }
}
