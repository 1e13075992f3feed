namespace PPSuite.Baselines;

/// <summary>What is usual for the place, the season and the hour: the fit of <c>emos</c> to a forecast that never changes.</summary>
internal sealed class Climatology : IMethod
{
    public MethodDescription Description { get; } = new("climatology", "The observations' own distribution by season and hour. It ignores the forecast.", MethodKind.DeterministicToProbabilistic, Domains.All)
    {
        Options = Emos.Options,
    };

    public IModel Train(TrainingContext context)
    {
        RunningMoments observed = default;
        for (int at = 0; at < context.Data.Cycles.Count * context.Data.Leads.Count; at++)
        {
            foreach (float value in context.Data.Truth(at / context.Data.Leads.Count, at % context.Data.Leads.Count))
            {
                observed.Add(value);
            }
        }

        var constant = new TrainingContext { Setup = context.Setup, Data = new Constant(context.Data, (float)observed.Mean), Cancellation = context.Cancellation };
        return new Model(LinearCalibration.Fit(constant, Emos.Specify(context.Setup)), (float)observed.Mean);
    }

    public IModel Load(ModelSetup setup, Weights weights) => new Model(LinearCalibration.Load(setup, Emos.Specify(setup), weights), weights["mean"][0]);

    private sealed class Model(LinearCalibration calibration, float mean) : IModel
    {
        public IEnumerable<Forecast> Predict(PredictionInput input)
        {
            var constant = new PredictionInput { Data = new Constant(input.Data, mean), Cycle = input.Cycle, TrainedPoints = input.TrainedPoints, TrainedLeads = input.TrainedLeads };
            return Enumerable.Range(0, input.Data.Leads.Count).Select(lead => calibration.Predict(constant, lead));
        }

        public void Save(Weights weights)
        {
            calibration.Save(weights);
            weights.Add("mean", [mean]);
        }
    }

    private sealed class Constant(IForecastData data, float value) : ITrainingData
    {
        private readonly float[] _field = [.. Enumerable.Repeat(value, data.Domain.Count)];

        public Domain Domain => data.Domain;

        public IReadOnlyList<DateTime> Cycles => data.Cycles;

        public IReadOnlyList<TimeSpan> Leads => data.Leads;

        public int Variables => 1;

        public int Members(int variable) => 1;

        public ReadOnlySpan<float> Field(int cycle, int lead, int variable, int member) => _field;

        public ReadOnlySpan<float> Truth(int cycle, int lead) => ((ITrainingData)data).Truth(cycle, lead);
    }
}
