using System.Globalization;
using System.Text.RegularExpressions;
using Quartz;

namespace PPSuite.Operations;

/// <summary>Reads one pipeline of suite.yaml.</summary>
internal sealed partial class PipelineReader(string folder, VariableTable variables)
{
    public Pipeline Read(string name, Section section)
    {
        if (!PlainName().IsMatch(name))
        {
            section.Note($"the name {Text.Quote(name)} goes into file names, so it may have only letters, digits, '-', '_' and '.'.");
        }

        Array.ForEach(["cycles", "forecasts", "products"], section.Require);
        var pipeline = new Pipeline
        {
            Name = name,
            Variable = section.Required("variable", VariableName, ""),
            Predictors = [.. section.List("predictors", VariableName).Distinct()],
            Cycles = [.. section.List("cycles", Hour).Distinct()],
            Forecasts = section.Child("forecasts", ReadForecasts) ?? new([], null, null, default),
            Observations = section.Child("observations", ReadObservations),
            Stations = section.Value<string?>("stations", path => Path.GetFullPath(path, folder), null),
            Method = section.Optional("method") ?? "auto",
            Options = section.Pairs("options"),
            Fallback = section.Has("fallback") ? section.List("fallback", text => text) : ["emos", "raw"],
            Schedule = section.Value("schedule", Cron, Cron("*/5 * * * *")),
            Deadline = section.Value<TimeSpan?>("deadline", text => Durations.Parse(text), null),
            CatchUp = section.Value("catch_up", Length, TimeSpan.FromDays(3)),
            TimeLimit = section.Value("time_limit", Limit, TimeSpan.FromMinutes(30)),
            Retry = section.Value("retry", Limit, TimeSpan.FromMinutes(1)),
            Training = section.ChildOrDefaults("training", each => new TrainingPlan(each.Value("schedule", Cron, Cron("0 3 * * SUN")), each.Value("window", Length, TimeSpan.FromDays(730)),
                each.Value("holdout", Length, TimeSpan.FromDays(14)), each.Value("time_limit", Limit, TimeSpan.FromHours(6)), each.Value("seed", Section.Count(0, int.MaxValue), 0))),
            Retention = section.ChildOrDefaults("retention", each => new RetentionPlan(each.Value<TimeSpan?>("archive", text => Length(text), null),
                each.Value("models", Length, TimeSpan.FromDays(730)), each.Value<TimeSpan?>("products", text => Length(text), null))),
            Products = section.Children("products", ReadProduct),
            OnSuccess = ReadCommand(section, "on_success"),
            OnFailure = ReadCommand(section, "on_failure"),
        };
        CheckTogether(pipeline, section);
        return pipeline;
    }

    private static void CheckTogether(Pipeline pipeline, Section section)
    {
        (bool IsWrong, string Key, string Text)[] rules =
        [
            (pipeline.Deadline >= pipeline.CatchUp, "deadline", "the deadline lies beyond catch_up, so the daemon would give a cycle up before it. Make catch_up longer."),
            (pipeline.Retention.Archive < pipeline.Training.Window, "retention", "the archive would be kept for less than the training window. Keep it longer, or shorten the window."),
            (pipeline.Forecasts.MinimumMembers > pipeline.Forecasts.Members || pipeline.Forecasts.MinimumLeads > pipeline.Forecasts.Leads?.Count, "forecasts", "a minimum is more than a complete cycle has. Lower it."),
            (section.Has("cycles") && pipeline.Cycles.Count == 0, "cycles", "there is no cycle. Give times of day, as in [\"00:00\", \"12:00\"]."),
            (section.Has("products") && pipeline.Products.Count == 0, "products", "there is no product. Give at least one, with a path."),
            (pipeline.Stations is not null && pipeline.Products.Any(product => !product.OnGrid && ProductFile.IsGrib(product.Path.Pattern)), "products", "stations have no GRIB form. Add `grid: true`, or write .nc or .csv."),
        ];
        foreach ((_, string key, string text) in rules.Where(rule => rule.IsWrong))
        {
            section.Note($"{key}: {text}", key);
        }
    }

    private static CronExpression Cron(string text)
    {
        try
        {
            CronExpression cron = CronExpression.Parse(text, text.Split(' ', StringSplitOptions.RemoveEmptyEntries).Length <= 5 ? CronFormat.Unix : CronFormat.Quartz).WithTimeZone(TimeZoneInfo.Utc);
            return cron.GetNextValidTimeAfter(DateTimeOffset.UtcNow) is null ? throw new FormatException("it never fires") : cron;
        }
        catch (FormatException error)
        {
            throw new InputException($"{Text.Quote(text)} is not a crontab or Quartz schedule such as \"*/5 * * * *\" ({error.Message.TrimEnd('.')}).", error);
        }
    }

    private static TimeSpan Length(string text) => Durations.Parse(text) is { Ticks: > 0 } length ? length : throw new InputException("it must be longer than zero.");

    private static TimeSpan Limit(string text) => Length(text) is { TotalDays: <= 20 } length ? length : throw new InputException("it may be 20 days at most.");

    private static TimeSpan Hour(string text) => TimeSpan.TryParseExact(text, [@"h\:mm", "%h"], CultureInfo.InvariantCulture, out TimeSpan hour)
        ? hour
        : throw new InputException($"{Text.Quote(text)} is not a time of day such as \"00:00\".");

    /// <summary>One lead, or a range such as 0h..120h/6h.</summary>
    private static TimeSpan[] Leads(string text) => Array.ConvertAll(text.Split(["..", "/"], StringSplitOptions.None), Durations.TryParse) switch
    {
        [{ } one] => [one],
        [{ } first, { } last, { } step] when step > TimeSpan.Zero && (last - first) / step is >= 0 and < 10_000 => [.. Enumerable.Range(0, (int)((last - first) / step) + 1).Select(i => first + i * step)],
        _ => throw new InputException($"{Text.Quote(text)} is not a lead such as 24h, or a range such as 0h..120h/6h."),
    };

    private static string[] ReadCommand(Section section, string key)
    {
        string[] words = section.List(key, text => text);
        if (words is [var only] && only.Contains(' ') && !section.IsList(key))
        {
            section.Note($"{key}: no shell runs this. Write the program and its arguments as a list, as in [./notify, \"{{cycle}}\"].", key);
        }

        return words;
    }

    [GeneratedRegex(@"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}\z")]
    private static partial Regex PlainName();

    /// <summary>The archive stores a variable under its name, so GRIB keys cannot select one here.</summary>
    private string VariableName(string text) => variables.Parse(text)?.ToString()
        ?? (PlainName().IsMatch(text) ? text : throw new InputException($"{Text.Quote(text)} is not a plain name. Give it one under the key 'variables'."));

    private ForecastInput ReadForecasts(Section section)
    {
        section.Require("path");
        return new(section.List("path", text => PathTemplate.Parse(folder, text, "cycle")), section.Value<int?>("members", text => Section.Count(1, Limits.Members)(text), null),
            section.List("leads", Leads) is { Length: > 0 } leads ? [.. leads.SelectMany(each => each).Distinct().Order()] : null, section.Value("settle", Durations.Parse, TimeSpan.FromSeconds(10)))
        {
            MinimumMembers = section.Value<int?>("minimum_members", text => Section.Count(1, Limits.Members)(text), null),
            MinimumLeads = section.Value<int?>("minimum_leads", text => Section.Count(1, 10_000)(text), null),
            Sampling = new()
            {
                Interpolation = Enum.Parse<Interpolation>(section.Value("interpolation", Section.Choice("nearest", "bilinear"), "nearest"), ignoreCase: true),
                PrefersLand = section.Value("prefer_land", Section.Flag, false),
                MatchesHeight = section.Value("match_height", Section.Flag, false),
                LapseRate = section.Value("lapse_rate", text => Section.Number(text) is var rate and (0 or (>= 1 and <= 15)) ? rate : throw new InputException("it is a fall of 1 to 15 K per km."), 0),
            },
            Options = ReadUnits(section) with
            {
                GridNumber = section.Value<int?>("grid_number", text => Section.Count(1, 1000)(text), null),
                SumWindow = section.Value<string?>("sum_window", text => text is "run" or "day" || Durations.TryParse(text) is not null ? text : throw new InputException($"it is run, day or {Durations.Expected}."), null),
            },
        };
    }

    private ObservationInput ReadObservations(Section section)
    {
        section.Require("path");
        return new(section.List("path", text => PathTemplate.Parse(folder, text, "time")), ReadUnits(section) with
        {
            Columns = section.Pairs("columns"),
            StationId = section.Optional("station_id"),
            TimeZone = section.Value<TimeZoneInfo?>("time_zone", Instants.Zone, null),
            DayFirst = section.Value<bool?>("date_order", text => Section.Choice("dmy", "mdy")(text) == "dmy", null),
            DecimalMark = section.Value<char?>("decimal", text => Section.Choice("point", "comma")(text) == "point" ? '.' : ',', null),
            Encoding = section.Optional("encoding"),
        }, section.Value<TimeSpan?>("tolerance", text => Durations.Parse(text), null), section.Value("cut_off", Durations.Parse, TimeSpan.Zero));
    }

    private ReadOptions ReadUnits(Section section) => new(null!) { Variables = variables, Units = section.Pairs("units") };

    private Product ReadProduct(Section section) => new(
        section.Required("path", text => ProductFile.WriterFor(text) is not null ? PathTemplate.Parse(folder, text, "cycle") : null!, new(folder, "")),
        new("")
        {
            Members = section.Value<int?>("members", text => text == "true" ? ProductRequest.AsInput : text == "false" ? null : Section.Count(1, Limits.Members)(text), null),
            Percentiles = section.List("percentiles", text => Section.Number(text) is var value and > 0 and < 100 ? value : throw new InputException($"{text} is not between 0 and 100.")),
            Thresholds = section.List("thresholds", Section.Number),
            Moments = section.Value("moments", Section.Flag, false),
            Units = section.Optional("units"),
        },
        section.Value("grid", Section.Flag, false));
}
