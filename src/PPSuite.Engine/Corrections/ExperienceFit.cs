namespace PPSuite.Engine.Corrections;

/// <summary>
/// Gathers an <see cref="Experience"/> in one pass over the training data. Only cases with an observation count.
/// </summary>
internal sealed class ExperienceFit
{
    // An edge is the record's extreme, held between these many deviations from the mean. Nearer in, a short record
    // would call ordinary weather new. Farther out, a fit rests on a few cases.
    private const double NearestEdge = 2.5;
    private const double FarthestEdge = 3.5;

    // A deviation from n cases is uncertain, so the nearest edge lies farther out by this over n.
    private const double SmallSampleAllowance = 5;

    // With fewer cases, a point has the edges of all points.
    private const int FewestCases = 5;

    // The bias of one season differs from that of another by about this share of the errors' deviation.
    private const double SeasonalBias = 0.5;

    // A point's own bias, and the size of its own errors, count half with this many cases.
    private const double CasesForBias = 3;
    private const double CasesForSize = 30;
    private const double LeastDeviation = 1e-6;
    private readonly ITrainingData _data;
    private readonly WorkingScale[] _scales;
    private readonly int _points;

    // On (variable, point). The last point has the values of all.
    private readonly RunningMoments[][] _inputs;

    // For each point: its squared errors in deviations of their lead, and how many are free to vary.
    private readonly double[] _squares;
    private readonly double[] _freedom;

    private readonly float[] _biases;
    private readonly float[] _deviations;
    private readonly HashSet<DateTime> _observedCycles = [];

    private ExperienceFit(ITrainingData data, WorkingScale[] scales)
    {
        _data = data;
        _scales = scales;
        _points = data.Domain.Count;
        _inputs = [.. scales.Select(_ => new RunningMoments[_points + 1])];
        _squares = new double[_points + 1];
        _freedom = new double[_points + 1];
        _biases = new float[checked(data.Leads.Count * (_points + 1))];
        _deviations = new float[data.Leads.Count];
    }

    /// <summary><paramref name="scales"/> has an entry for each variable.</summary>
    public static Experience Of(ITrainingData data, WorkingScale[] scales, CancellationToken cancellation)
    {
        var fit = new ExperienceFit(data, scales);
        for (int lead = 0; lead < data.Leads.Count; lead++)
        {
            var errors = new RunningMoments[data.Domain.Count + 1];
            for (int cycle = 0; cycle < data.Cycles.Count; cycle++)
            {
                cancellation.ThrowIfCancellationRequested();
                fit.AddField(cycle, lead, errors);
            }

            fit.AddLead(lead, errors);
        }

        return fit.Result();
    }

    private static double Squares(RunningMoments moments) => moments.Deviation * moments.Deviation * Freedom(moments);

    private static long Freedom(RunningMoments moments) => Math.Max(moments.Count - 1, 0);

    /// <summary>A small bias may belong to the season. A large one, as from a wrong height, lasts.</summary>
    private static double Lasting(double bias, double deviation)
    {
        double seasonal = SeasonalBias * deviation;
        return bias * bias * bias / (bias * bias + seasonal * seasonal);
    }

    private static float[] EdgesOf(RunningMoments seen)
    {
        // An input that was never there has no range to leave.
        if (seen.Count == 0)
        {
            return [float.MinValue, float.MaxValue];
        }

        double nearest = NearestEdge * (1 + SmallSampleAllowance / seen.Count) * seen.Deviation;
        double farthest = Math.Max(FarthestEdge * seen.Deviation, nearest);
        double low = seen.Mean - Math.Clamp(seen.Mean - seen.Least, nearest, farthest);
        double high = seen.Mean + Math.Clamp(seen.Most - seen.Mean, nearest, farthest);
        return [(float)low, (float)high];
    }

    private void AddField(int cycle, int lead, RunningMoments[] errors)
    {
        ReadOnlySpan<float> truth = _data.Truth(cycle, lead);
        if (!truth.ContainsAnyExcept(float.NaN))
        {
            return;
        }

        _observedCycles.Add(_data.Cycles[cycle]);
        foreach ((int variable, WorkingScale scale) in _scales.Index())
        {
            float[] means = EnsembleSummary.Of(_data, cycle, lead, variable, scale, new(0, _points)).Means;
            for (int point = 0; point < _points; point++)
            {
                if (float.IsNaN(truth[point]))
                {
                    continue;
                }

                _inputs[variable][point].Add(means[point]);
                _inputs[variable][_points].Add(means[point]);
                if (variable == 0)
                {
                    float error = scale.Forward(truth[point]) - means[point];
                    errors[point].Add(error);
                    errors[_points].Add(error);
                }
            }
        }
    }

    private void AddLead(int lead, RunningMoments[] errors)
    {
        RunningMoments all = errors[_points];
        long freedom = errors.Take(_points).Sum(Freedom);
        double within = freedom > 0 ? Math.Sqrt(errors.Take(_points).Sum(Squares) / freedom) : all.Deviation;
        double deviation = Math.Max(within, LeastDeviation);
        _deviations[lead] = (float)deviation;
        foreach ((int point, RunningMoments own) in errors.Index())
        {
            double bias = double.Lerp(all.Mean, own.Mean, own.Count / (own.Count + CasesForBias));
            _biases[lead * (_points + 1) + point] = (float)Lasting(bias, deviation);
            _squares[point] += Squares(own) / (deviation * deviation);
            _freedom[point] += Freedom(own);
        }
    }

    private Experience Result()
    {
        List<float> edges = [];
        foreach (RunningMoments[] byPoint in _inputs)
        {
            foreach (RunningMoments own in byPoint)
            {
                edges.AddRange(EdgesOf(own.Count >= FewestCases ? own : byPoint[_points]));
            }
        }

        float[] sizes =
        [
            .. _squares.Zip(_freedom, (squares, freedom) =>
                (float)Math.Sqrt((squares + CasesForSize) / (freedom + CasesForSize))
            ),
        ];
        SeenRange[] ranges =
        [
            .. _inputs.Select(byPoint => new SeenRange((float)byPoint[_points].Least, (float)byPoint[_points].Most)),
        ];
        return new(new([.. SeenSeasons.Of(_observedCycles).Days], ranges, _deviations), [.. edges], _biases, sizes);
    }
}
