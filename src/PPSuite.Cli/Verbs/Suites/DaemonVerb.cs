using PPSuite.Cli.Terminal;
using PPSuite.Operations;
using PPSuite.Operations.Configuration;

namespace PPSuite.Cli.Verbs.Suites;

internal sealed class DaemonVerb()
    : SuiteVerb(
        "daemon",
        "Run each new cycle, learn from the observations, and serve the status page, until stopped.",
        "daemon --config suite.yaml",
        choosesPipeline: false
    )
{
    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        Daemon.Run(suite, session.Cancellation).GetAwaiter().GetResult();
        return ExitCode.Done;
    }
}
