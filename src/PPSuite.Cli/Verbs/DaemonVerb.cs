namespace PPSuite.Cli;

internal sealed class DaemonVerb : Verb
{
    private readonly Option<string> _config;

    public DaemonVerb()
        : base("daemon", "Run each new cycle on a schedule, until stopped.", "daemon --config suite.yaml") => _config = Add<string>("--config", "The suite.", "suite.yaml", isRequired: true);

    protected override int Run(Session session)
    {
        Daemon.Run(SuiteReader.Read(Get(_config)!), session.Cancellation);
        return Program.Done;
    }
}
