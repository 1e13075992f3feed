namespace PPSuite.Baselines;

/// <summary>
/// What is usual for the place, the season and the hour: the fit of <c>emos</c> to a forecast that never changes.
/// </summary>
internal sealed class Climatology : IMethod
{
    public MethodDescription Description { get; } =
        new(
            "climatology",
            "The observations' own distribution by season and hour. It ignores the forecast.",
            MethodKind.DeterministicToProbabilistic,
            Domains.All
        )
        {
            Options = Emos.Options,
            UsualSeconds = 4,
            WeighsCycles = true,
        };

    public IModel Train(TrainingContext context)
    {
        float mean = MeanObservation(context.Data);
        TrainingContext constant = context with { Data = new Constant(context.Data, mean) };
        return new Model(LinearCalibration.Fit(constant, Emos.Specify(context.Setup)), mean);
    }

    public IModel Load(ModelSetup setup, Weights weights) =>
        new Model(LinearCalibration.Load(setup, Emos.Specify(setup), weights), weights["mean"][0]);

    private static float MeanObservation(ITrainingData data)
    {
        RunningMoments observed = default;
        for (int cycle = 0; cycle < data.Cycles.Count; cycle++)
        {
            for (int lead = 0; lead < data.Leads.Count; lead++)
            {
                foreach (float value in data.Truth(cycle, lead))
                {
                    observed.Add(value);
                }
            }
        }

        return (float)observed.Mean;
    }

    private sealed class Model(LinearCalibration calibration, float mean) : IModel
    {
        public IEnumerable<Forecast> Predict(PredictionInput input)
        {
            PredictionInput constant = input with { Data = new Constant(input.Data, mean) };
            return input.EachLead(lead => calibration.Predict(constant, lead));
        }

        public void Save(Weights weights)
        {
            calibration.Save(weights);
            weights.Add("mean", [mean]);
        }
    }

    private sealed class Constant(IForecastData data, float value) : DataView(data)
    {
        private readonly float[] _field = [.. Enumerable.Repeat(value, data.Domain.Count)];

        public override int Variables => 1;

        public override int Members(int variable) => 1;

        public override ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member) => _field;
    }
}
