using PPSuite.Engine.Formulas;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace PPSuite.Operations.Configuration;

/// <summary>Reads suite.yaml, and reports all its mistakes in one message.</summary>
internal sealed class SuiteReader(string folder, Action<IReadOnlyList<string>, Pipeline, Section>? audit)
{
    private const int MostBytes = 1 << 20;
    private const int MostDepth = 32;

    /// <summary>
    /// <paramref name="audit"/> is given the plugin folders and each pipeline, and may note further mistakes.
    /// </summary>
    public static Suite Read(string path, Action<IReadOnlyList<string>, Pipeline, Section>? audit = null) =>
        Parse(path, ReadText(path), audit);

    public static string ReadText(string path)
    {
        if (!File.Exists(path))
        {
            throw new InputException($"{path}: no such file. `ppsuite init DIR` writes one.");
        }

        if (new FileInfo(path).Length > MostBytes)
        {
            throw new InputException($"{path}: it is over the limit of 1 MB for a configuration. Check the path.");
        }

        using InputFile file = InputFile.Open(path);
        return string.Join('\n', new TextFile(file, new(WarningsOnly.Silent)).Lines());
    }

    public static Suite Parse(string path, string text, Action<IReadOnlyList<string>, Pipeline, Section>? audit = null)
    {
        string full = Path.GetFullPath(path);
        var reader = new SuiteReader(Path.GetDirectoryName(full)!, audit);
        return ReadYaml(path, text, root => reader.ReadSuite(full, text, root));
    }

    public static T ReadYaml<T>(string path, string text, Func<Section, T> read)
    {
        List<Mistake> mistakes = [];
        T result = Section.Read(Load(path, text), mistakes, read);
        if (mistakes.Count > 0)
        {
            IEnumerable<Mistake> inOrder = mistakes.Distinct().OrderBy(each => each.Line);
            throw new InputException(
                string.Join('\n', inOrder.Select(each => $"{path}, line {each.Line}: {each.Text}"))
            );
        }

        return result;
    }

    private static YamlNode Load(string path, string text)
    {
        try
        {
            RequireShallow(text);
            var stream = new YamlStream();
            stream.Load(new StringReader(text));
            return stream.Documents.FirstOrDefault()?.RootNode ?? new YamlMappingNode();
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException)
        {
            throw new InputException(
                $"{path}, line {(error as YamlException)?.End.Line}: "
                    + $"this is not YAML ({error.Message.TrimEnd('.')}). "
                    + "Indent with plain spaces, not tabs or no-break spaces, and put quotes around text with *, "
                    + $"{{ or :.",
                error
            );
        }
    }

    /// <summary>The library builds nodes by recursion, so the depth is checked on the flat events first.</summary>
    private static void RequireShallow(string text)
    {
        var events = new Parser(new StringReader(text));
        int depth = 0;
        while (events.MoveNext())
        {
            depth += events.Current!.NestingIncrease;
            if (depth > MostDepth)
            {
                throw new YamlException(
                    events.Current.Start,
                    events.Current.End,
                    $"it nests more than {MostDepth} deep"
                );
            }
        }
    }

    private static Variable ReadVariable(string name, Section section) =>
        new()
        {
            Name = name,
            Title = section.Optional("title") ?? name,
            Units = section.Required("units", Units.Spelling, "1"),
            Range = section.List("range", Scalars.Number) is [var least, var most]
                ? [least, most]
                : [double.MinValue, double.MaxValue],
            Lower = section.Optional("lower", Scalars.Number),
            Upper = section.Optional("upper", Scalars.Number),
            MassAtLower = section.Value("mass_at_lower", Scalars.Flag, false) && section.Has("lower"),
            StandardName = section.Optional("standard_name"),
            Levels =
            [
                section.Value(
                    "level",
                    Scalars.Choice("surface", "2m", "10m", "100m", "sea", "column", Level.Pressure),
                    "surface"
                ),
            ],
            Statistic = Enum.Parse<Statistic>(
                section.Value("statistic", Scalars.Choice("instant", "sum", "maximum", "minimum"), "instant"),
                ignoreCase: true
            ),
            Grib2 = section.List("grib2", Scalars.Count(0, 255)) is { Length: 3 } codes ? [codes] : [],
            Aliases = section.List("aliases", Scalars.Any),
        };

    /// <summary>The first pattern that gives one file to two cycles or products, within a few days.</summary>
    private static string? SharedPattern(Suite suite)
    {
        List<(string Pattern, string File)> written = [];
        foreach (Pipeline pipeline in suite.Pipelines)
        {
            DateTime[] cycles = [.. pipeline.Between(DateTime.UnixEpoch, DateTime.UnixEpoch.AddDays(2))];
            IEnumerable<PathTemplate> paths = pipeline
                .Products.Select(product => product.Path)
                .Where(path => path.Pattern != "");
            foreach (PathTemplate path in paths)
            {
                written.AddRange(cycles.Select(cycle => (path.Pattern, path.At(cycle))));
            }

            foreach (PathTemplate link in pipeline.Products.Select(product => product.Latest).OfType<PathTemplate>())
            {
                written.Add((link.Pattern, link.At(default)));
            }
        }

        return written.GroupBy(each => each.File).FirstOrDefault(writers => writers.Count() > 1)?.First().Pattern;
    }

    private string Local(string path) => Path.GetFullPath(path, folder);

    private Suite ReadSuite(string path, string text, Section root)
    {
        VariableTable variables = VariableTable.BuiltIn.With(root.Named("variables", ReadVariable));
        NamedFormula[] formulas = new FormulaReader(folder).ReadAll(root);
        string[] plugins = root.List("plugins", Local);

        string? feeds = root.Value<string?>("feeds", Local, null);
        Pipeline ReadPipeline(string name, Section section)
        {
            Pipeline pipeline = new PipelineReader(folder, variables, formulas, () => FeedTable.Including(feeds)).Read(
                name,
                section
            );
            audit?.Invoke(plugins, pipeline, section);
            return pipeline;
        }

        var suite = new Suite(
            path,
            text,
            root.Value("state", Local, Local("state")),
            plugins,
            variables,
            root.Named("pipelines", ReadPipeline)
        )
        {
            Formulas = formulas,
            Database = root.Value<string?>("database", Scalars.Connection, null),
            Listen = root.Value("listen", Scalars.Address, Scalars.Address("8642")),
            Device = root.Value("device", Scalars.Device, "auto"),
            Specification = root.DigestWithout("pipelines", "state", "database", "listen", "plugins"),
        };
        if (suite.Pipelines.Count == 0)
        {
            root.Note("there are no pipelines. Add one under the key 'pipelines'.");
        }

        if (SharedPattern(suite) is { } pattern)
        {
            root.Note(
                $"two cycles or products would share the file {Text.Quote(pattern)}. "
                    + $"Give each its own path, with {{cycle:yyyyMMddHH}} in it.",
                "pipelines"
            );
        }

        return suite;
    }
}
