namespace PPSuite.Engine;

/// <summary>Fits a <see cref="Copula"/> to the normal scores of the observations under the model's own forecasts.</summary>
internal static class CopulaFit
{
    private const int MostPoints = 200, MostCycles = 400;

    public static Copula? Fit(Predictor predictor, ITrainingData data, CancellationToken cancellation)
    {
        PointRange points = PointRange.Sample(data.Domain, MostPoints);
        int leads = data.Leads.Count, count = Math.Clamp((int)(4_000_000L / leads / data.Domain.Count), Math.Min(10, data.Cycles.Count), Math.Min(MostCycles, data.Cycles.Count));
        float[][] scores = [.. Enumerable.Range(0, points.Count).Select(_ => new float[count * leads])];
        for (int sample = 0; sample < count; sample++)
        {
            cancellation.ThrowIfCancellationRequested();
            int cycle = (int)((long)sample * data.Cycles.Count / count);
            foreach ((int lead, Forecast forecast) in predictor.Predict(predictor.InputFor(data, cycle, 1)).Index())
            {
                if (forecast is not DistributionForecast distribution)
                {
                    return null;
                }

                for (int i = 0; i < points.Count; i++)
                {
                    scores[i][sample * leads + lead] = NormalScore(distribution, points[i], data.Truth(cycle, lead)[points[i]]);
                }
            }
        }

        Position At(int i) => new(data.Domain.Latitudes.Span[points[i]], data.Domain.Longitudes.Span[points[i]]);
        (double shared, double kilometres) = Decay([.. Enumerable.Range(0, points.Count).SelectMany(i => Enumerable.Range(0, i).Select(j =>
            (At(i).ChordTo(At(j)) * Earth.MeanRadius / 1000, Correlation(scores[i].Zip(scores[j])))))], Copula.Usual.Shared, Copula.Usual.Kilometres, fitsShare: true);
        (_, double hours) = Decay([.. Enumerable.Range(1, leads - 1).Select(lead => ((data.Leads[lead] - data.Leads[lead - 1]).TotalHours,
            Correlation(scores.SelectMany(series => Enumerable.Range(0, count).Select(sample => (series[sample * leads + lead - 1], series[sample * leads + lead]))))))], 1, Copula.Usual.Hours, fitsShare: false);
        return new(shared, kilometres, hours);
    }

    /// <summary>An observation on a point mass, such as no rain, takes the middle of it.</summary>
    private static float NormalScore(DistributionForecast forecast, int point, float observed) => float.IsNaN(observed) ? float.NaN
        : (float)Family.Normal.Quantile(Math.Clamp((forecast.Cdf(point, observed) + forecast.Cdf(point, observed - 1e-4 - 1e-6 * Math.Abs(observed))) / 2, 1e-3, 1 - 1e-3));

    private static double Correlation(IEnumerable<(float First, float Second)> pairs)
    {
        (double n, double x, double y, double xx, double yy, double xy) = (0, 0, 0, 0, 0, 0);
        foreach ((float a, float b) in pairs.Where(pair => !float.IsNaN(pair.First + pair.Second)))
        {
            (n, x, y, xx, yy, xy) = (n + 1, x + a, y + b, xx + a * a, yy + b * b, xy + a * b);
        }

        return n < 10 ? double.NaN : (n * xy - x * y) / Math.Sqrt((n * xx - x * x) * (n * yy - y * y));
    }

    /// <summary>The least-squares fit of share × exp(-distance / scale), by a search over the scale.</summary>
    private static (double Share, double Scale) Decay((double Distance, double Correlation)[] pairs, double usualShare, double usualScale, bool fitsShare)
    {
        pairs = [.. pairs.Where(pair => double.IsFinite(pair.Distance + pair.Correlation))];
        return pairs.Length == 0 ? (usualShare, usualScale) : Enumerable.Range(-20, 85).Select(step => Math.Pow(1.17, step)).Select(scale =>
        {
            double[] shape = [.. pairs.Select(pair => Math.Exp(-pair.Distance / scale))];
            double share = fitsShare ? Math.Clamp(pairs.Zip(shape, (pair, each) => pair.Correlation * each).Sum() / (shape.Sum(each => each * each) + 1e-12), 0, 1) : 1;
            return (Fit: (share, scale), Loss: pairs.Zip(shape, (pair, each) => Math.Pow(pair.Correlation - share * each, 2)).Sum());
        }).MinBy(candidate => candidate.Loss).Fit;
    }
}
