using System.CommandLine;
using PPSuite.Cli.Terminal;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs.Suites;

internal sealed class ModelsShadowVerb : SuiteVerb
{
    private readonly Argument<string> _model;
    private readonly Option<bool> _stop;

    public ModelsShadowVerb()
        : base(
            "shadow",
            "Run a model beside the one in force, and deliver nothing of it. `models list` compares them.",
            "models shadow 7 --config suite.yaml"
        )
    {
        _model = AddArgument<string>(
            "MODEL",
            "A number from `models list`, or a file from `ppsuite train`.",
            ArgumentArity.ExactlyOne
        );
        _stop = Add<bool>("--stop", "End its time as a shadow.");
    }

    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        Pipeline pipeline = Only(pipelines);
        var ledger = new Ledger(suite);
        session.Output.Line(Get(_stop) ? Stop(pipeline, ledger) : Start(suite, pipeline, ledger));
        return ExitCode.Done;
    }

    private string Start(Suite suite, Pipeline pipeline, Ledger ledger)
    {
        if (pipeline.Observations is null)
        {
            throw new InputException(
                $"A shadow is judged by observations. Add `observations` to {pipeline.Name} in {suite.Path}."
            );
        }

        var registry = new Registry(suite, pipeline, ledger);
        int id = registry.Choose(Get(_model)!);
        if (registry.InForce()?.Id == id)
        {
            throw new InputException($"Model {id} is in force for {pipeline.Name}. Name another.");
        }

        (Shadow.Of(ledger, pipeline, id) ?? new(id, suite.Now)).Store(ledger, pipeline);
        return $"Model {id} runs as a shadow of {pipeline.Name} from the next cycle on.";
    }

    private string Stop(Pipeline pipeline, Ledger ledger)
    {
        Shadow[] shadows = Shadow.All(ledger, pipeline);
        Shadow shadow = Array.Find(shadows, each => $"{each.Model}" == Get(_model))
            ?? throw new InputException(
                $"{Text.Quote(Get(_model)!)} is no shadow of {pipeline.Name}. `ppsuite models list` shows those "
                    + "that are."
            );
        Shadow.End(ledger, pipeline, shadow.Model);
        return $"Model {shadow.Model} is no longer a shadow. Its last standing: {shadow.Describe()}.";
    }
}
