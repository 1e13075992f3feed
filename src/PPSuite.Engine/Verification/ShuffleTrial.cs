using PPSuite.Engine.Alignment;
using PPSuite.Engine.Models;

namespace PPSuite.Engine.Verification;

/// <summary>Scores a model on some cases as they are, and again with one input shuffled among them.</summary>
internal sealed class ShuffleTrial
{
    private const int MostBins = 100;
    private const int FewestValuesInBin = 4;
    private const double LeastImportance = 0.005;
    private static readonly double[] Levels = Scores.EvenLevels(19);
    private static readonly (string Name, Func<float[], double> Of)[] Summaries =
    [
        ("mean", sorted => sorted.Average()),
        ("deviation", sorted => Math.Sqrt(Scores.MeanAndVariance(sorted).Variance)),
        ("minimum", sorted => sorted[0]),
        ("maximum", sorted => sorted[^1]),
        ("range", sorted => sorted[^1] - sorted[0]),
        ("interquartile_range", sorted =>
            EmpiricalForecast.Quantile(sorted, 0.75) - EmpiricalForecast.Quantile(sorted, 0.25)
        ),
        ("skewness", sorted => Moment(sorted, 3)),
        ("kurtosis", sorted => Moment(sorted, 4)),
    ];

    private readonly Predictor _predictor;
    private readonly TrainingCache _data;
    private readonly Random _random;
    private readonly CancellationToken _cancellation;

    // The summed CRPS with nothing shuffled, on (cycle, lead).
    private readonly double[][] _plain;

    public ShuffleTrial(Predictor predictor, TrainingCache data, Random random, CancellationToken cancellation)
    {
        _predictor = predictor;
        _data = data;
        _random = random;
        _cancellation = cancellation;
        _plain = Score(data);
    }

    public double Crps => _plain.Sum(cycle => cycle.Sum()) / _data.Cases;

    public Influence InfluenceOf(int variable, string name)
    {
        double[] before = [.. _plain.Select(cycle => cycle.Sum())];
        double[] rise = RiseByCycle(variable, keptSummary: null);
        double importance = before.Sum() > 0 ? rise.Sum() / before.Sum() : 0;
        (double Low, double High)? interval = Significance.RatioInterval(
            rise,
            before,
            Significance.Blocks(before.Length)
        );

        List<(string Summary, double Share)> restored = [];
        if (_data.Members(variable) > 2 && importance >= LeastImportance)
        {
            foreach ((string summary, Func<float[], double> of) in Summaries)
            {
                restored.Add((summary, 1 - RiseByCycle(variable, of).Sum() / rise.Sum()));
            }
        }

        return new(name, importance, interval?.Low, interval?.High, [.. restored]);
    }

    /// <summary>The relative rise in each lead's CRPS when all the variables of one lead are shuffled.</summary>
    public double[] RisesFromLead(int input)
    {
        int[] donors = ShuffledData.Within(Bins(input, 0, summary: null), _random);
        double[][] shuffled = Score(new ShuffledData(_data, (lead, _) => lead == input ? donors : null));
        var rises = new double[_data.Leads.Count];
        for (int output = 0; output < rises.Length; output++)
        {
            double before = _plain.Sum(cycle => cycle[output]);
            rises[output] = before > 0 ? shuffled.Sum(cycle => cycle[output]) / before - 1 : 0;
        }

        return rises;
    }

    private static double Moment(float[] values, int order)
    {
        (double mean, double variance) = Scores.MeanAndVariance(values);
        return variance > 0 ? values.Average(value => Math.Pow((value - mean) / Math.Sqrt(variance), order)) : 0;
    }

    /// <summary>
    /// With <paramref name="keptSummary"/>, cases change places only with those that are alike in it.
    /// </summary>
    private double[] RiseByCycle(int variable, Func<float[], double>? keptSummary)
    {
        var donors = new int[_data.Leads.Count][];
        for (int lead = 0; lead < donors.Length; lead++)
        {
            donors[lead] = ShuffledData.Within(Bins(lead, variable, keptSummary), _random);
        }

        double[][] shuffled = Score(new ShuffledData(_data, (lead, each) => each == variable ? donors[lead] : null));
        return [.. shuffled.Zip(_plain, (after, before) => after.Sum() - before.Sum())];
    }

    /// <summary>
    /// Bins of about equal size by a summary of the ensemble; one bin with none. Ranks are of distinct values, so that
    /// a mass of zeros cannot fill several.
    /// </summary>
    private int[] Bins(int lead, int variable, Func<float[], double>? summary)
    {
        var values = new double[_data.Cycles.Count * _data.Domain.Count];
        Parallel.For(0, values.Length, each =>
        {
            float[] members = Array.FindAll(ShuffledData.MembersOf(_data, lead, variable, each), float.IsFinite);
            Array.Sort(members);
            values[each] = members.Length == 0 ? double.NaN : summary?.Invoke(members) ?? 0;
        });

        double[] distinct = [.. values.Where(double.IsFinite).Distinct().Order()];
        int bins = Math.Clamp(distinct.Length / FewestValuesInBin, 1, MostBins);
        int BinOf(double value) => (int)((long)Array.BinarySearch(distinct, value) * bins / distinct.Length);
        return [.. values.Select(value => double.IsFinite(value) ? BinOf(value) : -1)];
    }

    /// <returns>The summed CRPS on (cycle, lead).</returns>
    private double[][] Score(IForecastData inputs)
    {
        var sums = new double[inputs.Cycles.Count][];
        for (int cycle = 0; cycle < sums.Length; cycle++)
        {
            sums[cycle] = new double[inputs.Leads.Count];
            PredictionInput input = _predictor.InputFor(inputs, cycle, Levels.Length);
            foreach ((int lead, Forecast forecast) in _predictor.Predict(input).Index())
            {
                _cancellation.ThrowIfCancellationRequested();
                sums[cycle][lead] = SummedCrps(forecast, _data.Truth(cycle, lead));
            }
        }

        return sums;
    }

    private double SummedCrps(Forecast forecast, ReadOnlySpan<float> truth)
    {
        float[] quantiles = forecast.QuantilesAt(Levels);
        double sum = 0;
        for (int point = 0; point < forecast.Points; point++)
        {
            double crps = Scores
                .EnsembleCrps(quantiles.AsSpan(point * Levels.Length, Levels.Length), truth[point])
                .Plain;
            if (!double.IsNaN(crps))
            {
                sum += crps * _data.Domain.Areas.Span[point];
            }
        }

        return sum;
    }
}
