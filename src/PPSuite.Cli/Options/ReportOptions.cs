using System.Text.Json.Nodes;

namespace PPSuite.Cli;

/// <summary>The options by which scores go to files.</summary>
internal sealed class ReportOptions(Verb verb, bool hasFan)
{
    private readonly Option<string?> _json = verb.Add<string?>("--json", "Write all results.", "X.json"), _report = verb.Add<string?>("--report", "Write a page with charts that works offline.", "X.html");
    private readonly Option<string?> _title = verb.Add<string?>("--title", "Of the report.", "TEXT");
    private readonly Option<string?>? _fanAt = hasFan ? verb.Add<string?>("--fan-at", "The station of the report's fan chart, or LAT,LON on a grid.", "ID") : null;

    public string? FanAt => verb.Get(_fanAt!);

    public void Check(params IEnumerable<string> inputs) => new[] { verb.Get(_json), verb.Get(_report) }.OfType<string>().ToList().ForEach(path => Outputs.Checked(path, inputs));

    public void Write(Func<JsonObject> json, string usualTitle, Func<string, string> page, IReporter reporter)
    {
        foreach ((string? path, Func<string> text) in new (string?, Func<string>)[] { (verb.Get(_json), () => json().Indented()), (verb.Get(_report), () => page(verb.Get(_title) ?? usualTitle)) })
        {
            if (path is not null)
            {
                AtomicFile.WriteText(path, text());
                reporter.Info($"Wrote {path}.");
            }
        }
    }
}
