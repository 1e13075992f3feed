namespace PPSuite.Cli;

internal sealed class DaemonVerb() : SuiteVerb("daemon", "Run each new cycle, learn from the observations, and serve the status page, until stopped.", "daemon --config suite.yaml", choosesPipeline: false)
{
    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        Daemon.Run(suite, session.Cancellation).GetAwaiter().GetResult();
        return Program.Done;
    }
}
