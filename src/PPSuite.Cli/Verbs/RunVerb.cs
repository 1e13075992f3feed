namespace PPSuite.Cli;

internal sealed class RunVerb : Verb
{
    private readonly Option<string> _config, _cycle;
    private readonly Option<string?> _pipeline;

    public RunVerb()
        : base("run", "Make the products of one cycle, as suite.yaml describes them. Exits 75 if the input is not complete yet.", "run --config suite.yaml --cycle 2024-01-31T00:00Z") =>
        (_config, _pipeline, _cycle) = (Add<string>("--config", "The suite.", "suite.yaml", isRequired: true), Add<string?>("--pipeline", "Only this pipeline.", "P"), Add<string>("--cycle", "The reference time.", "T", isRequired: true));

    protected override int Run(Session session)
    {
        (Suite suite, DateTime cycle) = (SuiteReader.Read(Get(_config)!), Values.Time(_cycle.Name, Get(_cycle))!.Value);
        Pipeline[] pipelines = [.. suite.Choose(Get(_pipeline)).Where(pipeline => pipeline.Cycles.Contains(cycle.TimeOfDay))];
        if (pipelines.Length == 0)
        {
            throw new InputException($"No pipeline has a cycle at {cycle:HH:mm} UTC. Check --cycle against `cycles` in {suite.Path}.");
        }

        foreach (string product in pipelines.SelectMany(pipeline => new CycleRunner(suite, pipeline, session.Reporter, session.Cancellation).Run(cycle)))
        {
            session.Output.WriteLine(product);
        }

        return Program.Done;
    }
}
