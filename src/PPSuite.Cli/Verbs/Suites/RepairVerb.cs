using PPSuite.Cli.Terminal;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Mending;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs.Suites;

internal sealed class RepairVerb : SuiteVerb
{
    private readonly Option<bool> _dryRun;

    public RepairVerb()
        : base(
            "repair",
            "Check the ledger, the models and the archive, and rebuild what is damaged. Nothing is deleted.",
            "repair --config suite.yaml --dry-run",
            choosesPipeline: false
        ) => _dryRun = Add<bool>("--dry-run", "Only say what would be done.");

    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        var log = new RepairLog(suite, Get(_dryRun), session.Output.Line);
        new Repair(suite, log, session.Cancellation).Run();
        if (log.Findings == 0)
        {
            session.Output.Line("The ledger, the models and the archive are sound.");
        }
        else if (log.IsDryRun)
        {
            session.Output.Line("This was a dry run, so nothing has changed.");
        }
        else
        {
            var ledger = new Ledger(suite);
            foreach (Pipeline pipeline in pipelines)
            {
                session.Output.Line(StatusVerb.InForce(pipeline, new Registry(suite, pipeline, ledger).InForce()));
            }

            session.Output.Line($"Whatever was set aside is in {Path.Join(suite.State, "set-aside")}.");
        }

        return ExitCode.Done;
    }
}
