namespace PPSuite.Baselines;

/// <summary>Van Schaeybroeck and Vannitsem (2015): member i becomes α + βm + γ(xᵢ - m), with γ = γ₁ + γ₂ / s, by minimum ensemble CRPS.</summary>
internal sealed class MemberByMember : IMethod
{
    private const long ValuesInMemory = 40_000_000;

    public MethodDescription Description { get; } = new("mbm", "Shifts and stretches the members, which keep their order.", MethodKind.MemberByMember, Domains.All);

    public IModel Train(TrainingContext context)
    {
        (ITrainingData data, Quantity quantity, int points) = (context.Data, context.Setup.Quantity, context.Data.Domain.Count);
        int block = (int)Math.Clamp(ValuesInMemory / data.Cycles.Count / (data.Members(0) + 3), 1, points);

        // On (lead, point, coefficient). One more point has the pooled fit, which serves those that training never saw.
        var table = new float[checked(data.Leads.Count * (points + 1) * Stretch.Size)];
        for (int lead = 0; lead < data.Leads.Count; lead++)
        {
            MemberCases[] sample = MemberCases.Read(data, lead, PointRange.Sample(data.Domain, Math.Clamp(50_000 / data.Cycles.Count, 1, block)));
            sample = sample.Any(cases => cases.Count > 0) ? sample : MemberCases.Read(data, lead, PointRange.Sample(data.Domain, block));
            var fit = new MemberFit(quantity, sample);
            fit.Pooled.CopyTo(table.AsSpan((lead * (points + 1) + points) * Stretch.Size));
            for (int first = 0; first < points; first += block)
            {
                MemberCases[] cases = MemberCases.Read(data, lead, new(first, Math.Min(block, points - first)));
                int row = lead * (points + 1) + first;
                Parallel.For(0, cases.Length, new ParallelOptions { CancellationToken = context.Cancellation }, i => fit.Local(cases[i]).CopyTo(table.AsSpan((row + i) * Stretch.Size)));
                context.Setup.Reporter.Progress("Fitting", (lead + (double)(first + cases.Length) / points) / data.Leads.Count);
            }
        }

        return new Model(context.Setup, table);
    }

    public IModel Load(ModelSetup setup, Weights weights) => new Model(setup, weights["coefficients"]);

    private sealed class Model(ModelSetup setup, float[] table) : IModel
    {
        public IEnumerable<Forecast> Predict(PredictionInput input) => input.TrainedLeads.Select((trained, lead) =>
        {
            (IForecastData data, int points, int known) = (input.Data, input.Data.Domain.Count, setup.Domain.Count);
            EnsembleSummary summary = EnsembleSummary.Of(data, input.Cycle, lead, 0, new(setup.Quantity, false), new(0, points));
            var values = new float[data.Members(0) * points];
            for (int member = 0; member < data.Members(0); member++)
            {
                ReadOnlySpan<float> field = data.Field(input.Cycle, lead, 0, member);
                for (int point = 0; point < points; point++)
                {
                    int row = trained * (known + 1) + (input.TrainedPoints.Span[point] < 0 ? known : input.TrainedPoints.Span[point]);
                    (float centre, float gain) = Stretch.From(table.AsSpan(row * Stretch.Size)).At(summary.Means[point], summary.Deviations[point]);
                    values[member * points + point] = Stretch.Bounded(setup.Quantity, field[point], centre + gain * (field[point] - summary.Means[point]));
                }
            }

            return new MemberForecast(values, data.Members(0));
        });

        public void Save(Weights weights) => weights.Add("coefficients", table, setup.Leads.Count, setup.Domain.Count + 1, Stretch.Size);
    }
}
