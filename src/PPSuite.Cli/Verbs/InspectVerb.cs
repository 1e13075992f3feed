using System.Text.Json.Nodes;
using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Blends;
using PPSuite.Engine.Inspection;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Settings;

namespace PPSuite.Cli.Verbs;

internal sealed class InspectVerb : Verb
{
    private readonly Argument<string[]> _inputs;
    private readonly Option<bool> _json;
    private readonly ReadingOptions _files;

    public InspectVerb()
        : base(
            "inspect",
            "Say what is in some files, and the --variable name of each field.",
            "inspect forecast.grib2 stations.csv"
        )
    {
        _inputs = AddArgument<string[]>("F", "Files, folders or globs.", ArgumentArity.OneOrMore);
        _json = Add<bool>("--json", "Print JSON.");
        _files = new(this);
    }

    protected override int Run(Session session)
    {
        ReadOptions options = _files.Read(session.Reporter);
        FileSummary[] files = [.. InputPaths.Expand(Get(_inputs)!).Select(path => Inspector.Inspect(path, options))];
        if (Get(_json))
        {
            session.Output.Write(new JsonObject { ["files"] = files.ToJson(Json) }.Indented());
            return ExitCode.Done;
        }

        foreach (FileSummary file in files)
        {
            Print(session.Output, file);
        }

        return ExitCode.Done;
    }

    private static void Print(TextWriter output, FileSummary file)
    {
        output.Line($"{file.Path}: {file.Format}, {file.Contents}");
        foreach ((int index, string place) in file.Places.Index())
        {
            output.Line($"  {(file.Places.Count > 1 ? $"grid {index + 1}" : "points")}: {place}");
        }

        if (file.Variables.Count > 0)
        {
            output.Table(
                [
                    ["--variable", "what", "units", "times", "leads [h]", "members", "grid"],
                    .. file.Variables.Select(RowOf),
                ],
                "  "
            );
        }

        if (file.Columns.Count > 0)
        {
            output.Table(
                [
                    ["column", "variable", "units", "zone", "window"],
                    .. file.Columns.Select(column =>
                        new[]
                        {
                            Text.Printable(column.Header),
                            column.Variable,
                            column.Units,
                            column.Zone,
                            column.Window,
                        }
                    ),
                ],
                "  "
            );
        }

        if (file.Dialect.Count > 0)
        {
            output.Table(
                [
                    ["dialect", "is", "because"],
                    .. file.Dialect.Select(part => new[] { part.Name, part.Value, part.Why }),
                ],
                "  "
            );
        }

        foreach (BlendWeights blend in file.Blends)
        {
            output.Table(blend.Rows(), "  ");
        }

        foreach (string note in file.Notes)
        {
            output.Line($"  note: {note}");
        }
    }

    private static string[] RowOf(VariableSummary variable) =>
        [
            variable.Name ?? "-",
            variable.Description,
            variable.Units,
            Text.Period(variable.Times),
            Range(variable.LeadHours),
            Range(variable.Members),
            Text.Some(variable.Grids),
        ];

    private static string Range(double[] values) =>
        values.Length > 3
            ? $"{values[0]:0.##} to {values[^1]:0.##} ({values.Length})"
            : string.Join(", ", values.Select(value => $"{value:0.##}"));

    private static JsonObject Json(FileSummary file) =>
        new()
        {
            ["path"] = file.Path,
            ["format"] = file.Format,
            ["contents"] = file.Contents,
            ["grids"] = file.Places.ToJson(place => place),
            ["variables"] = file.Variables.ToJson(Json),
            ["columns"] = file.Columns.ToJson(Json),
            ["dialect"] = file.Dialect.ToJson(part => new JsonObject
            {
                ["part"] = part.Name,
                ["value"] = part.Value,
                ["reason"] = part.Why,
            }),
            ["blends"] = file.Blends.ToJson(blend => blend.ToJson()),
            ["notes"] = file.Notes.ToJson(note => note),
        };

    private static JsonObject Json(ColumnReading column) =>
        new()
        {
            ["header"] = column.Header,
            ["variable"] = column.Variable,
            ["units"] = column.Units,
            ["zone"] = column.Zone,
            ["window"] = column.Window,
        };

    private static JsonObject Json(VariableSummary variable) =>
        new()
        {
            ["variable"] = variable.Name,
            ["description"] = variable.Description,
            ["units"] = variable.Units,
            ["count"] = variable.Count,
            ["first_time"] = variable.Times.Length > 0 ? Text.Time(variable.Times.Min()) : null,
            ["last_time"] = variable.Times.Length > 0 ? Text.Time(variable.Times.Max()) : null,
            ["lead_hours"] = variable.LeadHours.ToJson(lead => lead),
            ["members"] = variable.Members.ToJson(member => member),
            ["grids"] = variable.Grids.ToJson(grid => grid),
        };
}
