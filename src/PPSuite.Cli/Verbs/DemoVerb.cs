using PPSuite.Cli.Demo;
using PPSuite.Cli.Terminal;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs;

internal sealed class DemoVerb : Verb
{
    private readonly Argument<string?> _folder;
    private readonly Func<string[], Session, int> _runCommand;

    /// <summary><paramref name="runCommand"/> runs a command line, and gives its exit code.</summary>
    public DemoVerb(Func<string[], Session, int> runCommand)
        : base(
            "demo",
            "Simulate an ensemble and METARs, train on them, and show what calibration gains.",
            "demo my-demo"
        )
    {
        _runCommand = runCommand;
        _folder = AddArgument<string?>("DIR", "A new or empty folder. Default: ppsuite-demo.", ArgumentArity.ZeroOrOne);
    }

    protected override int Run(Session session)
    {
        new DemoScript(Get(_folder) ?? "ppsuite-demo", session.Now.Date, session, _runCommand).Play();
        return ExitCode.Done;
    }
}
