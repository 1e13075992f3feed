namespace PPSuite.Engine;

/// <summary>The groups that cases are sorted into, and what else must be settled from a sample before the stream of cases begins.</summary>
internal sealed class Strata
{
    public static readonly string[] Seasons = ["DJF", "MAM", "JJA", "SON"], Bands = ["under 200 m", "200 to 500 m", "500 to 1000 m", "1000 to 2000 m", "over 2000 m"];
    public static readonly string[] Percentiles = ["0 to 5", "5 to 25", "25 to 75", "75 to 95", "95 to 100"];
    private const int MapCells = 60, MostSampled = 4_000_000;
    private static readonly float[] BandTops = [200, 500, 1000, 2000];
    private static readonly double[] Cuts = [0.05, 0.25, 0.75, 0.95];
    private readonly float[][] _cuts;

    /// <summary><paramref name="yardstick"/> is the forecast whose size sorts the cases of all.</summary>
    public Strata(Contender yardstick, Observed observed, (DateTime Cycle, TimeSpan Lead)[] times)
    {
        Domain domain = yardstick.Source.Domain;
        int count = Math.Clamp(MostSampled / domain.Count, Math.Min(4, times.Length), Math.Min(400, times.Length));
        PointRange points = PointRange.Sample(domain, domain.IsGrid ? 5000 : domain.Count);
        (List<float[]> means, List<float[]> truths, float[] truth) = ([], [], new float[domain.Count]);
        foreach ((DateTime cycle, TimeSpan lead) in Spread(times, count))
        {
            observed.Read(cycle + lead, truth);
            truths.Add([.. Enumerable.Range(0, points.Count).Select(i => truth[points[i]])]);
            means.Add(yardstick.HasValues ? EnsembleSummary.Of(new CycleData(yardstick.Source, cycle, [lead]), 0, 0, 0, new(yardstick.Source.Main.Quantity, false), points).Means : []);
        }

        static float[] Quantiles(IEnumerable<float> values, double[] levels) => values.Where(float.IsFinite).Order().ToArray() is var sorted ? [.. levels.Select(level => EmpiricalForecast.Quantile(sorted, level))] : [];
        _cuts = !yardstick.HasValues ? [] : domain.IsGrid ? [Quantiles(means.SelectMany(each => each), Cuts)] : [.. Enumerable.Range(0, domain.Count).Select(point => Quantiles(means.Select(each => each[point]), Cuts))];
        UsualThresholds = [.. Quantiles(truths.SelectMany(each => each).Where((_, index) => index % (1 + count * points.Count / 200_000) == 0), [0.1, 0.5, 0.9]).Where(float.IsFinite)
            .Select(value => double.Parse($"{value:G4}", System.Globalization.CultureInfo.InvariantCulture)).Distinct()];
        BestObserved = points[Enumerable.Range(0, points.Count).MaxBy(i => (truths.Count(each => !float.IsNaN(each[i])), domain.IsGrid ? -Math.Abs(i - points.Count / 2 - domain.Columns / 2) : -i))];
        BandOf = [.. domain.Elevations.ToArray().Select(height => float.IsNaN(height) ? -1 : BandTops.Count(top => height >= top))];
        (PlaceOf, Places) = Locate(domain);
    }

    /// <summary>Near the 10th, 50th and 90th percentiles of the observations.</summary>
    public double[] UsualThresholds { get; }

    public int BestObserved { get; }

    /// <summary>-1 where the height is not known.</summary>
    public int[] BandOf { get; }

    /// <summary>The stations, or the cells of a coarse map of the grid.</summary>
    public Position[] Places { get; }

    public int[] PlaceOf { get; }

    public static int SeasonOf(DateTime time) => time.Month % 12 / 3;

    /// <summary>-1 where the forecast has no values.</summary>
    public int PercentileOf(int point, double mean)
    {
        int group = -1;
        foreach (float cut in _cuts.Length == 0 || double.IsNaN(mean) ? [] : _cuts[_cuts.Length == 1 ? 0 : point])
        {
            group = Math.Max(group, 0) + (mean > cut ? 1 : 0);
        }

        return group;
    }

    public static (int[] PlaceOf, Position[] Places) Locate(Domain domain)
    {
        (float[] north, float[] east) = (domain.Latitudes.ToArray(), domain.Longitudes.ToArray());
        // Longitudes are cut at whichever of 0 and 180 degrees leaves the domain narrower.
        float[][] ways = [[.. east.Select(value => (value % 360 + 360) % 360)], [.. east.Select(value => (value % 360 + 540) % 360 - 180)]];
        east = ways.MinBy(way => MathF.Round(way.Max() - way.Where(float.IsFinite).DefaultIfEmpty().Min()))!;
        (float south, float west) = (north.Min(), east.Min());
        float size = Math.Max(north.Max() - south, east.Max() - west) / MapCells;
        IGrouping<(int, int), int>[] cells = [.. Enumerable.Range(0, domain.Count).GroupBy(point => domain.IsGrid && domain.Count > MapCells * MapCells ? ((int)((north[point] - south) / size), (int)((east[point] - west) / size)) : (point, 0))];
        var placeOf = new int[domain.Count];
        foreach ((int index, IEnumerable<int> cell) in cells.Index())
        {
            cell.ToList().ForEach(point => placeOf[point] = index);
        }

        return (placeOf, [.. cells.Select(cell => new Position(cell.Average(point => north[point]), cell.Average(point => east[point])))]);
    }

    /// <summary>Even steps could always land on one lead, so each is jittered.</summary>
    private static IEnumerable<T> Spread<T>(T[] items, int count) => Enumerable.Range(0, count).Select(i => items[(int)((i + i * 0.618034 % 1) * items.Length / count)]);
}
