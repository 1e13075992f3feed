namespace PPSuite.Learning;

/// <summary>
/// Each station's own deviation of the inputs that come from the forecast, which are already centred by station.
/// </summary>
internal sealed class StationScaling(float[] deviations, int inputs)
{
    private const string Name = "station.scaling";

    // In deviations over all stations. An input that hardly varies at a station is not blown up.
    private const float LeastDeviation = 0.1f;

    /// <summary>Null for a model that has none.</summary>
    public static StationScaling? Load(Weights weights, int inputs) =>
        weights.Contains(Name) ? new(weights[Name], inputs) : null;

    public static StationScaling Measure(ITrainingData data, LinearCalibration linear)
    {
        int points = data.Domain.Count;
        int inputs = linear.Regressors.Varying;
        int[] samePoints = [.. Enumerable.Range(0, points)];
        int[] sameLeads = [.. Enumerable.Range(0, data.Leads.Count)];
        var moments = new RunningMoments[points * inputs];
        for (int cycle = 0; cycle < data.Cycles.Count; cycle++)
        {
            var input = new PredictionInput
            {
                Data = data,
                Cycle = cycle,
                TrainedPoints = samePoints,
                TrainedLeads = sameLeads,
            };
            foreach (int lead in sameLeads)
            {
                LinearCases cases = linear.Evaluate(input, lead, new(0, points));
                for (int at = 0; at < moments.Length; at++)
                {
                    (int point, int each) = Math.DivRem(at, inputs);
                    if (!float.IsNaN(cases.RawMeans[point]))
                    {
                        moments[at].Add(cases.Inputs[each][point]);
                    }
                }
            }
        }

        return new(
            [.. moments.Select(each => each.Count > 1 ? MathF.Max((float)each.Deviation, LeastDeviation) : 1)],
            inputs
        );
    }

    /// <summary>
    /// <paramref name="values"/> are on (input, point). A station that training never saw keeps the scale of all.
    /// </summary>
    public void Apply(float[][] values, ReadOnlySpan<int> trainedPoints)
    {
        for (int point = 0; point < trainedPoints.Length; point++)
        {
            if (trainedPoints[point] < 0)
            {
                continue;
            }

            for (int input = 0; input < inputs; input++)
            {
                values[input][point] /= deviations[trainedPoints[point] * inputs + input];
            }
        }
    }

    public void Save(Weights weights) => weights.Add(Name, deviations, deviations.Length / inputs, inputs);
}
