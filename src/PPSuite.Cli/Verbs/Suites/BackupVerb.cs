using PPSuite.Cli.Terminal;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Mending;

namespace PPSuite.Cli.Verbs.Suites;

internal sealed class BackupVerb : SuiteVerb
{
    private readonly Option<string> _out;

    public BackupVerb()
        : base(
            "backup",
            "Copy the suite's settings, ledger, models and archive. It is safe beside a daemon.",
            "backup --config suite.yaml --out backups/monday",
            choosesPipeline: false
        ) =>
        _out = Add<string>("--out", "A new folder, or a new file that ends in .tar or .tar.gz.", "X", isRequired: true);

    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        var backup = new Backup(suite, new(suite), session.Cancellation);
        backup.Write(Get(_out)!);
        session.Output.Line(
            $"Wrote {Get(_out)}: the ledger and {Text.Count(backup.Files, "file")}, with the state in "
                + $"'{backup.State}'. "
                + "Products, raw files and logs are not in it."
        );
        return ExitCode.Done;
    }
}
