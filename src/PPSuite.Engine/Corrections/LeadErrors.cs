using System.Numerics;
using System.Runtime.CompilerServices;
using V = System.Numerics.Vector<float>;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// One lead's errors up to a cut-off: their decaying means in cycles of the same hour, and their level in all cycles.
/// It works on a vector of points at a time.
/// </summary>
internal sealed class LeadErrors
{
    /// <summary>How many errors make the level.</summary>
    public const int LevelSpan = 10;

    /// <summary>An error this many deviations from the level is ignored.</summary>
    public const float Wild = 4.5f;

    /// <summary>An error is clipped at this many deviations from the level.</summary>
    public const float Large = 2.5f;

    private const int FewestForLevel = 6;
    private const float DaysLevelIsTrusted = 2;
    private const float LevelFadeDays = 4;

    // An error this many memories old weighs nothing.
    private const int MemoriesKept = 8;

    // A mean is shrunk towards zero by this share of a full daily record, so that it fades as reports go missing.
    private const double ShrinkingShare = 0.2;

    private readonly List<Known> _newestFirst = [];
    private readonly float _deviation;
    private readonly int _length;

    public LeadErrors(ErrorHistory history, int lead, DateTime cutOff)
    {
        TimeSpan hour = history.Past[^1].Cycle.TimeOfDay;
        foreach (PastCycle earlier in history.Past.SkipLast(1).Reverse())
        {
            DateTime valid = earlier.Cycle + history.Leads[lead];
            if (valid <= cutOff)
            {
                _newestFirst.Add(
                    new(
                        earlier.ErrorsKnownAt(lead, cutOff),
                        (float)(cutOff - valid).TotalDays,
                        earlier.Cycle.TimeOfDay == hour
                    )
                );
            }
        }

        _deviation = (float)history.Deviations[lead];
        _length = history.Padded;
        (Level, LevelTrust) = FindLevel();
        (OneDayMean, Freshness) = DecayingMean(memoryDays: 1);
        FiveDayMean = DecayingMean(memoryDays: 5).Mean;
        TwentyDayMean = DecayingMean(memoryDays: 20).Mean;
    }

    public float[] Level { get; }

    public float[] LevelTrust { get; }

    public float[] OneDayMean { get; }

    public float[] FiveDayMean { get; }

    public float[] TwentyDayMean { get; }

    /// <summary>The weight behind the one-day mean, up to 1.</summary>
    public float[] Freshness { get; }

    /// <summary>Two wild reports cannot move it. Gaps must be infinite, so that they sort last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static V MeanOfMiddleHalf(V[] errors, V count)
    {
        MemberSort.Sort<float>(errors);
        V trim = Vector.Floor((count + V.One) * 0.25f);
        V sum = V.Zero;
        for (int rank = 0; rank < errors.Length; rank++)
        {
            Vector<int> isInside =
                Vector.GreaterThanOrEqual(new V(rank), trim) & Vector.LessThan(new V(rank), count - trim);
            sum += Vector.ConditionalSelect(isInside, errors[rank], V.Zero);
        }

        return sum / (count - 2 * trim);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (float[] Level, float[] Trust) FindLevel()
    {
        var level = new float[_length];
        var trust = new float[_length];
        float[] trustByAge =
        [
            .. _newestFirst
                .Take(LevelSpan)
                .Select(each => MathF.Exp(-Math.Max(each.Days - DaysLevelIsTrusted, 0) / LevelFadeDays)),
        ];
        var errors = new V[trustByAge.Length];
        for (int first = 0; first < _length; first += V.Count)
        {
            V count = V.Zero;
            V newest = V.Zero;
            for (int i = 0; i < errors.Length; i++)
            {
                V error = new(_newestFirst[i].Errors, first);
                V isThere = Vector.IsFinite(error);
                errors[i] = Vector.ConditionalSelect(isThere, error, new(float.PositiveInfinity));
                count += isThere & V.One;
                newest = Vector.Max(newest, isThere & new V(trustByAge[i]));
            }

            Vector<int> isEnough = Vector.GreaterThanOrEqual(count, new V(FewestForLevel));
            Vector.ConditionalSelect(isEnough, MeanOfMiddleHalf(errors, count), new V(float.NaN)).CopyTo(level, first);
            newest.CopyTo(trust, first);
        }

        return (level, trust);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (float[] Mean, float[] Weight) DecayingMean(double memoryDays)
    {
        var mean = new float[_length];
        var weight = new float[_length];
        float[] fades =
        [
            .. _newestFirst
                .TakeWhile(each => each.Days < MemoriesKept * memoryDays)
                .Select(each => each.IsSameHour ? (float)Math.Exp(-each.Days / memoryDays) : 0),
        ];
        V shrinking = new((float)(ShrinkingShare / (1 - Math.Exp(-1 / memoryDays))));
        V wild = new(Wild * _deviation);
        V large = new(Large * _deviation);
        for (int first = 0; first < _length; first += V.Count)
        {
            V level = new(Level, first);
            V centre = Vector.ConditionalSelect(Vector.IsNaN(level), V.Zero, level);
            V total = V.Zero;
            V present = V.Zero;
            for (int i = 0; i < fades.Length; i++)
            {
                V away = new V(_newestFirst[i].Errors, first) - centre;
                Vector<int> isSound = Vector.LessThanOrEqual(Vector.Abs(away), wild);
                V clipped = centre + Vector.ClampNative(away, -large, large);
                total += Vector.ConditionalSelect(isSound, clipped * fades[i], V.Zero);
                present += Vector.ConditionalSelect(isSound, new V(fades[i]), V.Zero);
            }

            (total / (present + shrinking)).CopyTo(mean, first);
            Vector.Min(present, V.One).CopyTo(weight, first);
        }

        return (mean, weight);
    }

    /// <summary><c>Days</c> is their age at the cut-off.</summary>
    private readonly record struct Known(float[] Errors, float Days, bool IsSameHour);
}
