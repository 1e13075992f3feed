using PPSuite.Cli.Terminal;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Producers;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Running;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs.Suites;

internal sealed class CheckVerb()
    : SuiteVerb(
        "check",
        "Report every mistake in a suite, and show when it would fire and what it would read.",
        "check --config suite.yaml"
    )
{
    private const int FiringsShown = 3;

    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        foreach (SurveyedPlugin plugin in PluginSurvey.Of(suite.Plugins, null, session.Cancellation))
        {
            if (plugin.Problem is not null)
            {
                session.Reporter.Warn($"{plugin.Path}: {plugin.Problem}");
            }
        }

        string database = suite.Database is null ? "SQLite" : "PostgreSQL";
        string page = suite.Listen is null ? "off" : $"http://{suite.Listen}/";
        session.Output.Line($"State: {suite.State}, with the ledger in {database}. Status page: {page}");
        foreach (Pipeline pipeline in pipelines)
        {
            Print(session.Output, pipeline, session.Now);
            WarnOfGaps(pipeline, session.Reporter);
        }

        return ExitCode.Done;
    }

    protected override Suite Read(string path, Session session) =>
        SuiteReader.Read(path, new SuiteAudit(session.Reporter, session.Now, session.Cancellation).Check);

    private static void Print(TextWriter output, Pipeline pipeline, DateTime now)
    {
        DateTime cycle = pipeline.Between(now.AddDays(-1), now).First();
        List<string[]> rows =
        [
            ["fires", Firings(pipeline.Schedule, now)],
            [
                "trains",
                pipeline.Observations is null
                    ? "never: there are no observations"
                    : Firings(pipeline.Training.Schedule, now),
            ],
        ];
        foreach (SourceInput source in pipeline.Sources)
        {
            DateTime own = source.Between(cycle.AddDays(-1), cycle).FirstOrDefault(cycle);
            rows.AddRange(source.Input.Paths.Select(path => new[] { source.Name ?? "forecasts", Found(path.At(own)) }));
        }

        foreach (PathTemplate path in pipeline.Observations?.Paths ?? [])
        {
            rows.Add(["observations", Found(path.Within(now, now).Last().Pattern)]);
        }

        if (pipeline.Stations is not null)
        {
            rows.Add(["stations", Found(pipeline.Stations)]);
        }

        foreach (Product product in pipeline.Products)
        {
            rows.Add(["writes", product.Path.At(cycle)]);
        }

        output.Line(
            $"\n{pipeline.Name}: {pipeline.VariableList} by {pipeline.Method}, for the cycle of {Text.Time(cycle)}"
        );
        output.Table(rows, "  ");
    }

    private static void WarnOfGaps(Pipeline pipeline, ConsoleReporter reporter)
    {
        if (pipeline.Sources.Any(source => source.Input.Members is null || source.Input.Leads is null))
        {
            reporter.Warn(
                $"{pipeline.Name}: without forecasts.members and forecasts.leads, "
                    + "the first cycle counts as complete whatever it has."
            );
        }

        if (pipeline.Stations is not null && !File.Exists(pipeline.Stations))
        {
            reporter.Warn($"{pipeline.Name}: {pipeline.Stations} is not there yet.");
        }
    }

    private static string Firings(Timetable timetable, DateTime now)
    {
        List<string> firings = [];
        DateTime last = now;
        while (firings.Count < FiringsShown && timetable.NextAfter(last) is { } next)
        {
            firings.Add(Text.Time(next));
            last = next;
        }

        return string.Join(", ", firings);
    }

    private static string Found(string pattern) => $"{pattern} ({Text.Count(InputPaths.Match(pattern).Count, "file")})";
}
