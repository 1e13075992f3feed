namespace PPSuite.Learning;

/// <summary>What inputs are standardised by: each point's climate of each variable, and its past bias at each lead. From training days only.</summary>
internal sealed class FieldScaling
{
    private const int MostCycles = 500;
    private const int Centre = 0, BetweenPoints = 1, Anomaly = 2, Parts = 3;

    private readonly int _points;

    // Climates are on (variable, point) and biases on (lead, point). One more point stands for those that training never saw.
    private readonly float[] _climates, _biases, _scales, _unit;

    private FieldScaling(int points, float[] climates, float[] biases, float[] scales, float[] unit) => (_points, _climates, _biases, _scales, _unit) = (points, climates, biases, scales, unit);

    /// <summary>The typical error that is left once the bias is gone.</summary>
    public float Unit => _unit[0];

    public bool HasSeason => _unit[1] > 0;

    public static FieldScaling Load(ModelSetup setup, Weights weights) => new(setup.Domain.Count, weights["scaling.climates"], weights["scaling.biases"], weights["scaling.scales"], weights["scaling.unit"]);

    public static FieldScaling Measure(TrainingContext context, WorkingScale[] scales, int[] cycles, bool usesBias)
    {
        (ITrainingData data, int points) = (context.Data, context.Data.Domain.Count);
        (float[] climates, float[] biases, float[] spreads) = (new float[scales.Length * (points + 1)], new float[data.Leads.Count * (points + 1)], new float[scales.Length * Parts]);
        (Sums[] values, double squares, double cases) = ([.. scales.Select(_ => new Sums(points))], 0, 0);
        cycles = [.. cycles.Where((_, index) => index % (cycles.Length / MostCycles + 1) == 0)];
        for (int lead = 0; lead < data.Leads.Count; lead++)
        {
            var errors = new Sums(points);
            foreach (int cycle in cycles)
            {
                context.Cancellation.ThrowIfCancellationRequested();
                float[][] means = [.. scales.Select((scale, variable) => EnsembleSummary.Of(data, cycle, lead, variable, scale, new(0, points)).Means)];
                ReadOnlySpan<float> truth = data.Truth(cycle, lead);
                for (int point = 0; point < points; point++)
                {
                    errors.Add(point, scales[0].Forward(truth[point]) - means[0][point]);
                    for (int variable = 0; variable < scales.Length; variable++)
                    {
                        values[variable].Add(point, means[variable][point]);
                    }
                }
            }

            (double within, double count, _) = errors.Shrink(usesBias ? biases.AsSpan(lead * (points + 1), points + 1) : new float[points + 1]);
            (squares, cases) = (squares + within * count, cases + count);
        }

        for (int variable = 0; variable < scales.Length; variable++)
        {
            (double within, _, RunningMoments between) = values[variable].Shrink(climates.AsSpan(variable * (points + 1), points + 1));
            (spreads[variable * Parts + Centre], spreads[variable * Parts + BetweenPoints]) = ((float)between.Mean, (float)between.Divisor);
            spreads[variable * Parts + Anomaly] = (float)(Math.Sqrt(within) > 1e-3 * between.Divisor ? Math.Sqrt(within) : between.Divisor);
        }

        return new(points, climates, biases, spreads, [(float)Math.Max(Math.Sqrt(squares / Math.Max(cases, 1)), 1e-3 * spreads[Anomaly]), Calendar.SpansSeasons(data.Cycles) ? 1 : 0]);
    }

    public float Climate(int variable, int trainedPoint) => _climates[variable * (_points + 1) + (trainedPoint < 0 ? _points : trainedPoint)];

    public float StandardClimate(int variable, int trainedPoint) => (Climate(variable, trainedPoint) - _scales[variable * Parts + Centre]) / _scales[variable * Parts + BetweenPoints];

    public float AnomalyScale(int variable) => _scales[variable * Parts + Anomaly];

    public float Bias(int lead, int trainedPoint) => _biases[lead * (_points + 1) + (trainedPoint < 0 ? _points : trainedPoint)];

    public void Save(Weights weights)
    {
        weights.Add("scaling.climates", _climates, _climates.Length / (_points + 1), _points + 1);
        weights.Add("scaling.biases", _biases, _biases.Length / (_points + 1), _points + 1);
        weights.Add("scaling.scales", _scales, _scales.Length / Parts, Parts);
        weights.Add("scaling.unit", _unit);
    }

    private sealed class Sums(int points)
    {
        private readonly double[] _sums = new double[points], _squares = new double[points];
        private readonly int[] _counts = new int[points];

        public void Add(int point, double value)
        {
            if (!double.IsNaN(value))
            {
                (_sums[point], _squares[point], _counts[point]) = (_sums[point] + value, _squares[point] + value * value, _counts[point] + 1);
            }
        }

        /// <summary>Writes each point's mean, drawn towards the overall one as far as its sampling error warrants, and then the overall one.</summary>
        public (double Within, double Cases, RunningMoments Between) Shrink(Span<float> into)
        {
            (RunningMoments between, double squares, double cases) = (default, 0, 0);
            for (int point = 0; point < points; point++)
            {
                between.Add(_sums[point] / _counts[point]);
                (squares, cases) = _counts[point] == 0 ? (squares, cases) : (squares + _squares[point] - _sums[point] * _sums[point] / _counts[point], cases + _counts[point]);
            }

            double within = Math.Max(squares, 0) / Math.Max(cases - between.Count, 1), real = Math.Max(between.Deviation * between.Deviation - within * between.Count / Math.Max(cases, 1), 0) + 1e-30;
            for (int point = 0; point <= points; point++)
            {
                into[point] = (float)(point == points || _counts[point] == 0 ? between.Mean : double.Lerp(between.Mean, _sums[point] / _counts[point], real / (real + within / _counts[point])));
            }

            return (within, cases, between);
        }
    }
}
