using System.Numerics.Tensors;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Fields;

/// <summary>
/// Sums, maxima and minima over a wanted window, from fields over other windows: run totals, buckets or hourly values.
/// </summary>
internal sealed class Windows
{
    // NetCDF that was converted from GRIB no longer states its rounding, and the totals of neural networks may fall a
    // little. So half a millimetre always passes.
    private const double LeastRounding = 0.5;

    private readonly Statistic _statistic;
    private readonly TimeSpan? _longestBucket;
    private readonly ILookup<DateTime, Field> _byEnd;
    private readonly ILookup<DateTime, Field> _byStart;

    private Windows(IEnumerable<Field> run, Statistic statistic)
    {
        Field[] buckets = [.. run.Where(field => field.Time.Window < field.Time.Lead)];
        _longestBucket = statistic == Statistic.Sum ? buckets.Max(field => field.Time.Window) : null;
        _statistic = statistic;
        _byEnd = run.ToLookup(End);
        _byStart = run.ToLookup(Start);
    }

    /// <summary>
    /// One field for each end time that can be reached. With no <paramref name="window"/>, sums run from the reference
    /// time.
    /// </summary>
    public static IEnumerable<Field> Derive(IEnumerable<Field> fields, TimeSpan? window, Statistic statistic)
    {
        IEnumerable<Field> timed = fields.Where(field => field.Time is { Cycle: not null, Window: not null });
        foreach (IEnumerable<Field> run in timed.GroupBy(field => (field.Geometry, RunOf(field.Time))))
        {
            var windows = new Windows(run, statistic);
            foreach (IGrouping<DateTime, Field> ending in windows._byEnd)
            {
                if (windows.Reach(ending, window ?? ending.First().Time.Lead) is { } field)
                {
                    yield return field;
                }
            }
        }
    }

    /// <summary>An analysis is a cycle of its own, so its windows chain across cycles.</summary>
    private static DateTime? RunOf(FieldTime time) =>
        time.Lead == TimeSpan.Zero && time.Window > TimeSpan.Zero ? null : time.Cycle;

    private static DateTime End(Field field) => field.Time.Valid!.Value;

    private static DateTime Start(Field field) => End(field) - field.Time.Window!.Value;

    private static float Sum(Link[] chain, ReadOnlySpan<float> values)
    {
        double sum = 0;
        for (int i = 0; i < values.Length; i++)
        {
            sum += chain[i].Sign * values[i];
        }

        return sum < 0 && chain[0].Field.Type.Variable?.Lower is 0 ? RoundedAway(chain, -sum, values[0]) : (float)sum;
    }

    /// <summary>A total that falls by no more than rounding gives zero.</summary>
    private static float RoundedAway(Link[] chain, double fall, float total)
    {
        double rounding = 0;
        foreach (Link link in chain)
        {
            rounding += link.Field.Precision;
        }

        if (fall <= Math.Max(rounding, LeastRounding) + 1e-6 * total)
        {
            return 0;
        }

        throw new InputException(
            $"{chain[0].Field.Source}: the total at {chain[0].Field.Time} is {fall:G3} below the earlier one "
                + $"in {chain[^1].Field.Source}, which rounding does not explain. Check that both are of one run. "
                + "If they are not run totals, say what they cover with --sum-window."
        );
    }

    private Field? Reach(IGrouping<DateTime, Field> ending, TimeSpan window)
    {
        if (ending.FirstOrDefault(field => field.Time.Window == window) is { } exact)
        {
            return exact;
        }

        // A late run total is coarsely packed and may even fall, so buckets are tried first.
        DateTime start = ending.Key - window;
        Link[]? ofBuckets = _longestBucket is { } longest ? ShortestChain(start, ending.Key, longest) : null;
        if ((ofBuckets ?? ShortestChain(start, ending.Key, TimeSpan.MaxValue)) is not { Length: > 0 } chain)
        {
            return null;
        }

        CombinedField.Combine combine = _statistic switch
        {
            Statistic.Sum => (values, _) => Sum(chain, values),
            Statistic.Maximum => (values, _) => TensorPrimitives.Max(values),
            _ => (values, _) => TensorPrimitives.Min(values),
        };
        Field[] parts = [.. chain.Select(link => link.Field)];
        return new CombinedField(parts[0].Type, parts[0].Time with { Window = window }, parts, combine);
    }

    /// <summary>
    /// A breadth-first search from the end back to the start. A sum may also step forwards, which subtracts.
    /// </summary>
    private Link[]? ShortestChain(DateTime start, DateTime end, TimeSpan longestLink)
    {
        var chains = new Dictionary<DateTime, Link[]> { [end] = [] };
        var queue = new Queue<DateTime>([end]);
        while (!chains.ContainsKey(start) && queue.TryDequeue(out DateTime at))
        {
            IEnumerable<Link> back = at > start ? _byEnd[at].Select(field => new Link(field, 1)) : [];
            IEnumerable<Link> on = _statistic == Statistic.Sum ? _byStart[at].Select(field => new Link(field, -1)) : [];
            foreach (Link link in back.Concat(on).Where(link => link.Field.Time.Window <= longestLink))
            {
                DateTime next = link.Sign > 0 ? Start(link.Field) : End(link.Field);
                if (next < end && chains.TryAdd(next, [.. chains[at], link]))
                {
                    queue.Enqueue(next);
                }
            }
        }

        return chains.GetValueOrDefault(start);
    }

    private readonly record struct Link(Field Field, int Sign);
}
