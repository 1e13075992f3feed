using System.Globalization;
using System.Text.RegularExpressions;
using Quartz;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace PPSuite.Operations;

/// <summary>Reads suite.yaml, and reports all its mistakes in one message.</summary>
internal sealed partial class SuiteReader(string folder)
{
    private const int MostBytes = 1 << 20, MostDepth = 32;

    public static Suite Read(string path)
    {
        List<(long Line, string Text)> mistakes = [];
        string full = Path.GetFullPath(path);
        Suite suite = Section.Read(Load(path), mistakes, root => new SuiteReader(Path.GetDirectoryName(full)!).ReadSuite(full, root));
        return mistakes.Count == 0 ? suite : throw new InputException(string.Join('\n', mistakes.Distinct().OrderBy(each => each.Line).Select(each => $"{path}, line {each.Line}: {each.Text}")));
    }

    private static YamlNode Load(string path)
    {
        if (!File.Exists(path) || new FileInfo(path).Length > MostBytes)
        {
            throw new InputException(File.Exists(path) ? $"{path}: it is over the limit of 1 MB for a configuration. Check the path." : $"{path}: no such file. `ppsuite demo` leaves an example.");
        }

        using InputFile file = InputFile.Open(path);
        string text = string.Join('\n', new TextFile(file, new(null!)).Lines());
        try
        {
            // The library builds nodes by recursion, so the depth is checked on the flat events first.
            var events = new Parser(new StringReader(text));
            for (int depth = 0; events.MoveNext();)
            {
                depth = (depth += events.Current!.NestingIncrease) <= MostDepth ? depth : throw new YamlException(events.Current.Start, events.Current.End, $"it nests more than {MostDepth} deep");
            }

            var stream = new YamlStream();
            stream.Load(new StringReader(text));
            return stream.Documents.FirstOrDefault()?.RootNode ?? new YamlMappingNode();
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException)
        {
            throw new InputException($"{path}, line {(error as YamlException)?.Start.Line}: this is not YAML ({error.Message.TrimEnd('.')}). Check the indentation, and put quotes around text with *, {{ or :.", error);
        }
    }

    private static CronExpression Cron(string text)
    {
        try
        {
            return CronExpression.Parse(text, text.Split(' ', StringSplitOptions.RemoveEmptyEntries).Length <= 5 ? CronFormat.Unix : CronFormat.Quartz).WithTimeZone(TimeZoneInfo.Utc);
        }
        catch (FormatException error)
        {
            throw new InputException($"{Text.Quote(text)} is not a crontab or Quartz schedule such as \"*/5 * * * *\" ({error.Message.TrimEnd('.')}).", error);
        }
    }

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

    private static Variable ReadVariable(string name, Section section) => new()
    {
        Name = name,
        Title = section.Optional("title") ?? name,
        Units = section.Required("units", Units.Spelling, "1"),
        Range = section.List("range", Section.Number) is [var least, var most] ? [least, most] : [double.MinValue, double.MaxValue],
        Lower = section.Value<double?>("lower", text => Section.Number(text), null),
        Upper = section.Value<double?>("upper", text => Section.Number(text), null),
        MassAtLower = section.Value("mass_at_lower", Section.Flag, false) && section.Has("lower"),
        StandardName = section.Optional("standard_name"),
        Levels = [section.Value("level", Section.Choice("surface", "2m", "10m", "100m", "sea", "column", Level.Pressure), "surface")],
        Statistic = Enum.Parse<Statistic>(section.Value("statistic", Section.Choice("instant", "sum", "maximum", "minimum"), "instant"), ignoreCase: true),
        Grib2 = section.List("grib2", Section.Count(0, 255)) is { Length: 3 } codes ? [codes] : [],
        Aliases = section.List("aliases", text => text),
    };

    [GeneratedRegex("^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$")]
    private static partial Regex PlainName();

    private string Local(string path) => Path.GetFullPath(path, folder);

    private Suite ReadSuite(string path, Section root)
    {
        var suite = new Suite(path, root.Value("state", Local, Local("state")), root.List("plugins", Local), VariableTable.BuiltIn.With(root.Named("variables", ReadVariable)), root.Named("pipelines", ReadPipeline));
        if (suite.Pipelines.Count == 0)
        {
            root.Note("there are no pipelines. Add one under the key 'pipelines'.");
        }

        if (suite.Pipelines.SelectMany(pipeline => pipeline.Products.SelectMany(product => pipeline.Between(DateTime.UnixEpoch, DateTime.UnixEpoch.AddDays(2)).Select(cycle => (product.Path, At: product.Path.At(cycle)))))
            .GroupBy(each => each.At).FirstOrDefault(group => group.Count() > 1 && group.First().Path.Pattern != "") is { } clash)
        {
            root.Note($"two cycles or products would share the file {Text.Quote(clash.First().Path.Pattern)}. Give each its own path, with {{cycle:yyyyMMddHH}} in it.", "pipelines");
        }

        return suite;
    }

    private Pipeline ReadPipeline(string name, Section section)
    {
        if (!PlainName().IsMatch(name))
        {
            section.Note($"the name {Text.Quote(name)} goes into file names, so it may have only letters, digits, '-', '_' and '.'.");
        }

        Array.ForEach(["cycles", "forecasts", "products"], section.Require);
        return new()
        {
            Name = name,
            Variable = section.Required("variable", text => text, ""),
            Cycles = [.. section.List("cycles", Hour).Distinct()],
            Forecasts = section.Child("forecasts", ReadForecasts) ?? new([], null, null, default),
            Stations = section.Value<string?>("stations", Local, null),
            Model = section.Required("model", Local, ""),
            Schedule = section.Value("schedule", Cron, Cron("*/5 * * * *")),
            CatchUp = section.Value("catch_up", Durations.Parse, TimeSpan.FromDays(3)),
            Products = section.Children("products", ReadProduct),
        };
    }

    private ForecastInput ReadForecasts(Section section)
    {
        section.Require("path");
        return new(section.List("path", text => PathTemplate.Parse(folder, text, "cycle")), section.Value<int?>("members", text => Section.Count(1, Limits.Members)(text), null),
            section.List("leads", Leads) is { Length: > 0 } leads ? [.. leads.SelectMany(each => each).Distinct().Order()] : null, section.Value("settle", Durations.Parse, TimeSpan.FromSeconds(10)));
    }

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
