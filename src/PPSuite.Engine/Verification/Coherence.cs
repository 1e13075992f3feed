using System.Numerics.Tensors;
using PPSuite.Engine.Alignment;

namespace PPSuite.Engine.Verification;

/// <summary>
/// Energy and variogram scores of members, over the points of each field and over the leads at each point.
/// </summary>
internal sealed class Coherence(Domain domain, int members, int leads)
{
    private const int NearestStations = 4;
    private const int MostPointsOverLeads = 500;
    private const int MostDistancesSearched = 20_000_000;
    private const int FewestPointsSearched = 10;
    private static readonly int[] GridSteps = [1, 2, 4];

    private readonly (int First, int Second)[] _neighbours =
        domain.Rows > 1 ? [.. GridPairs(domain)] : [.. NearestPairs(domain).Distinct()];
    private readonly (int First, int Second)[] _leadPairs =
    [
        .. Enumerable.Range(1, leads - 1).Select(lead => (lead - 1, lead)),
    ];
    private readonly PointRange _sample = PointRange.Sample(domain, MostPointsOverLeads);
    private readonly OrderedDictionary<string, (double Sum, double Weight)> _sums = new()
    {
        ["energy_space"] = default,
        ["variogram_space"] = default,
        ["energy_leads"] = default,
        ["variogram_leads"] = default,
    };

    // For each sampled point, its members and then its observations, each over the leads of the current cycle.
    private float[][]? _series;

    public IEnumerable<(string Name, double Value)> Means =>
        _sums.Where(pair => pair.Value.Weight > 0).Select(pair => (pair.Key, pair.Value.Sum / pair.Value.Weight));

    /// <summary><paramref name="values"/> is on (member, point). The leads of a cycle come in order.</summary>
    public void AddField(int lead, float[] values, float[] observed, bool endsCycle)
    {
        if (domain.Count > 1)
        {
            Add("space", Score(values, observed, _neighbours, domain.Areas.Span), 1);
        }

        if (leads == 1)
        {
            return;
        }

        _series ??=
        [
            .. Enumerable
                .Range(0, _sample.Count)
                .Select(_ => Enumerable.Repeat(float.NaN, (members + 1) * leads).ToArray()),
        ];
        for (int i = 0; i < _series.Length; i++)
        {
            for (int member = 0; member < members; member++)
            {
                _series[i][member * leads + lead] = values[member * domain.Count + _sample[i]];
            }

            _series[i][members * leads + lead] = observed[_sample[i]];
        }

        if (endsCycle)
        {
            AddOverLeads(_series);
            _series = null;
        }
    }

    /// <summary>Points some steps apart along a row or a column.</summary>
    private static IEnumerable<(int, int)> GridPairs(Domain domain)
    {
        for (int point = 0; point < domain.Count; point++)
        {
            (int row, int column) = Math.DivRem(point, domain.Columns);
            foreach (int step in GridSteps)
            {
                if (column + step < domain.Columns)
                {
                    yield return (point, point + step);
                }
            }

            foreach (int step in GridSteps)
            {
                if (row + step < domain.Rows)
                {
                    yield return (point, point + step * domain.Columns);
                }
            }
        }
    }

    private static IEnumerable<(int, int)> NearestPairs(Domain domain)
    {
        PointRange sample = PointRange.Sample(
            domain,
            Math.Max(MostDistancesSearched / domain.Count, FewestPointsSearched)
        );
        foreach ((int i, int[] others) in Neighbours.Nearest(domain, NearestStations, sample).Index())
        {
            foreach (int other in others)
            {
                yield return (Math.Min(sample[i], other), Math.Max(sample[i], other));
            }
        }
    }

    /// <summary>Pairs with a gap are left out.</summary>
    private static double? Variogram(
        ReadOnlySpan<float> values,
        ReadOnlySpan<float> observed,
        (int First, int Second)[] pairs,
        ReadOnlySpan<float> weights
    )
    {
        float[] scores = MultivariateScores.Variogram(values, observed, pairs);
        double sum = 0;
        double total = 0;
        for (int i = 0; i < pairs.Length; i++)
        {
            if (!float.IsNaN(scores[i]))
            {
                sum += weights[pairs[i].First] * scores[i];
                total += weights[pairs[i].First];
            }
        }

        return total > 0 ? sum / total : null;
    }

    /// <summary>Components where the observation or any member is missing are left out.</summary>
    private double? Energy(ReadOnlySpan<float> values, ReadOnlySpan<float> observed, ReadOnlySpan<float> weights)
    {
        int size = observed.Length;
        float[] sums = observed.ToArray();
        for (int member = 0; member < members; member++)
        {
            TensorPrimitives.Add(sums, values.Slice(member * size, size), sums);
        }

        int[] kept = [.. Enumerable.Range(0, size).Where(i => !float.IsNaN(sums[i]))];
        if (kept.Length == 0)
        {
            return null;
        }

        var errors = new float[members * kept.Length];
        double total = 0;
        foreach ((int i, int component) in kept.Index())
        {
            total += weights[component];
            for (int member = 0; member < members; member++)
            {
                errors[member * kept.Length + i] =
                    MathF.Sqrt(weights[component]) * (values[member * size + component] - observed[component]);
            }
        }

        return MultivariateScores.Energy(errors, new float[kept.Length]) * Math.Sqrt(kept.Length / total);
    }

    private (double? Energy, double? Variogram) Score(
        ReadOnlySpan<float> values,
        ReadOnlySpan<float> observed,
        (int First, int Second)[] pairs,
        ReadOnlySpan<float> weights
    ) => (Energy(values, observed, weights), Variogram(values, observed, pairs, weights));

    private void AddOverLeads(float[][] series)
    {
        float[] even = [.. Enumerable.Repeat(1f, leads)];
        var scores = new (double? Energy, double? Variogram)[series.Length];
        Parallel.For(0, series.Length, i =>
            scores[i] = Score(series[i].AsSpan(0, members * leads), series[i].AsSpan(members * leads), _leadPairs, even)
        );
        for (int i = 0; i < scores.Length; i++)
        {
            Add("leads", scores[i], domain.Areas.Span[_sample[i]]);
        }
    }

    private void Add(string over, (double? Energy, double? Variogram) scores, double weight)
    {
        Add($"energy_{over}", scores.Energy, weight);
        Add($"variogram_{over}", scores.Variogram, weight);
    }

    private void Add(string name, double? score, double weight)
    {
        if (score is { } known)
        {
            _sums[name] = (_sums[name].Sum + weight * known, _sums[name].Weight + weight);
        }
    }
}
