using System.Text.Json.Nodes;

namespace PPSuite.Cli;

internal sealed class InspectVerb : Verb
{
    private readonly Argument<string[]> _inputs;
    private readonly Option<bool> _json;
    private readonly FileOptions _files;

    public InspectVerb()
        : base("inspect", "Say what is in some files, and the --variable name of each field.", "inspect forecast.grib2 stations.csv") =>
        (_inputs, _json, _files) = (AddArgument<string[]>("F", "Files, folders or globs.", ArgumentArity.OneOrMore), Add<bool>("--json", "Print JSON."), new(this));

    protected override int Run(Session session)
    {
        ReadOptions options = _files.Read(session.Reporter);
        FileSummary[] files = [.. InputPaths.Expand(Get(_inputs)!).Select(path => Inspector.Inspect(path, options))];
        if (Get(_json))
        {
            session.Output.Write(new JsonObject { ["files"] = files.ToJson(Json) }.Indented());
            return Program.Done;
        }

        foreach (FileSummary file in files)
        {
            session.Output.WriteLine(Text.Printable($"{file.Path}: {file.Format}, {file.Contents}"));
            session.Output.Write(string.Concat(file.Places.Select((place, index) => Text.Printable($"  {(file.Places.Count > 1 ? $"grid {index + 1}" : "points")}: {place}\n"))));
            if (file.Variables.Count > 0)
            {
                session.Output.Table([["--variable", "what", "units", "times", "leads [h]", "members", "grid"], .. file.Variables.Select(each => new[]
                {
                    each.Name ?? "-", each.Description, each.Units, Text.Period(each.Times), Range(each.LeadHours), Range(each.Members), Text.Some(each.Grids),
                })], "  ");
            }

            session.Output.Write(string.Concat(file.Notes.Select(note => Text.Printable($"  note: {note}\n"))));
        }

        return Program.Done;
    }

    private static string Range(double[] values) => values.Length > 3 ? $"{values[0]:0.##} to {values[^1]:0.##} ({values.Length})" : string.Join(", ", values.Select(value => $"{value:0.##}"));

    private static JsonObject Json(FileSummary file) => new()
    {
        ["path"] = file.Path,
        ["format"] = file.Format,
        ["contents"] = file.Contents,
        ["grids"] = file.Places.ToJson(place => place),
        ["variables"] = file.Variables.ToJson(each => new JsonObject
        {
            ["variable"] = each.Name,
            ["description"] = each.Description,
            ["units"] = each.Units,
            ["count"] = each.Count,
            ["first_time"] = each.Times.Length > 0 ? Text.Time(each.Times.Min()) : null,
            ["last_time"] = each.Times.Length > 0 ? Text.Time(each.Times.Max()) : null,
            ["lead_hours"] = each.LeadHours.ToJson(lead => lead),
            ["members"] = each.Members.ToJson(member => member),
            ["grids"] = each.Grids.ToJson(grid => grid),
        }),
        ["notes"] = file.Notes.ToJson(note => note),
    };
}
