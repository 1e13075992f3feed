namespace PPSuite.Engine;

/// <summary>Energy and variogram scores of members, over the points of each field and over the leads at each point.</summary>
internal sealed class Coherence(Domain domain, int members, int leads)
{
    private const int NearestStations = 4, MostPointsOverLeads = 500;

    private readonly (int First, int Second)[] _neighbours = Pairs(domain);
    private readonly (int First, int Second)[] _leadPairs = [.. Enumerable.Range(1, leads - 1).Select(lead => (lead - 1, lead))];
    private readonly PointRange _sample = PointRange.Sample(domain, MostPointsOverLeads);
    private readonly OrderedDictionary<string, (double Sum, double Weight)> _sums = new() { ["energy_space"] = default, ["variogram_space"] = default, ["energy_leads"] = default, ["variogram_leads"] = default };

    // For each sampled point, its members and then its observations, each over the leads of the current cycle.
    private float[][] _series = [];

    public IEnumerable<(string Name, double Value)> Means => _sums.Where(pair => pair.Value.Weight > 0).Select(pair => (pair.Key, pair.Value.Sum / pair.Value.Weight));

    /// <summary><paramref name="values"/> is on (member, point). The leads of a cycle come in order.</summary>
    public void AddField(int lead, float[] values, float[] observed, bool endsCycle)
    {
        _series = _series.Length > 0 ? _series : [.. Enumerable.Range(0, leads > 1 ? _sample.Count : 0).Select(_ => Enumerable.Repeat(float.NaN, (members + 1) * leads).ToArray())];
        Add("space", domain.Count > 1 ? Score(values, observed, _neighbours, domain.Areas.Span) : default, 1);
        for (int i = 0; i < _series.Length; i++)
        {
            for (int member = 0; member <= members; member++)
            {
                _series[i][member * leads + lead] = member < members ? values[member * domain.Count + _sample[i]] : observed[_sample[i]];
            }
        }

        if (endsCycle)
        {
            EndCycle();
        }
    }

    private void EndCycle()
    {
        float[] even = [.. Enumerable.Repeat(1f, leads)];
        foreach ((int i, var scores) in _series.AsParallel().AsOrdered().Select(series => Score(series.AsSpan(0, members * leads), series.AsSpan(members * leads), _leadPairs, even)).Index())
        {
            Add("leads", scores, domain.Areas.Span[_sample[i]]);
        }

        _series = [];
    }

    /// <summary>On a grid, points 1, 2 and 4 steps apart along a row or a column. Otherwise each point and its nearest.</summary>
    private static (int, int)[] Pairs(Domain domain)
    {
        if (domain.Rows > 1)
        {
            return [.. Enumerable.Range(0, domain.Count).SelectMany(point => Enumerable.Range(0, 6).Select(kind => (step: 1 << kind % 3, isDown: kind >= 3))
                .Where(way => way.isDown ? point / domain.Columns + way.step < domain.Rows : point % domain.Columns + way.step < domain.Columns)
                .Select(way => (point, point + way.step * (way.isDown ? domain.Columns : 1))))];
        }

        PointRange sample = PointRange.Sample(domain, Math.Max(20_000_000 / domain.Count, 10));
        return [.. Neighbours.Nearest(domain, NearestStations, sample).SelectMany((others, i) => others.Select(other => (Math.Min(sample[i], other), Math.Max(sample[i], other)))).Distinct()];
    }

    /// <summary>Components where the observation or any member is missing are left out.</summary>
    private (double? Energy, double? Variogram) Score(ReadOnlySpan<float> values, ReadOnlySpan<float> observed, (int First, int Second)[] pairs, ReadOnlySpan<float> weights)
    {
        (int size, float[] gaps) = (observed.Length, observed.ToArray());
        for (int member = 0; member < members; member++)
        {
            System.Numerics.Tensors.TensorPrimitives.Add(gaps, values.Slice(member * size, size), gaps);
        }

        int[] kept = [.. Enumerable.Range(0, size).Where(i => !float.IsNaN(gaps[i]))];
        (float[] errors, double total, double sum, double paired) = (new float[members * kept.Length], 0, 0, 0);
        for (int i = 0; i < kept.Length; i++)
        {
            total += weights[kept[i]];
            for (int member = 0; member < members; member++)
            {
                errors[member * kept.Length + i] = MathF.Sqrt(weights[kept[i]]) * (values[member * size + kept[i]] - observed[kept[i]]);
            }
        }

        float[] variograms = MultivariateScores.Variogram(values, observed, pairs);
        for (int i = 0; i < pairs.Length; i++)
        {
            (sum, paired) = float.IsNaN(variograms[i]) ? (sum, paired) : (sum + weights[pairs[i].First] * variograms[i], paired + weights[pairs[i].First]);
        }

        return (kept.Length > 0 ? MultivariateScores.Energy(errors, new float[kept.Length]) * Math.Sqrt(kept.Length / total) : null, paired > 0 ? sum / paired : null);
    }

    private void Add(string over, (double? Energy, double? Variogram) scores, double weight)
    {
        foreach ((string name, double? score) in new[] { ($"energy_{over}", scores.Energy), ($"variogram_{over}", scores.Variogram) })
        {
            _sums[name] = score is null ? _sums[name] : (_sums[name].Sum + weight * score.Value, _sums[name].Weight + weight);
        }
    }
}
