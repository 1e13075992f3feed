using PPSuite.Engine.Alignment;
using PPSuite.Engine.Models;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Scenarios;

/// <summary>
/// Fits a <see cref="Copula"/> to the normal scores of the observations under the model's own forecasts.
/// </summary>
internal static class CopulaFit
{
    private const int MostPoints = 200;
    private const int FewestCycles = 10;
    private const int MostCycles = 400;
    private const long MostCells = 4_000_000;
    private const int FewestPairs = 10;
    private const double FarthestLevel = 1e-3;

    /// <summary>On a grid, points are sampled in clusters along a row.</summary>
    private static readonly int[] ClusterSteps = [0, 1, 3, 7];

    // From 0.04 to 23,000, in kilometres or in hours.
    private static readonly double[] Scales = [.. Enumerable.Range(-20, 85).Select(step => Math.Pow(1.17, step))];

    /// <summary>Null for a model that gives members of its own.</summary>
    public static Copula? Fit(Predictor predictor, ITrainingData data, CancellationToken cancellation)
    {
        (predictor, data) = GridBand.SampleOf(predictor, data);
        int[] points = PointsOf(data.Domain);
        if (NormalScores(predictor, data, points, cancellation) is not { } scores)
        {
            return null;
        }

        Pair[] inSpace = [.. BetweenPoints(scores, data.Domain, points).Where(pair => pair.IsKnown)];
        Pair[] inTime = [.. BetweenLeads(scores, data.Leads).Where(pair => pair.IsKnown)];
        Copula copula = Copula.Usual;

        // On a grid it is the nearer pairs that show in a map, and nothing is a point's alone.
        bool hasRows = data.Domain.Rows > 1;
        double ShareAt(double scale) => hasRows ? 1 : BestShare(inSpace, scale);
        if (inSpace.Length > 0)
        {
            double kilometres = Scales.MinBy(scale => Misfit(inSpace, ShareAt(scale), scale));
            copula = copula with { Shared = ShareAt(kilometres), Kilometres = kilometres };
        }

        if (inTime.Length > 0)
        {
            copula = copula with { Hours = Scales.MinBy(scale => Misfit(inTime, share: 1, scale)) };
        }

        return copula;
    }

    /// <summary>For each point, on (cycle, lead).</summary>
    private static float[][]? NormalScores(
        Predictor predictor,
        ITrainingData data,
        int[] points,
        CancellationToken cancellation
    )
    {
        int leads = data.Leads.Count;
        int affordable = (int)(MostCells / leads / data.Domain.Count);
        int count = Math.Min(Math.Clamp(affordable, FewestCycles, MostCycles), data.Cycles.Count);
        float[][] scores = [.. Enumerable.Range(0, points.Length).Select(_ => new float[count * leads])];
        foreach ((int sample, int cycle) in Samples.EvenIndices(data.Cycles.Count, count).Index())
        {
            cancellation.ThrowIfCancellationRequested();
            foreach ((int lead, Forecast forecast) in predictor.Predict(predictor.InputFor(data, cycle, 1)).Index())
            {
                if (forecast is not DistributionForecast distribution)
                {
                    return null;
                }

                for (int i = 0; i < points.Length; i++)
                {
                    scores[i][sample * leads + lead] = NormalScore(
                        distribution,
                        points[i],
                        data.Truth(cycle, lead)[points[i]]
                    );
                }
            }
        }

        return scores;
    }

    /// <summary>An observation on a point mass, such as no rain, takes the middle of it.</summary>
    public static float NormalScore(DistributionForecast forecast, int point, float observed)
    {
        if (float.IsNaN(observed))
        {
            return float.NaN;
        }

        double justBelow = observed - 1e-4 - 1e-6 * Math.Abs(observed);
        double level = (forecast.Cdf(point, observed) + forecast.Cdf(point, justBelow)) / 2;
        return (float)Family.Normal.Quantile(Math.Clamp(level, FarthestLevel, 1 - FarthestLevel));
    }

    private static IEnumerable<Pair> BetweenPoints(float[][] scores, Domain domain, int[] points)
    {
        for (int i = 0; i < points.Length; i++)
        {
            // On a grid, only the points of one cluster are paired.
            for (int j = domain.Rows > 1 ? i - i % ClusterSteps.Length : 0; j < i; j++)
            {
                yield return new(
                    domain.MetresBetween(points[i], points[j]) / 1000,
                    Correlation(scores[i].Zip(scores[j]))
                );
            }
        }
    }

    private static IEnumerable<Pair> BetweenLeads(float[][] scores, IReadOnlyList<TimeSpan> leads)
    {
        float[][] cycles = [.. scores.SelectMany(series => series.Chunk(leads.Count))];
        for (int lead = 1; lead < leads.Count; lead++)
        {
            yield return new(
                (leads[lead] - leads[lead - 1]).TotalHours,
                Correlation(cycles.Select(cycle => (cycle[lead - 1], cycle[lead])))
            );
        }
    }

    private static int[] PointsOf(Domain domain)
    {
        int[] steps = domain.Rows > 1 ? ClusterSteps : [0];
        PointRange sample = PointRange.Sample(domain, MostPoints / steps.Length);
        int Along(int point, int step) => point - point % domain.Columns + (point + step) % domain.Columns;

        return [.. Enumerable.Range(0, sample.Count).SelectMany(i => steps.Select(step => Along(sample[i], step)))];
    }

    public static double Correlation(IEnumerable<(float First, float Second)> pairs)
    {
        double n = 0;
        double x = 0;
        double y = 0;
        double xx = 0;
        double yy = 0;
        double xy = 0;
        foreach ((float a, float b) in pairs.Where(pair => !float.IsNaN(pair.First + pair.Second)))
        {
            n++;
            x += a;
            y += b;
            xx += a * a;
            yy += b * b;
            xy += a * b;
        }

        return n < FewestPairs ? double.NaN : (n * xy - x * y) / Math.Sqrt((n * xx - x * x) * (n * yy - y * y));
    }

    /// <summary>The least-squares share in share × exp(-distance / scale).</summary>
    private static double BestShare(Pair[] pairs, double scale)
    {
        double products = pairs.Sum(pair => pair.Correlation * pair.Decay(scale));
        double squares = pairs.Sum(pair => pair.Decay(scale) * pair.Decay(scale));
        return Math.Clamp(products / (squares + 1e-12), 0, 1);
    }

    private static double Misfit(Pair[] pairs, double share, double scale) =>
        pairs.Sum(pair => Math.Pow(pair.Correlation - share * pair.Decay(scale), 2));

    private readonly record struct Pair(double Distance, double Correlation)
    {
        public bool IsKnown => double.IsFinite(Distance + Correlation);

        public double Decay(double scale) => Math.Exp(-Distance / scale);
    }
}
