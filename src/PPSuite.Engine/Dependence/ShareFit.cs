using System.Numerics.Tensors;

namespace PPSuite.Engine.Dependence;

/// <summary>
/// Chooses how far to trust each pair's own record, and the day's raw members, by the variogram score. A pair's record
/// is judged only on days that it leaves out.
/// </summary>
internal sealed class ShareFit
{
    private const int RunsOfDays = 8;
    private const int MostGroupsOfLeads = 3;

    /// <summary>The raw members' share where nothing is known. It counts as so many cases.</summary>
    private const double UsualRawShare = 0.3;
    private const double PriorCases = 1000;

    private static readonly double[] PatternShares = [0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.9];
    private static readonly double[] RawShares = [0, 0.1, 0.2, 0.3, 0.45, 0.6, 0.75, 0.9, VariableFields.MostRawShare];

    private readonly ErrorRecord _record;
    private readonly PairCases[] _pairs;

    public ShareFit(ErrorRecord record, ErrorShape shape)
    {
        _record = record;
        Positions positions = record.PositionsAt(shape.HeightFactor);
        PairCases CasesOf(CellPair pair, int index) =>
            Gather(index, shape.Correlation(record.KilometresBetween(pair, positions), record.HoursBetween(pair)));
        _pairs = [.. record.Pairs.Select(CasesOf).Where(pair => pair.Observed.Length > 0)];
    }

    public double PatternShare() =>
        _pairs.Length == 0
            ? 0
            : PatternShares.MinBy(share => Loss(_pairs, share, _record.HasEnsemble ? UsualRawShare : 0));

    /// <summary>For each lead. It is fitted to groups of leads, and runs straight between their middles.</summary>
    public double[] RawShareByLead(double patternShare)
    {
        int leads = _record.Leads.Length;
        if (!_record.HasEnsemble)
        {
            return new double[leads];
        }

        int groups = Math.Clamp(leads / 2, 1, MostGroupsOfLeads);
        ILookup<int, PairCases> byGroup = _pairs.ToLookup(pair => pair.Lead * groups / leads);
        double[] shares = [.. Enumerable.Range(0, groups).Select(group => RawShare([.. byGroup[group]], patternShare))];
        double AtLead(int lead)
        {
            double place = Math.Clamp((lead + 0.5) * groups / leads - 0.5, 0, groups - 1);
            return Math.Round(double.Lerp(shares[(int)place], shares[(int)Math.Ceiling(place)], place % 1), 3);
        }

        return [.. Enumerable.Range(0, leads).Select(AtLead)];
    }

    private double RawShare(PairCases[] pairs, double patternShare)
    {
        double cases = pairs.Sum(pair => (double)pair.Observed.Length);
        double best = RawShares.MinBy(share => Loss(pairs, patternShare, share) * (1 - NoiseOfDraws(share)));
        return double.Lerp(UsualRawShare, best, cases / (cases + PriorCases));
    }

    /// <summary>
    /// The loss knows the sampling noise of the raw members, but not that of the draws, which on a grid cannot be
    /// balanced away. A variance from M members has a relative variance of 2 / M, and its fourth root a sixteenth of
    /// that.
    /// </summary>
    private double NoiseOfDraws(double rawShare) =>
        _record.Domain.IsGrid ? (1 - rawShare * rawShare) * 2 / _record.RawMembers / 16 : 0;

    /// <summary>
    /// The root of a difference is expected to go as the fourth root of one less the correlation. The factor is left
    /// free, so that errors that are not normal do not favour higher correlations.
    /// </summary>
    private static double Loss(PairCases[] pairs, double patternShare, double rawShare)
    {
        double products = 0;
        double squares = 0;
        var room = new float[pairs.Select(pair => pair.Observed.Length).DefaultIfEmpty().Max()];
        foreach (PairCases pair in pairs)
        {
            Span<float> expected = room.AsSpan(0, pair.Observed.Length);
            TensorPrimitives.Multiply(pair.Own, (float)(patternShare * (1 - rawShare)), expected);
            TensorPrimitives.MultiplyAdd(pair.Raw, (float)rawShare, expected, expected);
            TensorPrimitives.Add(expected, (float)(pair.Smooth * (1 - patternShare) * (1 - rawShare)), expected);
            TensorPrimitives.Sqrt(expected, expected);
            TensorPrimitives.Sqrt(expected, expected);
            products += TensorPrimitives.Dot(expected, pair.Observed);
            squares += TensorPrimitives.SumOfSquares(expected);
        }

        return squares > 0 ? -products * products / squares : 0;
    }

    private PairCases Gather(int index, double smooth)
    {
        CellPair pair = _record.Pairs[index];
        float[] first = _record.Scores[pair.First];
        float[] second = _record.Scores[pair.Second];
        int[] cycles =
        [
            .. Enumerable.Range(0, first.Length).Where(cycle => !float.IsNaN(first[cycle] + second[cycle])),
        ];
        int RunOf(int cycle) => cycle * RunsOfDays / first.Length;
        var products = new double[RunsOfDays];
        var squares = new double[RunsOfDays];
        foreach (int cycle in cycles)
        {
            products[RunOf(cycle)] += 2 * first[cycle] * second[cycle];
            squares[RunOf(cycle)] += first[cycle] * first[cycle] + second[cycle] * second[cycle];
        }

        float Unshared(double correlation) =>
            (float)Math.Max(1 - (double.IsFinite(correlation) ? correlation : smooth), 0);
        float[] without =
        [
            .. products.Zip(squares, (product, square) =>
                Unshared((products.Sum() - product) / (squares.Sum() - square))
            ),
        ];
        return new(
            Lead: (_record.LeadOf(pair.First) + _record.LeadOf(pair.Second)) / 2,
            Smooth: Unshared(smooth),
            Observed: Array.ConvertAll(cycles, cycle => MathF.Sqrt(MathF.Abs(first[cycle] - second[cycle]))),
            Own: Array.ConvertAll(cycles, cycle => without[RunOf(cycle)]),
            Raw: Array.ConvertAll(cycles, cycle =>
                Unshared(_record.HasEnsemble ? _record.RawCorrelations[index][cycle] : smooth)
            )
        );
    }

    /// <summary>
    /// The days on which both cells were observed, with the root of their difference. <c>Smooth</c>, <c>Own</c> and
    /// <c>Raw</c> are each one less a correlation.
    /// </summary>
    private sealed record PairCases(int Lead, float Smooth, float[] Observed, float[] Own, float[] Raw);
}
