namespace PPSuite.Baselines;

internal sealed class Raw : IMethod, IModel
{
    public MethodDescription Description { get; } =
        new("raw", "The members as they are.", MethodKind.Scenarios, Domains.All) { MinimumCycles = 0 };

    public IModel Train(TrainingContext context) => this;

    public IModel Load(ModelSetup setup, Weights weights) => this;

    public IEnumerable<Forecast> Predict(PredictionInput input)
    {
        IForecastData data = input.Data;
        int points = input.Data.Domain.Count;
        for (int lead = 0; lead < data.Leads.Count; lead++)
        {
            var values = new float[data.Members(0) * points];
            for (int member = 0; member < data.Members(0); member++)
            {
                data.Field(input.Cycle, lead, 0, member).CopyTo(values.AsSpan(member * points));
            }

            yield return new MemberForecast(values, data.Members(0));
        }
    }

    public void Save(Weights weights) { }
}
