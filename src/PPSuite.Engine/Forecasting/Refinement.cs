using PPSuite.Engine.Alignment;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Sources;

namespace PPSuite.Engine.Forecasting;

/// <summary>
/// Takes the forecast of a model of a grid to a finer one. A point has the distribution of the nearest of the model's,
/// moved by how its raw forecast differs from that one's.
/// </summary>
internal sealed class Refinement(ForecastSource coarse, ForecastSource fine)
{
    private readonly WorkingScale _scale = WorkingScale.For(fine.Quantity);

    /// <summary>-1 outside the model's grid.</summary>
    private readonly int[] _nearest =
    [
        .. Enumerable
            .Range(0, fine.Target.Count)
            .Select(point =>
                coarse.Target.Around(fine.Target[point]).DefaultIfEmpty(new(-1, 0)).MaxBy(each => each.Weight).Point
            ),
    ];

    public Forecast Refine(Forecast forecast, CycleData coarseData, CycleData fineData, int lead) =>
        Refine(forecast, MeansOf(coarseData, lead), MeansOf(fineData, lead));

    private float[] MeansOf(CycleData data, int lead) =>
        EnsembleSummary.Of(data, 0, lead, 0, _scale, new(0, data.Domain.Count)).Means;

    private Forecast Refine(Forecast forecast, float[] coarseMeans, float[] fineMeans)
    {
        float[] shifts =
        [
            .. _nearest.Select((nearest, point) => nearest < 0 ? 0 : fineMeans[point] - coarseMeans[nearest]),
        ];
        Forecast picked = forecast is MemberForecast members
            ? Pick(members)
            : new Picked((DistributionForecast)forecast, _nearest);
        return (RecentShift.None(picked) with { Shifts = shifts }).Applied(_scale);
    }

    private MemberForecast Pick(MemberForecast members)
    {
        var values = new float[members.Members * _nearest.Length];
        for (int at = 0; at < values.Length; at++)
        {
            (int member, int point) = Math.DivRem(at, _nearest.Length);
            values[at] = _nearest[point] < 0 ? float.NaN : members.Member(member)[_nearest[point]];
        }

        return new(values, members.Members);
    }

    private sealed class Picked(DistributionForecast original, int[] sources) : DistributionForecast(sources.Length)
    {
        public override void Quantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
        {
            into.Fill(float.NaN);
            for (int index = 0; index * levels.Length < into.Length; index++)
            {
                if (sources[firstPoint + index] is >= 0 and var source)
                {
                    original.Quantiles(levels, source, into.Slice(index * levels.Length, levels.Length));
                }
            }
        }

        public override double Cdf(int point, double value) =>
            sources[point] < 0 ? double.NaN : original.Cdf(sources[point], value);
    }
}
