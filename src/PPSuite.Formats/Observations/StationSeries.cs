namespace PPSuite.Formats.Observations;

/// <summary>
/// One station's values of one variable, in order of time. A time repeats only where reports disagree.
/// </summary>
internal sealed record StationSeries(DateTime[] Times, float[] Values)
{
    private int _last;

    public static StationSeries WithoutGaps(DateTime[] times, ReadOnlySpan<float> values)
    {
        DateTime[] keptTimes = new DateTime[times.Length];
        float[] kept = new float[times.Length];
        int count = 0;
        for (int i = 0; i < values.Length; i++)
        {
            if (!float.IsNaN(values[i]))
            {
                keptTimes[count] = times[i];
                kept[count] = values[i];
                count++;
            }
        }

        return count == times.Length ? new(times, kept) : new(keptTimes[..count], kept[..count]);
    }

    public static StationSeries Join(StationSeries[] parts)
    {
        if (parts is [var only])
        {
            return only;
        }

        (DateTime Time, float Value)[] all =
        [
            .. parts.SelectMany(part => part.Times.Zip(part.Values)).Distinct().Order(),
        ];
        return new([.. all.Select(each => each.Time)], [.. all.Select(each => each.Value)]);
    }

    /// <summary>The value nearest to a time, within a tolerance; the earlier of two that are equally near.</summary>
    public float Nearest(DateTime time, TimeSpan tolerance, DateTime? notAfter = null)
    {
        int after = FirstAtOrAfter(time);
        bool hasLater = after < Times.Length && (notAfter is null || Times[after] <= notAfter);
        bool isLaterNearer = hasLater && (after == 0 || Times[after] - time < time - Times[after - 1]);
        int best = isLaterNearer ? after : after - 1;
        return best >= 0 && (Times[best] - time).Duration() <= tolerance ? Values[best] : float.NaN;
    }

    private int FirstAtOrAfter(DateTime time)
    {
        // Times are mostly asked for in order, so the one after the last is tried first.
        int next = _last + 1;
        int found = next < Times.Length && Times[next] == time ? next : Array.BinarySearch(Times, time);
        int first = found < 0 ? ~found : found;
        while (first > 0 && first < Times.Length && Times[first - 1] == Times[first])
        {
            first--;
        }

        _last = first;
        return first;
    }
}
