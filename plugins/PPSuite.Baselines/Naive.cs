namespace PPSuite.Baselines;

/// <summary>
/// Landry's baseline: a normal distribution about the forecast less its mean error, with the errors' deviation, by
/// point, cycle hour, lead and month. A group with few cases takes the point's errors of all months, and then those of
/// all points.
/// </summary>
internal sealed class Naive : IMethod
{
    private const int FewestCases = 10;
    private const int Months = 12;
    private const int HoursInDay = 24;

    // What is kept of each group's errors.
    private const int Mean = 0;
    private const int Deviation = 1;
    private const int Parts = 2;

    public MethodDescription Description { get; } =
        new(
            "naive",
            "The forecast less its mean error, with the errors' spread.",
            MethodKind.DeterministicToProbabilistic,
            Domains.All
        )
        {
            MinimumCycles = 3,
            UsualSeconds = 0.3,
        };

    public IModel Train(TrainingContext context)
    {
        ITrainingData data = context.Data;
        float[] hours = [.. data.Cycles.Select(cycle => (float)cycle.TimeOfDay.TotalHours).Distinct().Order()];

        // On (lead, hour, month, point, part). One more point stands for those that training never saw.
        int size = checked(hours.Length * Months * (data.Domain.Count + 1) * Parts);
        var table = new float[checked(data.Leads.Count * size)];
        var options = new ParallelOptions { CancellationToken = context.Cancellation };
        Parallel.For(0, data.Leads.Count, options, lead =>
            FitLead(context, hours, lead, table.AsSpan(lead * size, size))
        );
        return new Model(context.Setup, hours, table);
    }

    public IModel Load(ModelSetup setup, Weights weights) => new Model(setup, weights["hours"], weights["errors"]);

    private static float[] Means(ModelSetup setup, IForecastData data, int cycle, int lead) =>
        EnsembleSummary.Of(data, cycle, lead, 0, new(setup.Quantity, false), new(0, data.Domain.Count)).Means;

    private static void FitLead(TrainingContext context, float[] hours, int lead, Span<float> into)
    {
        ITrainingData data = context.Data;
        int points = data.Domain.Count;
        var byGroup = new RunningMoments[hours.Length * Months * points];
        var byPoint = new RunningMoments[points];
        RunningMoments pooled = default;
        for (int cycle = 0; cycle < data.Cycles.Count; cycle++)
        {
            float[] means = Means(context.Setup, data, cycle, lead);
            int group = Group(hours, data.Cycles[cycle]);
            for (int point = 0; point < points; point++)
            {
                float error = data.Truth(cycle, lead)[point] - means[point];
                byGroup[group * points + point].Add(error);
                byPoint[point].Add(error);
                pooled.Add(error);
            }
        }

        RunningMoments Narrowest(int group, int point)
        {
            if (point == points)
            {
                return pooled;
            }

            if (byGroup[group * points + point].Count >= FewestCases)
            {
                return byGroup[group * points + point];
            }

            return byPoint[point].Count >= FewestCases ? byPoint[point] : pooled;
        }

        for (int row = 0; row < into.Length / Parts; row++)
        {
            (int group, int point) = Math.DivRem(row, points + 1);
            RunningMoments errors = Narrowest(group, point);
            into[row * Parts + Mean] = (float)errors.Mean;
            into[row * Parts + Deviation] = (float)errors.Deviation;
        }
    }

    /// <summary>The group of a cycle's month and of the trained hour that is nearest to its own.</summary>
    private static int Group(float[] hours, DateTime cycle)
    {
        double Distance(float hour) => Math.Abs(Math.IEEERemainder(hour - cycle.TimeOfDay.TotalHours, HoursInDay));
        int nearest = Array.IndexOf(hours, hours.MinBy(Distance));
        return nearest * Months + cycle.Month - 1;
    }

    private sealed class Model(ModelSetup setup, float[] hours, float[] table) : IModel
    {
        public IEnumerable<Forecast> Predict(PredictionInput input) => input.EachLead(lead => Predict(input, lead));

        public void Save(Weights weights)
        {
            weights.Add("hours", hours);
            weights.Add("errors", table, setup.Leads.Count, hours.Length, Months, setup.Domain.Count + 1, Parts);
        }

        private LocationScaleForecast Predict(PredictionInput input, int lead)
        {
            float[] locations = Means(setup, input.Data, input.Cycle, lead);
            var scales = new float[locations.Length];
            int known = setup.Domain.Count;
            int group = input.TrainedLeads[lead] * hours.Length * Months + Group(hours, input.Data.Cycles[input.Cycle]);
            for (int point = 0; point < locations.Length; point++)
            {
                int trained = input.TrainedPoints.Span[point];
                int row = group * (known + 1) + (trained < 0 ? known : trained);
                locations[point] += table[row * Parts + Mean];
                scales[point] = table[row * Parts + Deviation];
            }

            return new(new(setup.Quantity, SquareRoot: false), Family.Normal, Bounding.Plain, locations, scales);
        }
    }
}
