namespace PPSuite.Formats;

/// <summary>Sums, maxima and minima over a wanted window, from fields over other windows: run totals, buckets or hourly values.</summary>
internal static class Windows
{
    /// <summary>One field for each end time that can be reached. With no <paramref name="window"/>, sums run from the reference time.</summary>
    public static IEnumerable<Field> Derive(IEnumerable<Field> fields, TimeSpan? window, Statistic statistic) => fields
        .Where(field => field.Time is { Cycle: not null, Window: not null })

        // An analysis is a cycle of its own, so its windows chain across cycles.
        .GroupBy(field => (field.Geometry, Cycle: field.Time.Window > field.Time.Lead && field.Time.Lead == TimeSpan.Zero ? null : field.Time.Cycle))
        .SelectMany(run =>
        {
            ILookup<DateTime, Field> byEnd = run.ToLookup(End), byStart = run.ToLookup(Start);
            return byEnd.Select(ending => Reach(ending, window ?? ending.First().Time.Lead, statistic, byEnd, byStart)).OfType<Field>();
        });

    private static DateTime End(Field field) => field.Time.Valid!.Value;

    private static DateTime Start(Field field) => End(field) - field.Time.Window!.Value;

    /// <summary>The shortest chain of windows from the end back to the start. A sum may also step forwards, which subtracts.</summary>
    private static Field? Reach(IGrouping<DateTime, Field> ending, TimeSpan window, Statistic statistic, ILookup<DateTime, Field> byEnd, ILookup<DateTime, Field> byStart)
    {
        if (ending.FirstOrDefault(field => field.Time.Window == window) is { } exact)
        {
            return exact;
        }

        (DateTime end, DateTime start) = (ending.Key, ending.Key - window);
        var chains = new Dictionary<DateTime, (Field Field, int Sign)[]> { [end] = [] };
        for (var queue = new Queue<DateTime>([end]); !chains.ContainsKey(start) && queue.TryDequeue(out DateTime at);)
        {
            IEnumerable<(Field Field, int Sign)> back = at > start ? byEnd[at].Select(field => (field, 1)) : [];
            IEnumerable<(Field Field, int Sign)> on = statistic == Statistic.Sum ? byStart[at].Select(field => (field, -1)) : [];
            foreach ((Field field, int sign) in back.Concat(on))
            {
                DateTime next = sign > 0 ? Start(field) : End(field);
                if (next < end && chains.TryAdd(next, [.. chains[at], (field, sign)]))
                {
                    queue.Enqueue(next);
                }
            }
        }

        if (chains.GetValueOrDefault(start) is not { Length: > 0 } chain)
        {
            return null;
        }

        Field[] parts = [.. chain.Select(link => link.Field)];
        return new CombinedField(parts[0].Type, parts[0].Time with { Window = window }, parts, statistic switch
        {
            Statistic.Sum => Sum(chain),
            Statistic.Maximum => (values, _) => System.Numerics.Tensors.TensorPrimitives.Max(values),
            _ => (values, _) => System.Numerics.Tensors.TensorPrimitives.Min(values),
        });
    }

    private static CombinedField.Combine Sum((Field Field, int Sign)[] chain)
    {
        var tolerance = new Lazy<double>(() => chain.Sum(link => link.Field.Precision));
        return (values, _) =>
        {
            double sum = 0;
            for (int i = 0; i < values.Length; i++)
            {
                sum += chain[i].Sign * values[i];
            }

            if (!(sum < 0) || chain[0].Field.Type.Variable?.Lower is not 0)
            {
                return (float)sum;
            }

            // NetCDF that was converted from GRIB no longer states its rounding, so a tenth of a millimetre always passes.
            return -sum <= Math.Max(tolerance.Value, 0.1) + 1e-6 * values[0] ? 0 : throw new InputException(
                $"{chain[0].Field.Source}: the total at {chain[0].Field.Time} is {-sum:G3} below the earlier one in {chain[^1].Field.Source}, which rounding does not explain. "
                + "Check that both are of one run. If they are not run totals, say what they cover with --sum-window.");
        };
    }
}
