using System.Net;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace PPSuite.Operations;

/// <summary>Reads suite.yaml, and reports all its mistakes in one message.</summary>
internal sealed class SuiteReader(string folder, Action<IReadOnlyList<string>, Pipeline, Section>? audit)
{
    private const int MostBytes = 1 << 20, MostDepth = 32;

    /// <summary><paramref name="audit"/> is given the plugin folders and each pipeline, and may note further mistakes.</summary>
    public static Suite Read(string path, Action<IReadOnlyList<string>, Pipeline, Section>? audit = null) => Parse(path, ReadText(path), audit);

    public static string ReadText(string path)
    {
        if (!File.Exists(path) || new FileInfo(path).Length > MostBytes)
        {
            throw new InputException(File.Exists(path) ? $"{path}: it is over the limit of 1 MB for a configuration. Check the path." : $"{path}: no such file. `ppsuite init DIR` writes one.");
        }

        using InputFile file = InputFile.Open(path);
        return string.Join('\n', new TextFile(file, new(WarningsOnly.Silent)).Lines());
    }

    public static Suite Parse(string path, string text, Action<IReadOnlyList<string>, Pipeline, Section>? audit = null)
    {
        List<(long Line, string Text)> mistakes = [];
        string full = Path.GetFullPath(path);
        Suite suite = Section.Read(Load(path, text), mistakes, root => new SuiteReader(Path.GetDirectoryName(full)!, audit).ReadSuite(full, text, root));
        return mistakes.Count == 0 ? suite : throw new InputException(string.Join('\n', mistakes.Distinct().OrderBy(each => each.Line).Select(each => $"{path}, line {each.Line}: {each.Text}")));
    }

    private static YamlNode Load(string path, string text)
    {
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
            throw new InputException($"{path}, line {(error as YamlException)?.End.Line}: this is not YAML ({error.Message.TrimEnd('.')}). Indent with plain spaces, not tabs or no-break spaces, and put quotes around text with *, {{ or :.", error);
        }
    }

    /// <summary>A message never repeats the text, in case a password is in it.</summary>
    private static string Connection(string text)
    {
        try
        {
            return new Npgsql.NpgsqlConnectionStringBuilder(text) is { Password: null, SslPassword: null, Host: not null } ? text
                : throw new InputException($"it needs a Host, and may not have a password. Put that in the environment, as {Database.PasswordVariable}.");
        }
        catch (Exception error) when (error is ArgumentException or FormatException or KeyNotFoundException)
        {
            throw new InputException("it is not a PostgreSQL connection such as \"Host=db;Database=ppsuite;Username=ppsuite\".");
        }
    }

    private static IPEndPoint? Address(string text) => text is "off" or "false" ? null
        : IPEndPoint.TryParse(ushort.TryParse(text, out _) ? $"127.0.0.1:{text}" : text.Replace("localhost", "127.0.0.1"), out IPEndPoint? address) && text.Contains(':') != ushort.TryParse(text, out _) ? address
        : throw new InputException($"{Text.Quote(text)} is not off, a port, or an address such as 127.0.0.1:8642.");

    private static string Device(string text) => text is "auto" or "cpu" or "cuda" || (text.StartsWith("cuda:", StringComparison.Ordinal) && uint.TryParse(text.AsSpan(5), out _)) ? text
        : throw new InputException($"{Text.Quote(text)} is not auto, cpu, cuda or cuda:N.");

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

    private string Local(string path) => Path.GetFullPath(path, folder);

    private Suite ReadSuite(string path, string text, Section root)
    {
        VariableTable variables = VariableTable.BuiltIn.With(root.Named("variables", ReadVariable));
        string[] plugins = root.List("plugins", Local);
        Pipeline ReadPipeline(string name, Section section)
        {
            Pipeline pipeline = new PipelineReader(folder, variables).Read(name, section);
            audit?.Invoke(plugins, pipeline, section);
            return pipeline;
        }

        var suite = new Suite(path, text, root.Value("state", Local, Local("state")), plugins, variables, root.Named("pipelines", ReadPipeline))
        {
            Database = root.Value<string?>("database", Connection, null),
            Listen = root.Value("listen", Address, Address("8642")),
            Device = root.Value("device", Device, "auto"),
        };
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
}
