namespace PPSuite.Statistics;

/// <summary>
/// The standardised inputs of the linear model, in this order: 1, ensemble mean, log spread, the predictors' means,
/// annual harmonics, harmonics of the cycle's hour, and height. Those that the record cannot support are left out,
/// and a missing one is zero, which is its mean.
/// </summary>
internal sealed class Regressors
{
    public const int Mean = 1, LogSpread = 2, Places = 2;
    private const int FewestPointsForHeight = 20;

    private readonly WorkingScale[] _scales;
    private readonly float[] _settings;

    // On (input, 4): centre, divisor, least and most standardised value. Inputs are the varying ones, season, and height.
    private readonly float[] _scaling;

    private Regressors(WorkingScale[] scales, float[] settings, float[] scaling) => (_scales, _settings, _scaling) = (scales, settings, scaling);

    /// <summary>The typical size of the raw forecast's error, on the working scale.</summary>
    public float Unit => _settings[0];

    /// <summary>How many inputs come from the forecast: mean, log spread and predictors.</summary>
    public int Varying => _scales.Length + 1;

    /// <summary>The number of inputs without height.</summary>
    public int Count => 1 + Varying + (HasSeason ? 2 : 0) + (HasHour ? 2 : 0);

    public bool HasSeason => _settings[1] > 0;

    public bool HasHour => _settings[2] > 0;

    public bool HasHeight => _settings[3] > 0;

    public static Regressors Load(ModelSetup setup, WorkingScale scale, Weights weights) =>
        new(ScalesOf(setup, scale, (int)weights["linear.settings"][4]), weights["linear.settings"], weights["linear.scaling"]);

    public static Regressors Measure(ModelSetup setup, ITrainingData data, WorkingScale scale, bool usePredictors)
    {
        WorkingScale[] scales = ScalesOf(setup, scale, usePredictors ? setup.Predictors.Count : 0);
        PointRange points = PointRange.Sample(data.Domain, 1000);
        int stride = Math.Max(1, (int)((long)data.Cycles.Count * data.Leads.Count * Math.Max(points.Count, 8) / 300_000));
        (int Cycle, int Lead)[] sample = [.. Enumerable.Range(0, data.Cycles.Count).Where(cycle => cycle % stride == 0)
            .SelectMany(cycle => Enumerable.Range(0, data.Leads.Count).Select(lead => (cycle, lead)))];
        RunningMoments errors = default;
        foreach ((int cycle, int lead) in sample)
        {
            float[] means = EnsembleSummary.Of(data, cycle, lead, 0, scale, points).Means;
            for (int i = 0; i < points.Count; i++)
            {
                errors.Add(scale.Forward(data.Truth(cycle, lead)[points[i]]) - means[i]);
            }
        }

        bool hours = data.Cycles.Select(cycle => cycle.TimeOfDay).Distinct().Count() > 1;
        float[] settings = [(float)errors.Divisor, Calendar.SpansSeasons(data.Cycles) ? 1 : 0, hours ? 1 : 0,
            data.Domain.Count >= FewestPointsForHeight ? 1 : 0, scales.Length - 1];
        var unscaled = new Regressors(scales, settings, []);
        var moments = new RunningMoments[unscaled.Varying + 2 + Places];
        foreach ((int cycle, int lead) in sample)
        {
            float[][] inputs = unscaled.Read(data, cycle, lead, points);
            for (int input = 0; input < inputs.Length; input++)
            {
                foreach (float value in inputs[input])
                {
                    moments[input].Add(value);
                }
            }

            (float cos, float sin) = Calendar.Season(data.Cycles[cycle] + data.Leads[lead]);
            moments[inputs.Length].Add(cos);
            moments[inputs.Length + 1].Add(sin);
        }

        for (int point = 0; point < data.Domain.Count; point++)
        {
            moments[^2].Add(data.Domain.Elevations.Span[point] - data.Domain.Orography.Span[point]);
            moments[^1].Add(data.Domain.Elevations.Span[point]);
        }

        return new(scales, settings, [.. moments.SelectMany(m =>
            new[] { m.Mean, m.Divisor, (m.Least - m.Mean) / m.Divisor, (m.Most - m.Mean) / m.Divisor }).Select(value => (float)value)]);
    }

    public void Save(Weights weights)
    {
        weights.Add("linear.settings", _settings);
        weights.Add("linear.scaling", _scaling, _scaling.Length / 4, 4);
    }

    public Term[] Terms(bool withHeight) =>
    [
        Term.Intercept, Term.Ensemble, Term.Ensemble, .. Enumerable.Repeat(Term.Predictor, Varying - 2),
        .. Enumerable.Repeat(Term.Harmonic, Count - 1 - Varying), .. Enumerable.Repeat(HasHeight ? Term.Place : Term.Unused, withHeight ? Places : 0),
    ];

    /// <summary>The varying inputs before standardising, on (input, point).</summary>
    public float[][] Read(IForecastData data, int cycle, int lead, PointRange points)
    {
        var inputs = new float[Varying][];
        (inputs[0], inputs[1]) = EnsembleSummary.Of(data, cycle, lead, 0, _scales[0], points);
        foreach (ref float spread in inputs[1].AsSpan())
        {
            // The offset keeps an ensemble with no spread finite.
            spread = MathF.Log(spread / Unit + 0.05f);
        }

        for (int predictor = 1; predictor < _scales.Length; predictor++)
        {
            inputs[predictor + 1] = EnsembleSummary.Of(data, cycle, lead, predictor, _scales[predictor], points).Means;
        }

        return inputs;
    }

    /// <summary>Only the ensemble mean may go far beyond what training saw, so that a wild predictor cannot make a wild forecast.</summary>
    public float Standardise(int input, float value) => Scaled(input, value, input == 0 ? float.PositiveInfinity : 1);

    public float Divisor(int input) => _scaling[4 * input + 1];

    /// <summary>Writes the harmonics, which follow the varying inputs.</summary>
    public void Harmonics(DateTime cycle, TimeSpan lead, Span<float> into)
    {
        if (HasSeason)
        {
            (float cos, float sin) = Calendar.Season(cycle + lead);
            (into[0], into[1]) = (Scaled(Varying, cos, 0.1f), Scaled(Varying + 1, sin, 0.1f));
        }

        if (HasHour)
        {
            (into[^2], into[^1]) = Calendar.Hour(cycle);
        }
    }

    /// <summary>Height above the model's surface, and above the sea.</summary>
    public (float AboveModel, float AboveSea) Height(Domain domain, int point) =>
        (Scaled(Varying + 2, domain.Elevations.Span[point] - domain.Orography.Span[point], 1), Scaled(Varying + 3, domain.Elevations.Span[point], 0));

    private static WorkingScale[] ScalesOf(ModelSetup setup, WorkingScale scale, int predictors) =>
        [scale, .. setup.Predictors.Take(predictors).Select(WorkingScale.For)];

    private float Scaled(int input, float value, float margin)
    {
        ReadOnlySpan<float> scaling = _scaling.AsSpan(4 * input, 4);
        return float.IsNaN(value) || scaling[2] == scaling[3] ? 0 : Math.Clamp((value - scaling[0]) / scaling[1], scaling[2] - margin, scaling[3] + margin);
    }
}
