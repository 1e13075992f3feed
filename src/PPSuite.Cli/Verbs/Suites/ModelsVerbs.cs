using PPSuite.Cli.Terminal;
using PPSuite.Formats.Fields;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Running;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs.Suites;

internal sealed class ModelsListVerb()
    : SuiteVerb(
        "list",
        "List the models, and how each fared in its trial or as a shadow.",
        "models list --config suite.yaml"
    )
{
    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        var ledger = new Ledger(suite);
        List<string[]> rows =
        [
            ["pipeline", "model", "method", "state", "made", "trained on", ""],
        ];
        foreach (Pipeline pipeline in pipelines)
        {
            rows.AddRange(RowsOf(pipeline, new(suite, pipeline, ledger), Shadow.All(ledger, pipeline)));
        }

        session.Output.Table(rows);
        return ExitCode.Done;
    }

    private static IEnumerable<string[]> RowsOf(Pipeline pipeline, Registry registry, Shadow[] shadows)
    {
        int? inForce = registry.InForce()?.Id;
        Promotion[] promotions = registry.Promotions;
        foreach (StoredModel model in registry.Models.Reverse())
        {
            Shadow? shadow = Array.Find(shadows, each => each.Model == model.Id);
            string state = model switch
            {
                _ when model.Id == inForce => "in force",
                _ when shadow is not null => "shadow",
                _ when !registry.IsKept(model.Id) => "removed",
                _ when registry.Misfit(model.Id) is not null => "does not fit",
                { IsFallback: true } => "fallback",
                _ when promotions.Any(each => each.Model == model.Id) => "retired",
                _ => "not promoted",
            };
            string period = $"{model.Training.From:yyyy-MM-dd} to {model.Training.To:yyyy-MM-dd}";
            yield return
            [
                pipeline.Name,
                $"{model.Id}",
                model.Method,
                state,
                $"{model.Made:yyyy-MM-dd}",
                period,
                shadow?.Describe() ?? model.Verdict,
            ];
        }
    }
}

internal sealed class ModelsTrainVerb()
    : SuiteVerb(
        "train",
        "Train on the archive now, and promote the model if it wins its trial. "
            + "Exits 75 if there is too little to train on.",
        "models train --config suite.yaml"
    )
{
    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        Ledger ledger = new(suite);
        List<TrainingState> states = [];
        foreach (Pipeline pipeline in pipelines.Where(pipeline => pipeline.Observations is not null))
        {
            using Claim claim = ledger.AwaitClaim(pipeline.Name, "training", session.Cancellation);
            var learner = new Learner(suite, pipeline, ledger, session.Cancellation) { OnLog = session.Reporter.Info };
            TrainingAttempt attempt = learner.Train(
                PluginSurvey.Of(suite.Plugins, ledger, session.Cancellation),
                claim
            );
            string prefix = attempt.State == TrainingState.Failed ? "training failed: " : "";
            session.Output.Line($"{pipeline.Name}: {prefix}{attempt.Message}");
            states.Add(attempt.State);
        }

        if (states.Count == 0)
        {
            throw new InputException(
                $"There is nothing to learn from. Add `observations` to the pipeline in {suite.Path}."
            );
        }

        if (states.Contains(TrainingState.Failed))
        {
            return ExitCode.Failed;
        }

        return states.Contains(TrainingState.TooEarly) ? ExitCode.TryAgain : ExitCode.Done;
    }
}

internal sealed class ModelsPromoteVerb : SuiteVerb
{
    private readonly Argument<string> _model;

    public ModelsPromoteVerb()
        : base("promote", "Put a model in force, with no trial.", "models promote 7 --config suite.yaml") =>
        _model = AddArgument<string>(
            "MODEL",
            "A number from `models list`, or a file from `ppsuite train`.",
            ArgumentArity.ExactlyOne
        );

    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        var registry = new Registry(suite, Only(pipelines), new(suite));
        int id = registry.Choose(Get(_model)!);
        registry.Promote(id);
        session.Output.WriteLine(
            registry.InForce()?.Id == id
                ? $"Model {id} is in force for {Only(pipelines).Name}."
                : $"Model {id} is promoted, and is not used for as long as {Only(pipelines).Name} has `method: raw`."
        );
        return ExitCode.Done;
    }
}

internal sealed class ModelsRollbackVerb()
    : SuiteVerb("rollback", "Go back to the model that was in force before.", "models rollback --config suite.yaml")
{
    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        int? id = new Registry(suite, Only(pipelines), new(suite)).RollBack();
        session.Output.WriteLine(
            id is null
                ? $"{Only(pipelines).Name} has no model in force, and issues the raw forecast."
                : $"Model {id} is in force for {Only(pipelines).Name}."
        );
        return ExitCode.Done;
    }
}
