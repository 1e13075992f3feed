namespace PPSuite.Engine;

/// <summary><c>Importance</c> is the relative rise in CRPS when the variable is shuffled. <c>Restored</c> is the share of that rise which keeping a summary of its ensemble takes back.</summary>
internal sealed record Influence(string Variable, double Importance, double? Low, double? High, (string Summary, double Share)[] Restored);

/// <summary><c>ByLead</c> is the relative rise in CRPS on (output lead, input lead).</summary>
internal sealed record Explanation(string Method, Quantity Quantity, DateTime[] Cycles, long Cases, double Crps, Influence[] Influences, TimeSpan[] Leads, double[][] ByLead);

/// <summary>What a model relies on, by how much worse it does when an input is taken from another case of the same lead.</summary>
internal sealed class Explainer(PluginCatalog plugins, IReporter reporter, CancellationToken cancellation)
{
    private const int MostCases = 100_000, FewestCycles = 12, MostBins = 100;
    private const double LeastImportance = 0.005;
    private static readonly double[] Levels = Scores.EvenLevels(19);
    private static readonly (string Name, Func<float[], double> Of)[] Summaries =
    [
        ("mean", sorted => sorted.Average()), ("deviation", sorted => Math.Sqrt(Scores.MeanAndVariance(sorted).Variance)), ("minimum", sorted => sorted[0]), ("maximum", sorted => sorted[^1]),
        ("range", sorted => sorted[^1] - sorted[0]), ("interquartile_range", sorted => EmpiricalForecast.Quantile(sorted, 0.75) - EmpiricalForecast.Quantile(sorted, 0.25)),
        ("skewness", sorted => Moment(sorted, 3)), ("kurtosis", sorted => Moment(sorted, 4)),
    ];

    public Explanation Explain(ApplyRequest request, ObservationRequest observations, int seed)
    {
        using ForecastSource source = Applier.Open(request);
        using Observed observed = Observed.Open(observations, source);
        using var predictor = new Predictor(request.Model, plugins.Find(request.Model.Manifest.Method), source.Target, reporter, request.Device);
        (TimeSpan[] leads, DateTime[] all) = ([.. source.Leads.Where(predictor.Reaches)], observed.CyclesOf(source));
        int count = (int)Math.Min(Math.Max(MostCases / Math.Max((long)leads.Length * source.Target.Count, 1), FewestCycles), all.Length);
        DateTime[] cycles = [.. Enumerable.Range(0, count).Select(i => all[i * all.Length / count])];
        using TrainingCache data = leads.Length > 0 && count > 0 ? new(source, observed, cycles, leads, reporter, cancellation) : throw observed.NoOverlap(source);
        (cycles.Any(request.Model.Manifest.Training.Covers) ? reporter : null)?.Warn("The model was trained on some of these cycles, which can make noise look important. Give later ones, with --from.");
        (double[][] plain, Random random) = (data.Cases > 0 ? Score(predictor, data, data) : throw observed.NoOverlap(source), new(seed));
        (double total, int runs, int done) = (plain.Sum(each => each.Sum()), data.Variables + leads.Length, 0);
        Influence[] influences = [.. source.Series.Select((series, variable) =>
        {
            reporter.Progress("Shuffling", (double)done++ / runs);
            return Weigh(predictor, data, series.Quantity.Name, variable, plain, random);
        }).OrderByDescending(each => each.Importance)];
        double[][][] byInput = [.. leads.Select((_, input) =>
        {
            reporter.Progress("Shuffling", (double)++done / runs);
            int[] donors = ShuffledData.Within(Bins(data, input, 0, null), random);
            return Score(predictor, new ShuffledData(data, (lead, _) => lead == input ? donors : null), data);
        })];
        return new(request.Model.Manifest.Method, source.Main.Quantity, cycles, data.Cases, total / data.Cases, influences, leads,
            [.. leads.Select((_, output) => byInput.Select(scores => plain.Sum(cycle => cycle[output]) is > 0 and var before ? scores.Sum(cycle => cycle[output]) / before - 1 : 0).ToArray())]);
    }

    private static double Moment(float[] values, int order) => Scores.MeanAndVariance(values) is (var mean, > 0 and var variance) ? values.Average(value => Math.Pow((value - mean) / Math.Sqrt(variance), order)) : 0;

    /// <summary>Bins of about equal size by a summary of the ensemble; one bin with none. Ranks are of distinct values, so that a mass of zeros cannot fill several.</summary>
    private static int[] Bins(TrainingCache data, int lead, int variable, Func<float[], double>? summary)
    {
        double[] values = [.. Enumerable.Range(0, data.Cycles.Count * data.Domain.Count).AsParallel().AsOrdered().Select(each =>
        {
            float[] members = Array.FindAll(ShuffledData.MembersOf(data, lead, variable, each), float.IsFinite);
            Array.Sort(members);
            return members.Length == 0 ? double.NaN : summary?.Invoke(members) ?? 0;
        })];
        double[] distinct = [.. values.Where(double.IsFinite).Distinct().Order()];
        int bins = Math.Clamp(distinct.Length / 4, 1, MostBins);
        return [.. values.Select(value => double.IsFinite(value) ? (int)((long)Array.BinarySearch(distinct, value) * bins / distinct.Length) : -1)];
    }

    private Influence Weigh(Predictor predictor, TrainingCache data, string name, int variable, double[][] plain, Random random)
    {
        double[] before = [.. plain.Select(cycle => cycle.Sum())];
        double[] Rise(Func<float[], double>? summary)
        {
            int[][] donors = [.. data.Leads.Select((_, lead) => ShuffledData.Within(Bins(data, lead, variable, summary), random))];
            return [.. Score(predictor, new ShuffledData(data, (lead, each) => each == variable ? donors[lead] : null), data).Zip(before, (cycle, was) => cycle.Sum() - was)];
        }

        double[] rise = Rise(null);
        (double importance, (double Low, double High)? interval) = (before.Sum() > 0 ? rise.Sum() / before.Sum() : 0, Significance.RatioInterval(rise, before, Significance.Blocks(before.Length)));
        return new(name, importance, interval?.Low, interval?.High,
            data.Members(variable) > 2 && importance >= LeastImportance ? [.. Summaries.Select(summary => (summary.Name, 1 - Rise(summary.Of).Sum() / rise.Sum()))] : []);
    }

    /// <returns>The summed CRPS on (cycle, lead).</returns>
    private double[][] Score(Predictor predictor, IForecastData inputs, TrainingCache truth) => [.. inputs.Cycles.Select((_, cycle) => predictor.Predict(predictor.InputFor(inputs, cycle, Levels.Length)).Select((forecast, lead) =>
    {
        cancellation.ThrowIfCancellationRequested();
        (float[] quantiles, double sum) = (forecast.QuantilesAt(Levels), 0);
        for (int point = 0; point < forecast.Points; point++)
        {
            sum += Scores.EnsembleCrps(quantiles.AsSpan(point * Levels.Length, Levels.Length), truth.Truth(cycle, lead)[point]).Plain is var crps && double.IsNaN(crps) ? 0 : crps * truth.Domain.Areas.Span[point];
        }

        return sum;
    }).ToArray())];
}
