namespace PPSuite.Baselines;

/// <summary>
/// Van Schaeybroeck and Vannitsem (2015): member i becomes α + βm + γ(xᵢ - m), with γ = γ₁ + γ₂ / s, by minimum
/// ensemble CRPS.
/// </summary>
internal sealed class MemberByMember : IMethod
{
    private const long ValuesInMemory = 40_000_000;
    private const int PooledCases = 50_000;

    // Beside its members, a case holds the observation, the mean and the deviation.
    private const int OtherValuesInCase = 3;

    public MethodDescription Description { get; } =
        new("mbm", "Shifts and stretches the members, which keep their order.", MethodKind.MemberByMember, Domains.All)
        {
            UsualSeconds = 3,
        };

    public IModel Train(TrainingContext context)
    {
        ITrainingData data = context.Data;
        int points = data.Domain.Count;
        int block = (int)
            Math.Clamp(ValuesInMemory / data.Cycles.Count / (data.Members(0) + OtherValuesInCase), 1, points);
        var options = new ParallelOptions { CancellationToken = context.Cancellation };

        // On (lead, point, coefficient). One more point has the pooled fit, which serves those that training never saw.
        var table = new float[checked(data.Leads.Count * (points + 1) * Stretch.Size)];
        for (int lead = 0; lead < data.Leads.Count; lead++)
        {
            Span<float> Row(int point) => table.AsSpan((lead * (points + 1) + point) * Stretch.Size);
            var fit = new MemberFit(context.Setup.Quantity, Sample(data, lead, block));
            fit.Pooled.CopyTo(Row(points));
            for (int first = 0; first < points; first += block)
            {
                MemberCases[] cases = MemberCases.Read(data, lead, new(first, Math.Min(block, points - first)));
                Parallel.For(0, cases.Length, options, i => fit.Local(cases[i]).CopyTo(Row(first + i)));
                double shareOfLead = (double)(first + cases.Length) / points;
                context.Setup.Reporter.Progress("Fitting", (lead + shareOfLead) / data.Leads.Count);
            }
        }

        return new Model(context.Setup, table);
    }

    public IModel Load(ModelSetup setup, Weights weights) => new Model(setup, weights["coefficients"]);

    /// The cases of the pooled fit: from a few points, or from a whole block where those have no observations.
    private static MemberCases[] Sample(ITrainingData data, int lead, int block)
    {
        int few = Math.Clamp(PooledCases / data.Cycles.Count, 1, block);
        MemberCases[] sample = MemberCases.Read(data, lead, PointRange.Sample(data.Domain, few));
        if (sample.Any(cases => cases.Count > 0))
        {
            return sample;
        }

        return MemberCases.Read(data, lead, PointRange.Sample(data.Domain, block));
    }

    private sealed class Model(ModelSetup setup, float[] table) : IModel
    {
        public IEnumerable<Forecast> Predict(PredictionInput input) => input.EachLead(lead => Predict(input, lead));

        public void Save(Weights weights) =>
            weights.Add("coefficients", table, setup.Leads.Count, setup.Domain.Count + 1, Stretch.Size);

        private MemberForecast Predict(PredictionInput input, int lead)
        {
            IForecastData data = input.Data;
            int points = data.Domain.Count;
            (float[] means, float[] deviations) = EnsembleSummary.Of(
                data,
                input.Cycle,
                lead,
                0,
                new(setup.Quantity, SquareRoot: false),
                new(0, points)
            );
            var values = new float[data.Members(0) * points];
            int trainedLead = input.TrainedLeads[lead];
            for (int member = 0; member < data.Members(0); member++)
            {
                ReadOnlySpan<float> field = data.Field(input.Cycle, lead, 0, member);
                for (int point = 0; point < points; point++)
                {
                    Stretch stretch = StretchAt(trainedLead, input.TrainedPoints.Span[point]);
                    (float centre, float gain) = stretch.At(means[point], deviations[point]);
                    float corrected = centre + gain * (field[point] - means[point]);
                    values[member * points + point] = Stretch.Bounded(setup.Quantity, field[point], corrected);
                }
            }

            return new(values, data.Members(0));
        }

        private Stretch StretchAt(int trainedLead, int trainedPoint)
        {
            int known = setup.Domain.Count;
            int row = trainedLead * (known + 1) + (trainedPoint < 0 ? known : trainedPoint);
            return Stretch.From(table.AsSpan(row * Stretch.Size));
        }
    }
}
