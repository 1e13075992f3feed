namespace PPSuite.Generative;

/// <summary>
/// One cycle on (station, lead): the first guess on the working scale, and then the network's features along a third
/// axis.
/// </summary>
internal sealed record ScenarioCases(float[] Locations, float[] Scales, float[] Features);

/// <summary>
/// What the generator is told of the forecast. <c>scaling</c> has the mean and the divisor of each variable, and last
/// the typical error.
/// </summary>
internal sealed class ScenarioInputs(ModelSetup setup, LinearCalibration linear, float[] scaling)
{
    private const int Fixed = 7;
    private const int SampledPoints = 100;
    private const int SampledCycles = 500;

    // In standard deviations.
    private const float MostFeature = 4;

    public WorkingScale Scale { get; } = WorkingScale.For(setup.Quantity);

    public int Count => Fixed + 1 + setup.Predictors.Count;

    public float Unit => scaling[^1];

    public static float[] Measure(ModelSetup setup, ITrainingData data)
    {
        var variables = new RunningMoments[data.Variables];
        RunningMoments errors = default;
        WorkingScale scale = WorkingScale.For(setup.Quantity);
        PointRange points = PointRange.Sample(data.Domain, SampledPoints);

        // A long record is thinned by whole cycles and one lead, so that every lead still has its turn.
        int stride = 1 + data.Cycles.Count / SampledCycles * data.Leads.Count;
        for (int at = 0; at < data.Cycles.Count * data.Leads.Count; at += stride)
        {
            (int cycle, int lead) = Math.DivRem(at, data.Leads.Count);
            for (int variable = 0; variable < data.Variables; variable++)
            {
                foreach ((int i, float mean) in Means(setup, data, cycle, lead, variable, points).Index())
                {
                    variables[variable].Add(mean);
                    if (variable == 0)
                    {
                        errors.Add(scale.Forward(data.Truth(cycle, lead)[points[i]]) - mean);
                    }
                }
            }
        }

        return [.. variables.Append(errors).SelectMany(each => new[] { (float)each.Mean, (float)each.Divisor })];
    }

    public ScenarioCases Read(PredictionInput input)
    {
        int size = input.Data.Domain.Count * input.Data.Leads.Count;
        var cases = new ScenarioCases(new float[size], new float[size], new float[checked(size * Count)]);
        for (int lead = 0; lead < input.Data.Leads.Count; lead++)
        {
            ReadLead(input, lead, cases);
        }

        return cases;
    }

    public void Save(Weights weights)
    {
        linear.Save(weights);
        weights.Add("scaling", scaling);
    }

    private static float[] Means(
        ModelSetup setup,
        IForecastData data,
        int cycle,
        int lead,
        int variable,
        PointRange points
    ) =>
        EnsembleSummary
            .Of(
                data,
                cycle,
                lead,
                variable,
                WorkingScale.For(variable == 0 ? setup.Quantity : setup.Predictors[variable - 1]),
                points
            )
            .Means;

    private void ReadLead(PredictionInput input, int lead, ScenarioCases into)
    {
        IForecastData data = input.Data;
        var stations = new PointRange(0, data.Domain.Count);
        LocationScaleForecast guess = linear.Predict(input, lead);
        (float cos, float sin) = Calendar.Hour(data.Cycles[input.Cycle] + data.Leads[lead]);
        float leadShare = (float)input.TrainedLeads[lead] / setup.Leads.Count;
        float[][] means =
        [
            .. Enumerable
                .Range(0, data.Variables)
                .Select(variable => Means(setup, data, input.Cycle, lead, variable, stations)),
        ];
        for (int station = 0; station < stations.Count; station++)
        {
            int at = station * data.Leads.Count + lead;
            float location = guess.Locations[station];
            float scale = guess.Scales[station];
            into.Locations[at] = location;
            into.Scales[at] = scale;

            float logScale = MathF.Log(scale / Unit);
            float correction = (location - means[0][station]) / Unit;
            float nearnessToBound = MathF.Tanh((Scale.Lower - location) / scale / 2) + 1;
            float[] features =
            [
                logScale,
                correction,
                nearnessToBound,
                leadShare,
                cos,
                sin,
                Standardise(0, location),
                .. means.Select((each, variable) => Standardise(variable, each[station])),
            ];
            for (int i = 0; i < features.Length; i++)
            {
                into.Features[at * Count + i] = float.IsNaN(features[i])
                    ? 0
                    : Math.Clamp(features[i], -MostFeature, MostFeature);
            }
        }
    }

    private float Standardise(int variable, float value) => (value - scaling[2 * variable]) / scaling[2 * variable + 1];
}
