using PPSuite.Cli.Terminal;
using PPSuite.Formats.Files;

namespace PPSuite.Cli.Verbs.Suites;

internal sealed class InitVerb : Verb
{
    private readonly Argument<string> _folder;

    public InitVerb()
        : base("init", "Write a commented suite.yaml to start from.", "init my-suite") =>
        _folder = AddArgument<string>("DIR", "The suite's folder.", ArgumentArity.ExactlyOne);

    protected override int Run(Session session)
    {
        string path = Path.Join(Get(_folder), "suite.yaml");
        if (File.Exists(path))
        {
            throw new InputException($"{path} is already there, and is left as it is. Name another folder.");
        }

        AtomicFile.WriteText(path, Templates.Read("suite.yaml"));
        Directory.CreateDirectory(Path.Join(Get(_folder), "plugins"));
        session.Output.WriteLine($"Wrote {path}. Edit it, and then run `ppsuite check --config {path}`.");
        return ExitCode.Done;
    }
}
