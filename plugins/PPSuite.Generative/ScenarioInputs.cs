namespace PPSuite.Generative;

/// <summary>One cycle on (station, lead): the first guess on the working scale, and then the network's features along a third axis.</summary>
internal sealed record ScenarioCases(float[] Locations, float[] Scales, float[] Features);

/// <summary>What the generator is told of the forecast. <c>scaling</c> has the mean and the divisor of each variable, and last the typical error.</summary>
internal sealed class ScenarioInputs(ModelSetup setup, LinearCalibration linear, float[] scaling)
{
    private const int Fixed = 7;

    public WorkingScale Scale { get; } = WorkingScale.For(setup.Quantity);

    public int Count => Fixed + 1 + setup.Predictors.Count;

    public float Unit => scaling[^1];

    public static float[] Measure(ModelSetup setup, ITrainingData data)
    {
        (var moments, PointRange points) = (new RunningMoments[data.Variables + 1], PointRange.Sample(data.Domain, 100));
        for (int at = 0; at < data.Cycles.Count * data.Leads.Count; at += 1 + data.Cycles.Count / 500 * data.Leads.Count)
        {
            (int cycle, int lead) = Math.DivRem(at, data.Leads.Count);
            for (int variable = 0; variable < data.Variables; variable++)
            {
                foreach ((int i, float mean) in Means(setup, data, cycle, lead, variable, points).Index())
                {
                    moments[variable].Add(mean);
                    moments[^1].Add(variable == 0 ? WorkingScale.For(setup.Quantity).Forward(data.Truth(cycle, lead)[points[i]]) - mean : double.NaN);
                }
            }
        }

        return [.. moments.SelectMany(each => new[] { (float)each.Mean, (float)each.Divisor })];
    }

    public ScenarioCases Read(PredictionInput input)
    {
        (IForecastData data, int stations, int leads) = (input.Data, input.Data.Domain.Count, input.Data.Leads.Count);
        var cases = new ScenarioCases(new float[stations * leads], new float[stations * leads], new float[checked(stations * leads * Count)]);
        for (int lead = 0; lead < leads; lead++)
        {
            (LocationScaleForecast guess, (float cos, float sin)) = (linear.Predict(input, lead), Calendar.Hour(data.Cycles[input.Cycle] + data.Leads[lead]));
            float[][] means = [.. Enumerable.Range(0, data.Variables).Select(variable => Means(setup, data, input.Cycle, lead, variable, new(0, stations)))];
            for (int station = 0, at = lead; station < stations; station++, at += leads)
            {
                (float location, float scale) = (cases.Locations[at], cases.Scales[at]) = (guess.Locations[station], guess.Scales[station]);
                float[] features = [MathF.Log(scale / Unit), (location - means[0][station]) / Unit, MathF.Tanh((Scale.Lower - location) / scale / 2) + 1, (float)input.TrainedLeads[lead] / setup.Leads.Count, cos, sin,
                    (location - scaling[0]) / scaling[1], .. means.Select((each, variable) => (each[station] - scaling[2 * variable]) / scaling[2 * variable + 1])];
                Array.ConvertAll(features, value => float.IsNaN(value) ? 0 : Math.Clamp(value, -4, 4)).CopyTo(cases.Features, at * Count);
            }
        }

        return cases;
    }

    public void Save(Weights weights)
    {
        linear.Save(weights);
        weights.Add("scaling", scaling);
    }

    private static float[] Means(ModelSetup setup, IForecastData data, int cycle, int lead, int variable, PointRange points) =>
        EnsembleSummary.Of(data, cycle, lead, variable, WorkingScale.For(variable == 0 ? setup.Quantity : setup.Predictors[variable - 1]), points).Means;
}
