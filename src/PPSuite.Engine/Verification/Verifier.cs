namespace PPSuite.Engine;

internal sealed record VerifyRequest(ForecastRequest Forecasts, ObservationRequest Observations)
{
    public IReadOnlyList<string> Reference { get; init; } = [];

    public ClimateRequest? Climate { get; init; }
}

internal sealed record Verification(Quantity Quantity, OrderedDictionary<string, double> Scores, (TimeSpan Lead, ScoreSums Sums)[] ByLead, (string Station, ScoreSums Sums)[] ByStation);

/// <summary>Scores forecasts a field at a time. With a reference, only cases that both have count. Grid points weigh by their area.</summary>
/// <remarks>A case needs half of its members: with fewer, its score would be that of another forecast.</remarks>
internal sealed class Verifier(IReporter reporter, CancellationToken cancellation)
{
    private static readonly Role[] Roles = [Role.Member, Role.Percentile, Role.Mean];
    private static readonly double[] Levels = Scores.EvenLevels(99);

    public Verification Verify(VerifyRequest request)
    {
        using ForecastSource source = ForecastSource.Open(request.Forecasts with { Roles = Roles });
        using Observed observed = Observed.Open(request.Observations, source);
        using ForecastSource? reference = request.Reference.Count == 0 ? null
            : ForecastSource.Open(request.Forecasts with { Files = request.Reference, Target = source.Target, Roles = Roles, From = null, To = null });
        using ModelClimate? climate = request.Climate is null ? null : new(request.Forecasts, source.Target, request.Climate);
        Domain domain = source.Domain;
        (ScoreSums[] byLead, ScoreSums[] byPoint) = (new ScoreSums[source.Leads.Length], new ScoreSums[domain.IsGrid ? 0 : domain.Count]);
        Coherence? coherence = source.Main.Role == Role.Member && source.Members(0) > 1 ? new(domain, source.Members(0), source.Leads.Length) : null;
        var truth = new float[domain.Count];
        foreach ((int index, DateTime cycle) in source.Cycles.Index())
        {
            (int Index, TimeSpan Lead)[] leads = [.. source.Leads.Index().Where(lead => source.Has(cycle, lead.Item) && reference?.Has(cycle, lead.Item) != false && observed.Has(cycle + lead.Item))];
            coherence?.StartCycle();
            foreach ((int leadIndex, TimeSpan lead) in leads)
            {
                cancellation.ThrowIfCancellationRequested();
                observed.Read(cycle + lead, truth);
                (float[] values, float[]? other) = (Members(source, cycle, lead), reference is null ? null : Members(reference, cycle, lead));
                byLead[leadIndex].Add(Score(domain, values, other, truth, climate?.Index(cycle, lead, other ?? values), source.Main.Role == Role.Member, byPoint));
                coherence?.AddField(leadIndex, values, truth);
            }

            (leads.Length > 0 ? coherence : null)?.EndCycle();
            reporter.Progress("Verifying", (index + 1.0) / source.Cycles.Length);
        }

        ScoreSums total = byLead.Aggregate(default(ScoreSums), (sum, lead) => { sum.Add(lead); return sum; });
        if (total.Cases == 0)
        {
            throw reference is null || source.Cycles.Intersect(reference.Cycles).Any() ? observed.NoOverlap(source)
                : new InputException($"The forecasts are of {Text.Period(source.Cycles)} and the reference of {Text.Period(reference.Cycles)}, so they share no case. Give both for the same cycles.");
        }

        return new(source.Main.Quantity, new([.. total.Means(), .. (coherence?.Means ?? []).Select(score => KeyValuePair.Create(score.Name, score.Value))]),
            [.. source.Leads.Zip(byLead).Where(pair => pair.Second.Cases > 0)], [.. (domain.StationIds ?? []).Zip(byPoint).Where(pair => pair.Second.Cases > 0)]);
    }

    /// <summary>Values on (member, point). Percentiles are read as a quantile function, and taken at evenly spaced levels.</summary>
    private static float[] Members(ForecastSource source, DateTime cycle, TimeSpan lead)
    {
        (float[] values, int points, double[] labels) = (source.Read(cycle, lead), source.Target.Count, source.Main.Labels);
        if (source.Main.Role != Role.Percentile || labels.Length < 2)
        {
            return values;
        }

        static float[] Transpose(float[] matrix, int rows) => [.. Enumerable.Range(0, matrix.Length).Select(at => matrix[at % rows * (matrix.Length / rows) + at / rows])];
        var quantiles = new float[points * Levels.Length];
        new QuantileForecast(new(source.Main.Quantity, false), [.. labels.Select(label => Math.Clamp(label / 100, 1e-3, 1 - 1e-3))], Transpose(values, labels.Length)).Quantiles(Levels, 0, quantiles);
        return Transpose(quantiles, points);
    }

    /// <summary>Points that the reference lacks are made missing in <paramref name="truth"/>.</summary>
    private static ScoreSums Score(Domain domain, float[] values, float[]? reference, float[] truth, float[]? extremes, bool isSample, ScoreSums[] byPoint)
    {
        const int Block = 128;
        var blocks = new ScoreSums[(domain.Count + Block - 1) / Block];
        EmpiricalForecast Read(float[] members) => new(new(members, members.Length / domain.Count));
        (EmpiricalForecast forecast, EmpiricalForecast? other) = (Read(values), reference is null ? null : Read(reference));
        Parallel.For(0, blocks.Length, block =>
        {
            (float[] buffer, float[] otherBuffer) = (new float[values.Length / domain.Count], new float[(reference?.Length ?? 0) / domain.Count]);
            for (int point = block * Block; point < Math.Min((block + 1) * Block, domain.Count); point++)
            {
                Span<float> members = forecast.Present(point, buffer), otherMembers = other is null ? [] : other.Present(point, otherBuffer);
                if (float.IsNaN(truth[point]) || 2 * members.Length < buffer.Length || 2 * otherMembers.Length < otherBuffer.Length)
                {
                    truth[point] = float.NaN;
                    continue;
                }

                members.Sort();
                otherMembers.Sort();
                ScoreSums sums = ScoreSums.Of(members, truth[point], domain.Areas.Span[point], isSample);
                sums.ReferenceCrps = other is null ? 0 : sums.Weight * Scores.EnsembleCrps(otherMembers, truth[point]).Plain;
                (sums.ExtremeCrps, sums.ExtremeWeight) = extremes is null || float.IsNaN(extremes[point]) ? (0, 0) : (sums.Crps * Math.Abs(extremes[point]), sums.Weight);
                blocks[block].Add(sums);
                if (byPoint.Length > 0)
                {
                    byPoint[point].Add(sums);
                }
            }
        });
        return blocks.Aggregate((sum, block) => { sum.Add(block); return sum; });
    }
}
