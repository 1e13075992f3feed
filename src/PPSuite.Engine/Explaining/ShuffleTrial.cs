using System.Numerics.Tensors;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Models;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Explaining;

/// <summary>Scores a forecast on some cases as they are, and again with one input shuffled among them.</summary>
/// <param name="open">Starts the forecast afresh. It has one variable from one source.</param>
/// <param name="data">The inputs of the cases.</param>
/// <param name="observed">What they are scored against.</param>
/// <param name="random">It draws the shuffles.</param>
internal sealed class ShuffleTrial(Func<Calibration> open, TrainingCache data, Observed observed, Random random)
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

    public required IReporter Reporter { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Null where no case has an observation.</summary>
    public Explanation? Explain(SourceForecast forecast)
    {
        Variant[] byVariable =
        [
            .. Enumerable.Range(0, data.Variables).Select(variable => ShuffleOf(variable, keptSummary: null)),
        ];
        Variant[] byLead = [.. Enumerable.Range(0, data.Leads.Count).Select(ShuffleOfLead)];
        Variant plain = Score([.. byVariable, .. byLead]);
        if (plain.Cases == 0)
        {
            return null;
        }

        List<Influence> influences = [];
        foreach ((int variable, FieldSeries series) in forecast.Raw.Series.Index())
        {
            influences.Add(InfluenceOf(variable, series.Quantity.Name, byVariable[variable], plain));
        }

        double Rise(Variant shuffled, int lead) =>
            plain.AtLead(lead) > 0 ? shuffled.AtLead(lead) / plain.AtLead(lead) - 1 : 0;
        double[][] risesByOutput =
        [
            .. data.Leads.Select((_, output) => byLead.Select(input => Rise(input, output)).ToArray()),
        ];
        return new(
            forecast.Model.Manifest.Method,
            forecast.Raw.Main.Quantity,
            [.. data.Cycles],
            plain.Cases,
            plain.Total / plain.Cases,
            [.. influences.OrderByDescending(each => each.Importance)],
            forecast.Leads,
            risesByOutput
        );
    }

    private static double Moment(float[] values, int order)
    {
        (double mean, double variance) = Scores.MeanAndVariance(values);
        return variance > 0 ? values.Average(value => Math.Pow((value - mean) / Math.Sqrt(variance), order)) : 0;
    }

    private Influence InfluenceOf(int variable, string name, Variant shuffled, Variant plain)
    {
        double[] before = plain.ByCycle;
        double[] rise = [.. shuffled.ByCycle.Zip(before, (after, own) => after - own)];
        double importance = plain.Total > 0 ? rise.Sum() / plain.Total : 0;
        (double Low, double High)? interval = Significance.RatioInterval(
            rise,
            before,
            Significance.Blocks(before.Length)
        );
        (string Summary, double Share)[] restored = [];
        if (data.Members(variable) > 2 && importance >= LeastImportance)
        {
            Variant[] keeping = [.. Summaries.Select(summary => ShuffleOf(variable, summary.Of))];
            Score(keeping);
            restored =
            [
                .. Summaries.Zip(keeping, (summary, kept) =>
                    (summary.Name, 1 - (kept.Total - plain.Total) / rise.Sum())
                ),
            ];
        }

        return new(name, importance, interval?.Low, interval?.High, restored);
    }

    /// <summary>
    /// With <paramref name="keptSummary"/>, cases change places only with those that are alike in it.
    /// </summary>
    private Variant ShuffleOf(int variable, Func<float[], double>? keptSummary)
    {
        var donors = new int[data.Leads.Count][];
        for (int lead = 0; lead < donors.Length; lead++)
        {
            donors[lead] = ShuffledData.Within(Bins(lead, variable, keptSummary), random);
        }

        return new(new ShuffledData(data, (lead, each) => each == variable ? donors[lead] : null));
    }

    /// <summary>All the variables of one lead are shuffled.</summary>
    private Variant ShuffleOfLead(int input)
    {
        int[] donors = ShuffledData.Within(Bins(input, 0, summary: null), random);
        return new(new ShuffledData(data, (lead, _) => lead == input ? donors : null));
    }

    /// <summary>
    /// Bins of about equal size by a summary of the ensemble; one bin with none. Ranks are of distinct values, so that
    /// a mass of zeros cannot fill several.
    /// </summary>
    private int[] Bins(int lead, int variable, Func<float[], double>? summary)
    {
        var values = new double[data.Cycles.Count * data.Domain.Count];
        Parallel.For(0, values.Length, each =>
        {
            float[] members = Array.FindAll(ShuffledData.MembersOf(data, lead, variable, each), float.IsFinite);
            Array.Sort(members);
            values[each] = members.Length == 0 ? double.NaN : summary?.Invoke(members) ?? 0;
        });

        double[] distinct = [.. values.Where(double.IsFinite).Distinct().Order()];
        int bins = Math.Clamp(distinct.Length / FewestValuesInBin, 1, MostBins);
        int BinOf(double value) => (int)((long)Array.BinarySearch(distinct, value) * bins / distinct.Length);
        return [.. values.Select(value => double.IsFinite(value) ? BinOf(value) : -1)];
    }

    /// <summary>Scores some variants, and returns the scores with nothing shuffled.</summary>
    private Variant Score(Variant[] shuffled)
    {
        using Calibration calibration = open();
        SourceForecast forecast = calibration.Forecasts.Single();
        var plain = new Variant(data);
        foreach ((int cycle, DateTime start) in data.Cycles.Index())
        {
            Truth[] truths = [.. data.Leads.Select(lead => TruthAt(start, lead))];

            // The plain forecast comes last, so that it is the one whose errors later cycles are corrected from.
            foreach (Variant variant in shuffled.Append(plain))
            {
                foreach (
                    (int lead, LeadForecast own) in forecast.Forecast(variant.Inputs, cycle, Levels.Length).Index()
                )
                {
                    Cancellation.ThrowIfCancellationRequested();
                    Add(variant, cycle, lead, own.Distribution, truths[lead]);
                }
            }

            Reporter.Progress("Shuffling", (cycle + 1.0) / data.Cycles.Count);
        }

        return plain;
    }

    private Truth TruthAt(DateTime cycle, TimeSpan lead)
    {
        var values = new float[data.Domain.Count];
        observed.Read(cycle, lead, values);
        return new(values, observed.LimitsAt(cycle, lead));
    }

    private void Add(Variant variant, int cycle, int lead, DistributionForecast forecast, Truth truth)
    {
        float[] quantiles = forecast.QuantilesAt(Levels);
        for (int point = 0; point < forecast.Points; point++)
        {
            Span<float> own = quantiles.AsSpan(point * Levels.Length, Levels.Length);
            if (truth.Limits is { } limits)
            {
                TensorPrimitives.Clamp(
                    own,
                    limits.Floors[point],
                    Math.Max(limits.Floors[point], limits.Caps[point]),
                    own
                );
            }

            double crps = Scores.EnsembleCrps(own, truth.Values[point]).Plain;
            if (!double.IsNaN(crps))
            {
                variant.Sums[cycle][lead] += crps * data.Domain.Areas.Span[point];
                variant.Cases++;
            }
        }
    }

    private sealed record Truth(float[] Values, ReportLimits? Limits);

    /// <summary>Some inputs, and the CRPS that they give.</summary>
    private sealed record Variant(IForecastData Inputs)
    {
        /// <summary>On (cycle, lead).</summary>
        public double[][] Sums { get; } = [.. Inputs.Cycles.Select(_ => new double[Inputs.Leads.Count])];

        public long Cases { get; set; }

        public double[] ByCycle => [.. Sums.Select(leads => leads.Sum())];

        public double Total => ByCycle.Sum();

        public double AtLead(int lead) => Sums.Sum(leads => leads[lead]);
    }
}
