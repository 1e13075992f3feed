namespace PPSuite.Engine;

/// <summary>Rejects station observations that are grossly far from the forecast, unless others at that time or place bear them out.</summary>
internal static class DepartureCheck
{
    private const double Gross = 8, Supporting = 3;

    public static void Apply(TrainingCache data, Quantity quantity, QualityControl control, IReporter reporter)
    {
        // Showers fall where no model put them, so amounts are not judged by the forecast.
        if (data.Domain.StationIds is not { } stations || quantity.HasMassAtLower)
        {
            return;
        }

        double floor = quantity.Units switch { "K" => 15, "m s-1" => 25, "Pa" => 2500, _ => 0 };
        (int cycles, int leads, WorkingScale scale) = (data.Cycles.Count, data.Leads.Count, new(quantity, false));
        float[] Errors(int cycle, int lead)
        {
            float[] errors = EnsembleSummary.Of(data, cycle, lead, 0, scale, new(0, stations.Count)).Means;
            System.Numerics.Tensors.TensorPrimitives.Subtract(data.Truth(cycle, lead), errors, errors);
            return errors;
        }

        float[][] sample = [.. Enumerable.Range(0, Math.Min(cycles * leads, 1000)).Select(i => (int)((long)i * cycles * leads / Math.Min(cycles * leads, 1000))).Select(at => Errors(at / leads, at % leads))];
        float[] biases = [.. Enumerable.Range(0, stations.Count).Select(point => sample.Count(errors => !float.IsNaN(errors[point])) < 5 ? 0 : Median(sample.Select(errors => errors[point])))];
        double deviation = 1.48 * Median(sample.SelectMany(errors => errors.Zip(biases, (error, bias) => Math.Abs(error - bias)))), limit = Math.Max(Gross * deviation, floor);
        string[] far = [.. stations.Where((_, point) => floor > 0 && Math.Abs(biases[point]) > floor)];
        (far.Length > 0 ? reporter : null)?.Warn($"Usually more than {floor} {quantity.Units} from the forecast, so check the id, position and units of: {Text.Some(far)}.");
        var gross = new System.Collections.Concurrent.ConcurrentBag<(int Cycle, int Lead, int Point)>();
        Parallel.For(0, limit > 0 ? cycles : 0, cycle =>
        {
            float[][] errors = [.. Enumerable.Range(0, leads).Select(lead => Errors(cycle, lead))];
            for (int at = 0; at < leads * stations.Count; at++)
            {
                (int lead, int point) = Math.DivRem(at, stations.Count);
                if (Math.Abs(errors[lead][point] - biases[point]) > limit && !IsBorneOut(data, errors, biases, lead, point, Math.Max(Supporting * deviation, limit / 2)))
                {
                    gross.Add((cycle, lead, point));
                }
            }
        });
        foreach ((int cycle, int lead, int point) in gross)
        {
            control.Reject(new(stations[point], data.Cycles[cycle] + data.Leads[lead], quantity.Name, data.Truth(cycle, lead)[point], "departure"));
            data.Forget(cycle, lead, point);
        }
    }

    /// <summary>True where a station within 300 km, or the same station at the next lead, departs the same way.</summary>
    private static bool IsBorneOut(TrainingCache data, float[][] errors, float[] biases, int lead, int point, double enough)
    {
        Position At(int index) => new(data.Domain.Latitudes.Span[index], data.Domain.Longitudes.Span[index]);
        bool Departs(int otherLead, int other) => (errors[otherLead][other] - biases[other]) * Math.Sign(errors[lead][point] - biases[point]) > enough;
        return Enumerable.Range(0, biases.Length).Any(other => other != point && Departs(lead, other) && !(At(point).ChordTo(At(other)) * Earth.MeanRadius > 300_000))
            || new[] { lead - 1, lead + 1 }.Any(other => other >= 0 && other < errors.Length && Departs(other, point));
    }

    private static float Median(IEnumerable<float> values) => values.Where(float.IsFinite).Order().ToArray() is { Length: > 0 } sorted ? sorted[sorted.Length / 2] : 0;
}
