using System.Numerics;
using V = System.Numerics.Vector<float>;

namespace PPSuite.Engine;

/// <summary>
/// What the recent errors say for one lead. <c>Inputs</c> are on (input, point), and fade to zero as errors grow stale or go missing.
/// <c>Level</c> is a robust mean of the last ten errors, and NaN without enough. <c>Freshness</c> is 1 just after a verification.
/// </summary>
internal sealed record RecentInputs(float[][] Inputs, float[] Level, float[] LevelTrust, float[] Freshness);

/// <summary>A model's errors over the last weeks, on the working scale, at some points. Cycles are added in order.</summary>
/// <param name="leads">Those of the forecast.</param>
/// <param name="neighbours">For each point, its nearest; or none at all.</param>
/// <param name="deviations">For each lead, the usual size of an error.</param>
/// <param name="points">How many points there are.</param>
internal sealed class ErrorHistory(IReadOnlyList<TimeSpan> leads, int[][] neighbours, double[] deviations, int points)
{
    public const int Inputs = 9, LevelSpan = 10;
    public static readonly TimeSpan Window = TimeSpan.FromDays(40);
    private const long ValuesKept = 100_000_000;
    private const float Wild = 4.5f, Large = 2.5f;
    private static readonly double[] MemoriesInDays = [1, 5, 20];
    private readonly List<(DateTime Cycle, Func<int, DateTime, float[]?> Errors)> _past = [];

    /// <summary>Arrays of errors are this long, with NaN after the last point.</summary>
    public int Padded { get; } = (points + V.Count - 1) / V.Count * V.Count;

    /// <summary>How many cycles are worth adding before the first forecast.</summary>
    public int Capacity => (int)Math.Clamp(ValuesKept / ((long)leads.Count * Padded), LevelSpan, 160);

    /// <summary><paramref name="errors"/> gives a lead's errors as far as they were known at a time, or null.</summary>
    public void Add(DateTime cycle, Func<int, DateTime, float[]?> errors)
    {
        _past.Add((cycle, errors));
        _past.RemoveRange(0, Math.Max(_past.Count - Capacity - 1, _past.Count(each => each.Cycle < cycle - Window)));
    }

    /// <summary>For the cycle that was added last, from what was observed up to <paramref name="cutOff"/>. Ask for its leads in order, each once its own errors can be had.</summary>
    public Func<int, RecentInputs> At(DateTime cutOff)
    {
        (float[][] Means, float[] Level, float[] Trust, float[] Weight)[] own = [.. leads.Select((_, lead) => Summarise(lead, cutOff))];
        float[] AcrossLeads(int memory) => Mean([.. own.Select(each => each.Means[memory])]);
        (float[] daily, float[] weekly, float[] latest, float[] freshness) = (AcrossLeads(0), AcrossLeads(1), new float[Padded], new float[Padded]);
        void Note(DateTime cycle, int lead, float[]? errors)
        {
            (float fade, float deviation) = ((float)Math.Exp(-(cutOff - cycle - leads[lead]).TotalHours / 18), (float)deviations[lead]);
            for (int point = 0; errors is not null && point < points; point++)
            {
                float level = float.IsNaN(own[lead].Level[point]) ? 0 : own[lead].Level[point], away = errors[point] - level;
                (latest[point], freshness[point]) = Math.Abs(away) <= Wild * deviation && fade >= freshness[point] ? (fade * (level + Math.Clamp(away, -Large * deviation, Large * deviation)), fade) : (latest[point], freshness[point]);
            }
        }

        foreach ((DateTime cycle, var errors) in _past.SkipLast(1))
        {
            Enumerable.Range(0, leads.Count).Where(lead => (cutOff - cycle - leads[lead]).TotalHours is >= 0 and <= 60).ToList().ForEach(lead => Note(cycle, lead, errors(lead, cutOff)));
        }

        return lead =>
        {
            Note(_past[^1].Cycle, lead, _past[^1].Cycle + leads[lead] <= cutOff ? _past[^1].Errors(lead, cutOff) : null);

            // The shortest lead that is valid at the same hour of the day has the freshest error for that hour.
            int sameHour = Enumerable.Range(0, lead + 1).First(other => (leads[lead] - leads[other]).Ticks % TimeSpan.TicksPerDay == 0);
            return new([.. own[lead].Means, own[sameHour].Means[0], daily, weekly, Around(own[lead].Means[0]), Around(own[lead].Means[1]), [.. latest]], own[lead].Level, own[lead].Trust,
                leads[lead] - (cutOff - _past[^1].Cycle) <= TimeSpan.FromHours(3) ? [.. freshness] : own[lead].Weight);
        };
    }

    private static float[] Mean(float[][] rows)
    {
        var mean = new float[rows[0].Length];
        Array.ForEach(rows, row => System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(row, 1f / rows.Length, mean, mean));
        return mean;
    }

    private float[] Around(float[] values)
    {
        var means = new float[Padded];
        for (int point = 0; point < neighbours.Length; point++)
        {
            foreach (int other in neighbours[point])
            {
                means[point] += values[other] / neighbours[point].Length;
            }
        }

        return means;
    }

    /// <summary>The decaying means of one lead's errors in cycles of the same hour, and the level of its errors in all cycles.</summary>
    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveOptimization)]
    private (float[][] Means, float[] Level, float[] Trust, float[] Weight) Summarise(int lead, DateTime cutOff)
    {
        List<(float[] Errors, float Days, bool IsSameHour)> known = [];
        for (int back = _past.Count - 2; back >= 0; back--)
        {
            if (_past[back].Cycle + leads[lead] is var valid && valid <= cutOff && _past[back].Errors(lead, cutOff) is { } errors)
            {
                known.Add((errors, (float)(cutOff - valid).TotalDays, _past[back].Cycle.TimeOfDay == _past[^1].Cycle.TimeOfDay));
            }
        }

        (float[][] means, float[] level, float[] trust, float[] weight, float deviation) = ([.. MemoriesInDays.Select(_ => new float[Padded])], new float[Padded], new float[Padded], new float[Padded], (float)deviations[lead]);
        float[][] fades = [.. MemoriesInDays.Select(memory => known.Select(each => each.IsSameHour ? (float)Math.Exp(-each.Days / memory) : 0).ToArray())];
        (Vector<float>[] ranked, float[] trusts) = (new V[Math.Min(known.Count, LevelSpan)], [.. known.Take(LevelSpan).Select(each => MathF.Exp(-Math.Max(each.Days - 2, 0) / 4))]);
        for (int first = 0; first < Padded; first += V.Count)
        {
            (V count, V newest) = (V.Zero, V.Zero);
            for (int i = 0; i < ranked.Length; i++)
            {
                V error = new(known[i].Errors, first), isThere = Vector.IsFinite(error);
                (ranked[i], count, newest) = (Vector.ConditionalSelect(isThere, error, new(float.PositiveInfinity)), count + (isThere & V.One), Vector.Max(newest, isThere & new V(trusts[i])));
            }

            // The mean of the middle half, which two wild reports cannot move.
            MemberSort.Sort<float>(ranked);
            (V trim, V sum) = (Vector.Floor((count + V.One) * 0.25f), V.Zero);
            for (int i = 0; i < ranked.Length; i++)
            {
                sum += Vector.ConditionalSelect(Vector.GreaterThanOrEqual(new V(i), trim) & Vector.LessThan(new V(i), count - trim), ranked[i], V.Zero);
            }

            Vector<int> isEnough = Vector.GreaterThanOrEqual(count, new V(6));
            V middle = sum / (count - 2 * trim), centre = Vector.ConditionalSelect(isEnough, middle, V.Zero);
            Vector.ConditionalSelect(isEnough, middle, new V(float.NaN)).CopyTo(level, first);
            newest.CopyTo(trust, first);
            for (int memory = 0; memory < fades.Length; memory++)
            {
                (V total, V present) = (V.Zero, V.Zero);
                for (int i = 0; i < known.Count && known[i].Days < 8 * MemoriesInDays[memory]; i++)
                {
                    V away = new V(known[i].Errors, first) - centre;
                    Vector<int> isSound = Vector.LessThanOrEqual(Vector.Abs(away), new V(Wild * deviation));
                    total += Vector.ConditionalSelect(isSound, (centre + Vector.ClampNative(away, new(-Large * deviation), new(Large * deviation))) * fades[memory][i], V.Zero);
                    present += Vector.ConditionalSelect(isSound, new V(fades[memory][i]), V.Zero);
                }

                (total / (present + new V((float)(0.2 / (1 - Math.Exp(-1 / MemoriesInDays[memory])))))).CopyTo(means[memory], first);
                (memory == 0 ? Vector.Min(present, V.One) : new V(weight, first)).CopyTo(weight, first);
            }
        }

        return (means, level, trust, weight);
    }
}
