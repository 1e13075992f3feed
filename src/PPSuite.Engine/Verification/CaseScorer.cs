using System.Runtime.CompilerServices;

namespace PPSuite.Engine;

/// <summary>One forecast of one field: sorted values on (point, value), and filed probabilities for each threshold.</summary>
internal sealed record FieldForecast(float[] Sorted, float[]?[] Probabilities);

/// <summary>Where a field lies among the leads, the slots of the bootstrap, the blocks of the tests and the seasons.</summary>
internal readonly record struct FieldGroups(int Lead, int Slot, int Block, int Season);

/// <summary>One forecast's sums. <c>ByTime</c> is on (lead, slot), and <c>Differences</c> from the reference on (station, block).</summary>
internal sealed record Sums(Tally Tally, ScoreSums[] ByTime, ScoreSums[] ByPlace, ScoreSums[] BySeason, ScoreSums[] ByBand, ScoreSums[] ByPercentile, (double Difference, double Weight)[] Differences);

/// <summary>Scores the cases that every forecast has.</summary>
/// <remarks>A case needs half of its members: with fewer, its score would be that of another forecast.</remarks>
internal sealed class CaseScorer(Contender[] contenders, bool hasReference, Strata strata, double[] thresholds, double interval, int slots, int blocks)
{
    private readonly Domain _domain = contenders[0].Source.Domain;
    private readonly (int Size, bool IsSample)[] _forms = [.. contenders.Select(each => (each.Size, each.IsSample))];

    public Sums[] Sums { get; } = [.. contenders.Select(each => new Sums(new(each.Size, thresholds), new ScoreSums[contenders[0].Source.Leads.Length * slots], new ScoreSums[strata.Places.Length],
        new ScoreSums[Strata.Seasons.Length], new ScoreSums[Strata.Bands.Length], new ScoreSums[Strata.Percentiles.Length], new (double, double)[each.Source.IsGridded ? 0 : strata.Places.Length * blocks]))];

    /// <summary>Points that do not count are made missing in <paramref name="truth"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(FieldGroups groups, FieldForecast[] forecasts, float[] truth, float[]? extremes)
    {
        var cases = new ScoreSums[contenders.Length];
        for (int point = 0; point < truth.Length; point++)
        {
            if (float.IsNaN(truth[point]) || !IsCommon(forecasts, point))
            {
                truth[point] = float.NaN;
                continue;
            }

            for (int i = 0; i < cases.Length; i++)
            {
                cases[i] = Score(i, forecasts[i], point, truth[point]);
            }

            ref ScoreSums last = ref cases[^1];
            int percentile = strata.PercentileOf(point, truth[point] + last.Error / last.Weight);
            for (int i = 0; i < cases.Length; i++)
            {
                ref ScoreSums one = ref cases[i];
                (one.ReferenceCrps, one.ReferenceBrier) = hasReference ? (last.Crps, last.Brier) : (double.NaN, double.NaN);
                (one.ExtremeCrps, one.ExtremeWeight) = extremes is null || float.IsNaN(extremes[point]) ? (0, 0) : (one.Crps * Math.Abs(extremes[point]), one.Weight);
                File(Sums[i], ref one, groups, point, percentile);
            }
        }
    }

    private bool IsCommon(FieldForecast[] forecasts, int point)
    {
        for (int i = 0; i < forecasts.Length; i++)
        {
            bool isThere = 2 * MemberSort.Present(forecasts[i].Sorted, point, _forms[i].Size).Length >= _forms[i].Size;
            foreach (float[]? filed in forecasts[i].Probabilities)
            {
                isThere &= filed is null || !float.IsNaN(filed[point]);
            }

            if (!isThere)
            {
                return false;
            }
        }

        return true;
    }

    private ScoreSums Score(int index, FieldForecast forecast, int point, float observed)
    {
        ReadOnlySpan<float> sorted = MemberSort.Present(forecast.Sorted, point, _forms[index].Size);
        (double weight, Tally tally) = (Math.Max(_domain.Areas.Span[point], 1e-12), Sums[index].Tally);
        ScoreSums sums = ScoreSums.Of(sorted, observed, weight, _forms[index].IsSample, interval);
        if (!sorted.IsEmpty)
        {
            tally.AddValues(sorted, observed, weight, _forms[index].IsSample, sums.Crps / weight);
        }

        for (int i = 0; i < thresholds.Length; i++)
        {
            double probability = forecast.Probabilities[i]?[point] ?? 1 - (double)Tally.CountUpTo(sorted, (float)thresholds[i]) / sorted.Length;
            sums.Brier += weight * tally.AddEvent(i, probability, observed, weight) / thresholds.Length;
        }

        return sums;
    }

    private void File(Sums sums, ref ScoreSums one, FieldGroups groups, int point, int percentile)
    {
        sums.ByTime[groups.Lead * slots + groups.Slot].Add(ref one);
        sums.ByPlace[strata.PlaceOf[point]].Add(ref one);
        sums.BySeason[groups.Season].Add(ref one);
        if (strata.BandOf[point] >= 0)
        {
            sums.ByBand[strata.BandOf[point]].Add(ref one);
        }

        if (percentile >= 0)
        {
            sums.ByPercentile[percentile].Add(ref one);
        }

        if (sums.Differences.Length > 0)
        {
            ref var block = ref sums.Differences[point * blocks + groups.Block];
            block = (block.Difference + (double.IsNaN(one.Crps - one.ReferenceCrps) ? one.Brier - one.ReferenceBrier : one.Crps - one.ReferenceCrps), block.Weight + one.Weight);
        }
    }
}
