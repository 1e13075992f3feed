using System.Runtime.CompilerServices;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Verification;

/// <summary>
/// One forecast of one field: sorted values on (point, value), and filed probabilities for each threshold.
/// </summary>
internal sealed record FieldForecast(float[] Sorted, float[]?[] Probabilities);

/// <summary>
/// Where a field lies among the leads, the slots of the bootstrap, the blocks of the tests, the seasons, the months and
/// the hours of the day.
/// </summary>
internal readonly record struct FieldGroups(int Lead, int Slot, int Block, int Season, int Month, int Hour);

/// <summary>
/// One forecast's sums. <c>ByTime</c> is on (lead, slot), and <c>Differences</c> from the reference on (station,
/// block).
/// </summary>
internal sealed record Sums(
    Tally Tally,
    ScoreSums[] ByTime,
    ScoreSums[] ByPlace,
    ScoreSums[] BySeason,
    ScoreSums[] ByMonth,
    ScoreSums[] ByHour,
    ScoreSums[] ByBand,
    ScoreSums[] ByPercentile,
    ScoreSums[] Extremes,
    (double Difference, double Weight)[] Differences,
    Fractions[] Fractions
);

/// <summary>Scores the cases that every forecast has.</summary>
/// <remarks>A case needs half of its members: with fewer, its score would be that of another forecast.</remarks>
internal sealed class CaseScorer(
    ScoredForecast[] compared,
    VerifyRequest request,
    Strata strata,
    ScoredEvent[] thresholds,
    int slots,
    int blocks
)
{
    private readonly Domain _domain = compared[0].Source.Domain;
    private readonly bool _isAngle = compared[0].IsAngle;
    private readonly (int Size, bool IsSample)[] _forms = [.. compared.Select(each => (each.Size, each.IsSample))];

    private readonly bool _hasReference = request.HasReference;

    public CaseScoreFile? Cases { get; init; }

    public Sums[] Sums { get; } =
    [.. compared.Select(each => EmptySums(each, compared[0].Source.Leads.Length * slots, strata, thresholds, blocks))];

    /// <summary>Points that do not count are made missing in <paramref name="truth"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(FieldGroups groups, FieldForecast[] forecasts, float[] truth, float[]? extremes)
    {
        var cases = new ScoreSums[compared.Length];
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

            // The last forecast is the reference, if there is one. Its mean sorts the case for all of them.
            ref ScoreSums last = ref cases[^1];
            double mean = truth[point] + last.Error / last.Weight;
            int percentile = strata.PercentileOf(point, mean);
            bool isExtreme = strata.IsExtreme(point, mean);
            for (int i = 0; i < cases.Length; i++)
            {
                ref ScoreSums one = ref cases[i];
                one.ReferenceCrps = _hasReference ? last.Crps : double.NaN;
                one.ReferenceBrier = _hasReference ? last.Brier : double.NaN;
                one.ReferenceError = _hasReference ? last.Error : double.NaN;
                if (extremes is not null && !float.IsNaN(extremes[point]))
                {
                    one.ExtremeCrps = one.Crps * Math.Abs(extremes[point]);
                    one.ExtremeWeight = one.Weight;
                }

                Cases?.Add(i, point, truth[point], ref one);
                File(Sums[i], ref one, groups, point, percentile);
                if (isExtreme)
                {
                    Sums[i].Extremes[0].Add(ref one);
                }
            }
        }

        foreach ((Sums sums, FieldForecast forecast) in Sums.Zip(forecasts))
        {
            AddFractions(sums.Fractions, forecast, truth);
        }
    }

    private static Sums EmptySums(
        ScoredForecast scored,
        int times,
        Strata strata,
        ScoredEvent[] thresholds,
        int blocks
    ) =>
        new(
            new(scored.Size, thresholds),
            ByTime: new ScoreSums[times],
            ByPlace: new ScoreSums[strata.Places.Length],
            BySeason: new ScoreSums[Strata.Seasons.Length],
            ByMonth: new ScoreSums[strata.Months.Length],
            ByHour: new ScoreSums[Strata.Hours.Length],
            ByBand: new ScoreSums[Strata.Bands.Length],
            ByPercentile: new ScoreSums[Strata.Percentiles.Length],
            Extremes: new ScoreSums[1],
            Differences: new (double, double)[scored.Source.IsGridded ? 0 : strata.Places.Length * blocks],
            Fractions: scored.Source.Domain.Rows > 1
                ? [.. thresholds.Select(_ => new Fractions(scored.Source.Domain))]
                : []
        );

    private static double ShareAbove(ReadOnlySpan<float> sorted, ScoredEvent threshold) =>
        1 - (double)Tally.CountUpTo(sorted, threshold.Boundary) / sorted.Length;

    private void AddFractions(Fractions[] byThreshold, FieldForecast forecast, float[] truth)
    {
        int size = forecast.Sorted.Length / truth.Length;
        foreach ((int index, Fractions fractions) in byThreshold.Index())
        {
            float[] Counted() =>
                [
                    .. Enumerable
                        .Range(0, truth.Length)
                        .Select(point =>
                            (float)ShareAbove(MemberSort.Present(forecast.Sorted, point, size), thresholds[index])
                        ),
                ];

            fractions.Add(forecast.Probabilities[index] ?? Counted(), truth, thresholds[index]);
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
        double weight = request.Rules.WeighsByArea ? Math.Max(_domain.Areas.Span[point], 1e-12) : 1;
        Tally tally = Sums[index].Tally;
        if (_isAngle)
        {
            float mean = Directions.Mean(sorted);
            observed = float.IsNaN(mean) ? observed : (float)(mean + Directions.Turn(mean, observed));
        }

        ScoreSums sums = ScoreSums.Of(sorted, observed, weight, _forms[index].IsSample, request.Rules.Interval);
        if (_isAngle)
        {
            sums.TakeAsDirections(sorted, observed, _forms[index].IsSample);
        }

        if (!sorted.IsEmpty)
        {
            tally.AddValues(sorted, observed, weight, _forms[index].IsSample, sums.Crps / weight);
        }

        for (int i = 0; i < thresholds.Length; i++)
        {
            double probability = forecast.Probabilities[i]?[point] ?? ShareAbove(sorted, thresholds[i]);
            sums.Brier += weight * tally.AddEvent(i, probability, observed, weight) / thresholds.Length;
        }

        return sums;
    }

    private void File(Sums sums, ref ScoreSums one, FieldGroups groups, int point, int percentile)
    {
        sums.ByTime[groups.Lead * slots + groups.Slot].Add(ref one);
        sums.ByPlace[strata.PlaceOf[point]].Add(ref one);
        sums.BySeason[groups.Season].Add(ref one);
        sums.ByMonth[groups.Month].Add(ref one);
        sums.ByHour[groups.Hour].Add(ref one);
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
            double difference = one.Crps - one.ReferenceCrps;
            ref (double Difference, double Weight) block = ref sums.Differences[point * blocks + groups.Block];
            block.Difference += double.IsNaN(difference) ? one.Brier - one.ReferenceBrier : difference;
            block.Weight += one.Weight;
        }
    }
}
