namespace PPSuite.Baselines;

/// <summary>
/// Landry's baseline: a normal distribution about the forecast less its mean error, with the errors' deviation, by point, cycle hour, lead
/// and month. A group with few cases takes the point's errors of all months, and then those of all points.
/// </summary>
internal sealed class Naive : IMethod
{
    private const int FewestCases = 10, Months = 12;

    public MethodDescription Description { get; } = new("naive", "The forecast less its mean error, with the errors' spread.", MethodKind.DeterministicToProbabilistic, Domains.All) { MinimumCycles = 3 };

    public IModel Train(TrainingContext context)
    {
        (ITrainingData data, int points) = (context.Data, context.Data.Domain.Count);
        float[] hours = [.. data.Cycles.Select(cycle => (float)cycle.TimeOfDay.TotalHours).Distinct().Order()];

        // On (lead, hour, month, point, mean or deviation). One more point stands for those that training never saw.
        var table = new float[checked(data.Leads.Count * hours.Length * Months * (points + 1) * 2)];
        Parallel.For(0, data.Leads.Count, new ParallelOptions { CancellationToken = context.Cancellation }, lead =>
        {
            (RunningMoments[] groups, RunningMoments[] byPoint, RunningMoments pooled) = (new RunningMoments[hours.Length * Months * points], new RunningMoments[points], default);
            for (int cycle = 0; cycle < data.Cycles.Count; cycle++)
            {
                (float[] means, int group) = (Means(context.Setup, data, cycle, lead), Group(hours, data.Cycles[cycle]));
                for (int point = 0; point < points; point++)
                {
                    float error = data.Truth(cycle, lead)[point] - means[point];
                    groups[group * points + point].Add(error);
                    byPoint[point].Add(error);
                    pooled.Add(error);
                }
            }

            for (int at = 0, size = hours.Length * Months * (points + 1); at < size; at++)
            {
                (int group, int point) = Math.DivRem(at, points + 1);
                RunningMoments errors = point == points ? pooled : groups[group * points + point].Count >= FewestCases ? groups[group * points + point] : byPoint[point].Count >= FewestCases ? byPoint[point] : pooled;
                (table[2 * (lead * size + at)], table[2 * (lead * size + at) + 1]) = ((float)errors.Mean, (float)errors.Deviation);
            }
        });
        return new Model(context.Setup, hours, table);
    }

    public IModel Load(ModelSetup setup, Weights weights) => new Model(setup, weights["hours"], weights["errors"]);

    private static float[] Means(ModelSetup setup, IForecastData data, int cycle, int lead) => EnsembleSummary.Of(data, cycle, lead, 0, new(setup.Quantity, false), new(0, data.Domain.Count)).Means;

    private static int Group(float[] hours, DateTime cycle) =>
        hours.Index().MinBy(hour => Math.Abs(Math.IEEERemainder(hour.Item - cycle.TimeOfDay.TotalHours, 24))).Index * Months + cycle.Month - 1;

    private sealed class Model(ModelSetup setup, float[] hours, float[] table) : IModel
    {
        public IEnumerable<Forecast> Predict(PredictionInput input) => input.TrainedLeads.Select((trained, lead) =>
        {
            (float[] locations, int known) = (Means(setup, input.Data, input.Cycle, lead), setup.Domain.Count);
            (float[] scales, int first) = (new float[locations.Length], (trained * hours.Length * Months + Group(hours, input.Data.Cycles[input.Cycle])) * (known + 1));
            for (int point = 0; point < locations.Length; point++)
            {
                int at = 2 * (first + (input.TrainedPoints.Span[point] < 0 ? known : input.TrainedPoints.Span[point]));
                (locations[point], scales[point]) = (locations[point] + table[at], table[at + 1]);
            }

            return new LocationScaleForecast(new(setup.Quantity, false), Family.Normal, Bounding.Plain, locations, scales);
        });

        public void Save(Weights weights)
        {
            weights.Add("hours", hours);
            weights.Add("errors", table, setup.Leads.Count, hours.Length, Months, setup.Domain.Count + 1, 2);
        }
    }
}
