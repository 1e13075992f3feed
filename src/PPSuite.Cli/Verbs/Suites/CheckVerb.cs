namespace PPSuite.Cli;

internal sealed class CheckVerb() : SuiteVerb("check", "Report every mistake in a suite, and show when it would fire and what it would read.", "check --config suite.yaml")
{
    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        SurveyedPlugin[] plugins = PluginSurvey.Of(suite.Plugins, null, session.Cancellation);
        Array.ForEach([.. plugins.Where(plugin => plugin.Problem is not null)], plugin => session.Reporter.Warn($"{plugin.Path}: {plugin.Problem}"));
        session.Output.WriteLine(Text.Printable($"State: {suite.State}, with the ledger in {(suite.Database is null ? "SQLite" : "PostgreSQL")}. Status page: {(suite.Listen is null ? "off" : $"http://{suite.Listen}/")}"));
        foreach (Pipeline pipeline in pipelines)
        {
            (DateTime now, DateTime cycle) = (Clock.Now, pipeline.Between(Clock.Now.AddDays(-1), Clock.Now).First());
            string Firings(Quartz.CronExpression cron) => string.Join(", ", Enumerable.Range(1, 3).Select(count =>
                Enumerable.Range(0, count).Aggregate((DateTimeOffset?)now, (time, _) => time is null ? null : cron.GetNextValidTimeAfter(time.Value))).OfType<DateTimeOffset>().Select(time => Text.Time(time.UtcDateTime)));
            static string Found(string pattern) => $"{pattern} ({Text.Count(InputPaths.Match(pattern).Count, "file")})";
            session.Output.WriteLine($"\n{pipeline.Name}: {pipeline.Variable} by {Text.Printable(pipeline.Method)}, for the cycle of {Text.Time(cycle)}");
            session.Output.Table(
            [
                ["fires", Firings(pipeline.Schedule)],
                ["trains", pipeline.Observations is null ? "never: there are no observations" : Firings(pipeline.Training.Schedule)],
                .. pipeline.Forecasts.Paths.Select(path => new[] { "forecasts", Found(path.At(cycle)) }),
                .. (pipeline.Observations?.Paths ?? []).Select(path => new[] { "observations", Found(path.Within(now, now).Last().Pattern) }),
                .. pipeline.Stations is null ? [] : new[] { new[] { "stations", Found(pipeline.Stations) } },
                .. pipeline.Products.Select(product => new[] { "writes", product.Path.At(cycle) }),
            ], "  ");
            (pipeline.Forecasts is { Members: not null, Leads: not null } ? null : session.Reporter)?.Warn($"{pipeline.Name}: without forecasts.members and forecasts.leads, the first cycle counts as complete whatever it has.");
            (pipeline.Stations is null || File.Exists(pipeline.Stations) ? null : session.Reporter)?.Warn($"{pipeline.Name}: {pipeline.Stations} is not there yet.");
        }

        return Program.Done;
    }

    protected override Suite Read(string path, Session session) => SuiteReader.Read(path, new SuiteAudit(session.Reporter, session.Cancellation).Check);
}
