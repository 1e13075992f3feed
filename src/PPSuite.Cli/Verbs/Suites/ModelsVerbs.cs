namespace PPSuite.Cli;

internal sealed class ModelsListVerb() : SuiteVerb("list", "List the models, and how each fared in its trial.", "models list --config suite.yaml")
{
    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        var ledger = new Ledger(suite);
        session.Output.Table([["pipeline", "model", "method", "state", "made", "trained on", ""], .. pipelines.SelectMany(pipeline =>
        {
            var registry = new Registry(suite, pipeline, ledger);
            (int? inForce, Promotion[] promotions) = (registry.InForce()?.Id, registry.Promotions);
            return registry.Models.Reverse().Select(model => new[]
            {
                pipeline.Name, $"{model.Id}", model.Method,
                model.Id == inForce ? "in force" : !File.Exists(registry.PathOf(model.Id)) ? "removed" : model.IsFallback ? "fallback" : promotions.Any(each => each.Model == model.Id) ? "retired" : "not promoted",
                $"{model.Made:yyyy-MM-dd}", $"{model.Training.From:yyyy-MM-dd} to {model.Training.To:yyyy-MM-dd}", model.Verdict,
            });
        })]);
        return Program.Done;
    }
}

internal sealed class ModelsTrainVerb() : SuiteVerb("train", "Train on the archive now, and promote the model if it wins its trial. Exits 75 if there is too little to train on.", "models train --config suite.yaml")
{
    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        (Ledger ledger, List<TrainingState> states) = (new(suite), []);
        foreach (Pipeline pipeline in pipelines.Where(pipeline => pipeline.Observations is not null))
        {
            using Claim claim = ledger.AwaitClaim(pipeline.Name, "training", session.Cancellation);
            var learner = new Learner(suite, pipeline, ledger, session.Cancellation) { OnLog = session.Reporter.Info };
            TrainingAttempt attempt = learner.Train(PluginSurvey.Of(suite.Plugins, ledger, session.Cancellation));
            session.Output.WriteLine(Text.Printable($"{pipeline.Name}: {(attempt.State == TrainingState.Failed ? "training failed: " : "")}{attempt.Message}"));
            states.Add(attempt.State);
        }

        return states.Count == 0 ? throw new InputException($"There is nothing to learn from. Add `observations` to the pipeline in {suite.Path}.")
            : states.Contains(TrainingState.Failed) ? Program.Failed : states.Contains(TrainingState.TooEarly) ? Program.TryAgain : Program.Done;
    }
}

internal sealed class ModelsPromoteVerb : SuiteVerb
{
    private readonly Argument<string> _model;

    public ModelsPromoteVerb()
        : base("promote", "Put a model in force, with no trial.", "models promote 7 --config suite.yaml") =>
        _model = AddArgument<string>("MODEL", "A number from `models list`, or a file from `ppsuite train`.", ArgumentArity.ExactlyOne);

    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        var registry = new Registry(suite, Only(pipelines), new(suite));
        int id = int.TryParse(Get(_model), out int number) ? number : registry.Import(Get(_model)!).Id;
        registry.Promote(id);
        session.Output.WriteLine($"Model {id} is in force for {Only(pipelines).Name}.");
        return Program.Done;
    }
}

internal sealed class ModelsRollbackVerb() : SuiteVerb("rollback", "Go back to the model that was in force before.", "models rollback --config suite.yaml")
{
    protected override int Run(Session session, Suite suite, IReadOnlyList<Pipeline> pipelines)
    {
        int? id = new Registry(suite, Only(pipelines), new(suite)).RollBack();
        session.Output.WriteLine(id is null ? $"{Only(pipelines).Name} has no model in force, and issues the raw forecast." : $"Model {id} is in force for {Only(pipelines).Name}.");
        return Program.Done;
    }
}
