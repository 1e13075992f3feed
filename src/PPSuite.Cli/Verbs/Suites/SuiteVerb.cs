using PPSuite.Cli.Terminal;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs.Suites;

/// <summary>A command that works on a suite.yaml.</summary>
internal abstract class SuiteVerb : Verb
{
    private readonly Option<string> _config;
    private readonly Option<string?>? _pipeline;

    protected SuiteVerb(string name, string summary, string example, bool choosesPipeline = true)
        : base(name, summary, example)
    {
        _config = Add<string>("--config", "The suite.", "suite.yaml", isRequired: true);
        _pipeline = choosesPipeline ? Add<string?>("--pipeline", "Only this pipeline.", "P") : null;
    }

    protected sealed override int Run(Session session)
    {
        Suite suite = Read(Get(_config)!, session) with { Time = session.Time };
        return Run(session, suite, suite.Choose(_pipeline is null ? null : Get(_pipeline)));
    }

    protected virtual Suite Read(string path, Session session) => SuiteReader.Read(path);

    protected abstract int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines);

    public static Pipeline Only(IReadOnlyList<Pipeline> pipelines)
    {
        if (pipelines is not [var only])
        {
            throw new InputException(
                "Say which pipeline, with --pipeline. "
                    + $"There are: {Text.Some(pipelines.Select(pipeline => pipeline.Name))}."
            );
        }

        return only;
    }
}
