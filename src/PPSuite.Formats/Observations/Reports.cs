namespace PPSuite.Formats;

/// <summary>One station's values of one variable, in order of time. A time repeats only where reports disagree.</summary>
internal sealed record StationSeries(DateTime[] Times, float[] Values)
{
    private int _last;

    public static StationSeries WithoutGaps(DateTime[] times, ReadOnlySpan<float> values)
    {
        (DateTime[] keptTimes, float[] kept, int count) = (new DateTime[times.Length], new float[times.Length], 0);
        for (int i = 0; i < values.Length; i++)
        {
            (keptTimes[count], kept[count]) = (times[i], values[i]);
            count += float.IsNaN(values[i]) ? 0 : 1;
        }

        return count == times.Length ? new(times, kept) : new(keptTimes[..count], kept[..count]);
    }

    public static StationSeries Join(StationSeries[] parts)
    {
        (DateTime Time, float Value)[] all = parts.Length == 1 ? [] : [.. parts.SelectMany(part => part.Times.Zip(part.Values)).Distinct().Order()];
        return parts.Length == 1 ? parts[0] : new([.. all.Select(each => each.Time)], [.. all.Select(each => each.Value)]);
    }

    /// <summary>The value nearest to a time, within a tolerance; the earlier of two that are equally near.</summary>
    public float Nearest(DateTime time, TimeSpan tolerance, DateTime? notAfter = null)
    {
        // Times are mostly asked for in order, so the one after the last is tried first.
        int next = _last + 1, found = next < Times.Length && Times[next] == time && (next == 0 || Times[next - 1] != time) ? next : Array.BinarySearch(Times, time), after = found < 0 ? ~found : found;
        for (; after > 0 && after < Times.Length && Times[after - 1] == Times[after]; after--)
        {
        }

        _last = after;
        int best = after == Times.Length || Times[after] > notAfter || (after > 0 && time - Times[after - 1] <= Times[after] - time) ? after - 1 : after;
        return best >= 0 && (Times[best] - time).Duration() <= tolerance ? Values[best] : float.NaN;
    }
}

/// <summary>Station reports in columns, in the units in which values are held.</summary>
internal sealed class Reports
{
    /// <summary>A trace of precipitation, in mm: above zero, and below what any gauge reports.</summary>
    public const double Trace = 0.01;

    private readonly OrderedDictionary<string, Station> _stations = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<(int Station, DateTime Time, int Revision)> _rows = [];
    private readonly OrderedDictionary<string, (string Units, List<float> Values)> _columns = [];

    public IEnumerable<(string Name, string Units)> Columns => _columns.Select(column => (column.Key, column.Value.Units));

    public StationSet Stations => new([.. _stations.Values]);

    public int Count => _rows.Count;

    public IEnumerable<DateTime> Times => _rows.Select(row => row.Time);

    /// <summary>The variables that the files have, including those that were not read.</summary>
    public SortedSet<string> Seen { get; } = new(StringComparer.Ordinal);

    /// <summary>A higher <paramref name="revision"/> replaces the other reports of its station and time.</summary>
    public int Add(string station, DateTime time, int revision = 0)
    {
        _rows.Add((_stations.IndexOf(station) is var index and >= 0 ? index : Place(new(station)), time, revision));
        return _rows.Count - 1;
    }

    public int Place(Station station)
    {
        _stations[station.Id] = station;
        return _stations.IndexOf(station.Id);
    }

    public void Declare(string name, string units)
    {
        if (!_columns.TryAdd(name, (units, [])) && _columns[name].Units != units)
        {
            throw new InputException($"{name} is in {_columns[name].Units} in one file and in {units} in another. Give both the same units.");
        }

        Seen.Add(name);
    }

    public void Set(int report, string name, double value)
    {
        List<float> values = _columns[name].Values;
        while (values.Count <= report)
        {
            values.Add(float.NaN);
        }

        values[report] = (float)value;
    }

    /// <summary>
    /// Specials repeat the running total since the last routine report. It peaks at the routine report just before the hour,
    /// so only that one is an hour's sum.
    /// </summary>
    public void KeepRoutineSums(string name, IEnumerable<int> reports)
    {
        List<float> values = _columns[name].Values;
        foreach (IGrouping<(int, long), int> hour in reports.GroupBy(report => (_rows[report].Station, _rows[report].Time.AddMinutes(-1).Ticks / TimeSpan.TicksPerHour)))
        {
            int routine = hour.Where(report => _rows[report].Time.Minute is >= 45 or 0).OrderByDescending(report => values[report]).ThenBy(report => _rows[report].Time).FirstOrDefault(-1);
            foreach (int report in hour.Where(report => routine < 0 || _rows[report].Time != _rows[routine].Time))
            {
                values[report] = float.NaN;
            }
        }
    }

    /// <summary>
    /// The reports by station and time, with a value for each column. Corrections replace what they correct, and rows that do not
    /// contradict each other become one.
    /// </summary>
    public IEnumerable<(int Station, DateTime Time, float[] Values)> Merged()
    {
        List<float>[] columns = [.. _columns.Values.Select(column => column.Values)];
        (int Station, long Ticks, int Age, int Report)[] order = [.. _rows.Select((row, report) => (row.Station, row.Time.Ticks, -row.Revision, report))];
        Array.Sort(order);
        var versions = new List<float[]>();
        for (int first = 0, next = 0; first < order.Length; first = next, versions.Clear())
        {
            for (; next < order.Length && (order[next].Station, order[next].Ticks) == (order[first].Station, order[first].Ticks); next++)
            {
                int report = order[next].Report;
                if (order[next].Age == order[first].Age)
                {
                    Absorb(versions, Array.ConvertAll(columns, values => report < values.Count ? values[report] : float.NaN));
                }
            }

            foreach (float[] values in versions)
            {
                yield return (order[first].Station, _rows[order[first].Report].Time, values);
            }
        }
    }

    /// <summary>The highest revision of each station and time that was corrected.</summary>
    public Dictionary<(int Station, DateTime Time), int> Revisions() =>
        _rows.Where(row => row.Revision > 0).GroupBy(row => (row.Station, row.Time)).ToDictionary(same => same.Key, same => same.Max(row => row.Revision));

    /// <summary>One series for each of <see cref="Stations"/>.</summary>
    public StationSeries[] Series(string name)
    {
        int column = _columns.IndexOf(name);
        (List<DateTime> Times, List<float> Values)[] lists = [.. _stations.Select(_ => (new List<DateTime>(), new List<float>()))];
        foreach ((int station, DateTime time, float[] values) in Merged().Where(report => !float.IsNaN(report.Values[column])))
        {
            lists[station].Times.Add(time);
            lists[station].Values.Add(values[column]);
        }

        return [.. lists.Select(list => new StationSeries([.. list.Times], [.. list.Values]))];
    }

    private static void Absorb(List<float[]> versions, float[] values)
    {
        float[]? same = versions.Find(version => version.Zip(values).All(pair => !(Math.Abs(pair.First - pair.Second) > 1e-6 * Math.Abs(pair.First))));
        if (same is null)
        {
            versions.Add(values);
            return;
        }

        for (int i = 0; i < values.Length; i++)
        {
            same[i] = float.IsNaN(same[i]) ? values[i] : same[i];
        }
    }
}
