namespace PPSuite.Regression;

/// <summary>A model of its own for each lead. Their weights are stored under the lead's index.</summary>
internal sealed class ModelPerLead(IModel[] models) : IModel, IDisposable
{
    public static ModelPerLead Train(TrainingContext context, Func<TrainingContext, IModel> train) => new([.. context.Setup.Leads.Select((_, lead) =>
        train(new() { Setup = Narrow(context.Setup, lead), Data = new OneLead(context.Data, lead), Cancellation = context.Cancellation }))]);

    public static ModelPerLead Load(ModelSetup setup, Weights weights, Func<ModelSetup, Weights, IModel> load) => new([.. setup.Leads.Select((_, lead) =>
    {
        var own = new Weights();
        foreach (string name in weights.Names.Where(name => name.StartsWith(Prefix(lead), StringComparison.Ordinal)))
        {
            own.Add(name[Prefix(lead).Length..], weights[name]);
        }

        return load(Narrow(setup, lead), own);
    })]);

    public IEnumerable<Forecast> Predict(PredictionInput input) => input.TrainedLeads.Select((trained, lead) =>
        models[trained].Predict(new() { Data = new OneLead(input.Data, lead), Cycle = input.Cycle, TrainedPoints = input.TrainedPoints, TrainedLeads = [0] }).Single());

    public void Save(Weights weights)
    {
        foreach ((int lead, IModel model) in models.Index())
        {
            var own = new Weights();
            model.Save(own);
            own.Names.ToList().ForEach(name => weights.Add(Prefix(lead) + name, own[name], [.. own.ShapeOf(name)]));
        }
    }

    public void Dispose() => Array.ForEach(models, model => (model as IDisposable)?.Dispose());

    private static string Prefix(int lead) => $"lead{lead}.";

    private static ModelSetup Narrow(ModelSetup setup, int lead) => setup with { Leads = [setup.Leads[lead]] };

    private sealed class OneLead(IForecastData data, int chosen) : ITrainingData
    {
        public Domain Domain => data.Domain;

        public IReadOnlyList<DateTime> Cycles => data.Cycles;

        public IReadOnlyList<TimeSpan> Leads { get; } = [data.Leads[chosen]];

        public int Variables => data.Variables;

        public int Members(int variable) => data.Members(variable);

        public ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member) => data.Field(cycle, chosen, variable, member);

        public ReadOnlySpan<float> Truth(int cycle, int lead) => ((ITrainingData)data).Truth(cycle, chosen);
    }
}
