using System.Globalization;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Verification;

/// <summary>
/// The groups that cases are sorted into, and what else must be settled from a sample before the stream of cases
/// begins.
/// </summary>
internal sealed class Strata
{
    public static readonly string[] Seasons = ["DJF", "MAM", "JJA", "SON"];
    public static readonly string[] Hours = [.. Enumerable.Range(0, 24).Select(hour => $"{hour}")];
    public static readonly string[] Bands =
    [
        "under 200 m",
        "200 to 500 m",
        "500 to 1000 m",
        "1000 to 2000 m",
        "over 2000 m",
    ];
    public static readonly string[] Percentiles = ["0 to 5", "5 to 25", "25 to 75", "75 to 95", "95 to 100"];
    public const string ExtremesLabel = "most extreme 1%";

    private const double ExtremeShare = 0.01;
    private const int MostValuesSampled = 4_000_000;
    private const int FewestFields = 4;
    private const int MostFields = 400;
    private const int MostGridPoints = 5000;
    private const int MostValuesForThresholds = 200_000;
    private const double GoldenRatio = 0.618034;
    private static readonly float[] BandTops = [200, 500, 1000, 2000];
    private static readonly double[] Cuts = [0.05, 0.25, 0.75, 0.95];

    // The forecast's mean at each of the cuts: for each station, or once for a whole grid.
    private readonly float[][] _cuts = [];

    // A forecast is extreme if its departure from the usual one at its place lies beyond these.
    private readonly float[] _extremeDepartures = [float.NaN, float.NaN];

    /// <summary><paramref name="yardstick"/> is the forecast whose size sorts the cases of all.</summary>
    public Strata(ScoredForecast yardstick, ITruth observed, (DateTime Cycle, TimeSpan Lead)[] times)
    {
        Domain domain = yardstick.Source.Domain;
        int count = Math.Min(Math.Clamp(MostValuesSampled / domain.Count, FewestFields, MostFields), times.Length);
        (DateTime Cycle, TimeSpan Lead)[] sample = [.. Spread(times, count)];
        PointRange points = PointRange.Sample(domain, domain.IsGrid ? MostGridPoints : domain.Count);
        float[][] truths = [.. sample.Select(time => ObservedAt(observed, time.Cycle, time.Lead, domain, points))];

        if (yardstick.HasValues && !yardstick.IsAngle)
        {
            float[][] means = MeansOf(yardstick.Source, sample, points);
            _cuts = CutsOf(means, domain.IsGrid);
            _extremeDepartures = ExtremeDepartures(means, yardstick.Source.Main.Quantity);
        }

        UsualThresholds = yardstick.IsAngle ? [] : ThresholdsOf(truths, points);
        BestObserved = BestObservedOf(truths, domain, points);
        BandOf =
        [
            .. domain
                .Elevations.ToArray()
                .Select(height => float.IsNaN(height) ? -1 : BandTops.Count(top => height >= top)),
        ];
        (PlaceOf, Places) = MapCells.Of(domain);
        Months = [.. times.Select(time => time.Cycle).Distinct().Select(MonthOf).Distinct()];
    }

    /// <summary>Those of the cycles, in order.</summary>
    public string[] Months { get; }

    /// <summary>Near the 10th, 50th and 90th percentiles of the observations.</summary>
    public double[] UsualThresholds { get; }

    public int BestObserved { get; }

    /// <summary>-1 where the height is not known.</summary>
    public int[] BandOf { get; }

    /// <summary>The stations, or the cells of a coarse map of the grid.</summary>
    public Position[] Places { get; }

    public int[] PlaceOf { get; }

    public static string MonthOf(DateTime cycle) => cycle.ToString("yyyy-MM", CultureInfo.InvariantCulture);

    public static int SeasonOf(DateTime time) => time.Month % 12 / 3;

    /// <summary>-1 where the forecast has no values.</summary>
    public int PercentileOf(int point, double mean)
    {
        if (_cuts.Length == 0 || double.IsNaN(mean))
        {
            return -1;
        }

        int group = 0;
        foreach (float cut in _cuts[_cuts.Length == 1 ? 0 : point])
        {
            if (mean > cut)
            {
                group++;
            }
        }

        return group;
    }

    /// <summary>At both ends, or only at the upper one for a quantity that has a lower bound.</summary>
    public bool IsExtreme(int point, double mean)
    {
        if (_cuts.Length == 0)
        {
            return false;
        }

        double departure = mean - UsualAt(point);
        return departure < _extremeDepartures[0] || departure > _extremeDepartures[1];
    }

    private static float[] ObservedAt(ITruth observed, DateTime cycle, TimeSpan lead, Domain domain, PointRange points)
    {
        var truth = new float[domain.Count];
        observed.Read(cycle, lead, truth);
        return [.. Enumerable.Range(0, points.Count).Select(i => truth[points[i]])];
    }

    private static float[] Quantiles(IEnumerable<float> values, double[] levels)
    {
        float[] sorted = [.. values.Where(float.IsFinite).Order()];
        return [.. levels.Select(level => EmpiricalForecast.Quantile(sorted, level))];
    }

    /// <summary>On (sampled field, point).</summary>
    private static float[][] MeansOf(ForecastSource source, (DateTime Cycle, TimeSpan Lead)[] sample, PointRange points)
    {
        var scale = new WorkingScale(source.Main.Quantity, SquareRoot: false);
        return
        [
            .. sample.Select(time =>
                EnsembleSummary.Of(new CycleData(source, time.Cycle, [time.Lead]), 0, 0, 0, scale, points).Means
            ),
        ];
    }

    private static float[][] CutsOf(float[][] means, bool isGrid)
    {
        if (isGrid)
        {
            return [Quantiles(means.SelectMany(field => field), Cuts)];
        }

        return [.. means[0].Select((_, point) => Quantiles(means.Select(field => field[point]), Cuts))];
    }

    private static double[] ThresholdsOf(float[][] truths, PointRange points)
    {
        static double ToFourDigits(float value) => double.Parse($"{value:G4}", CultureInfo.InvariantCulture);
        int stride = 1 + truths.Length * points.Count / MostValuesForThresholds;
        IEnumerable<float> values = truths.SelectMany(field => field).Where((_, index) => index % stride == 0);
        return [.. Quantiles(values, [0.1, 0.5, 0.9]).Where(float.IsFinite).Select(ToFourDigits).Distinct()];
    }

    /// <summary>Among equals it is the first station, or the point nearest the middle of a grid.</summary>
    private static int BestObservedOf(float[][] truths, Domain domain, PointRange points)
    {
        int preferred = domain.IsGrid ? points.Count / 2 + domain.Columns / 2 : 0;
        int Observations(int i) => truths.Count(field => !float.IsNaN(field[i]));
        return points[Enumerable.Range(0, points.Count).MaxBy(i => (Observations(i), -Math.Abs(i - preferred)))];
    }

    /// <summary>Even steps could always land on one lead, so each is jittered.</summary>
    private static IEnumerable<T> Spread<T>(T[] items, int count) =>
        Enumerable.Range(0, count).Select(i => items[(int)((i + i * GoldenRatio % 1) * items.Length / count)]);

    /// <summary>Midway between the quartiles.</summary>
    private float UsualAt(int point)
    {
        float[] cuts = _cuts[_cuts.Length == 1 ? 0 : point];
        return (cuts[1] + cuts[2]) / 2;
    }

    private float[] ExtremeDepartures(float[][] means, Quantity quantity)
    {
        int stride = 1 + means.Length * means[0].Length / MostValuesForThresholds;
        IEnumerable<float> departures = means
            .SelectMany(field => field.Select((mean, point) => mean - UsualAt(point)))
            .Where((_, index) => index % stride == 0);
        return quantity.Lower is null
            ? Quantiles(departures, [ExtremeShare / 2, 1 - ExtremeShare / 2])
            : [float.NaN, .. Quantiles(departures, [1 - ExtremeShare])];
    }
}
