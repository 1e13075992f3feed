using MathNet.Numerics.Distributions;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Training;

/// <summary>
/// Fills in what reports leave open, such as a visibility over 10 km or the far side of overcast, so that any method
/// can learn from them. Each gets a draw from a censored regression's tail.
/// </summary>
internal sealed class Unreported
{
    private const int MostCasesInStart = 50_000;
    private const int StartIterations = 60;

    /// <summary>Each refits emos to the values so far, and draws again.</summary>
    private const int Rounds = 3;

    private const double FarthestScore = 5;

    /// <summary>A gust that is not reported lies between the mean wind and its limit, which is 10 knots more.</summary>
    private const float GustRange = 5.144f;

    private readonly TrainingCache _data;
    private readonly Random _random;

    /// <summary>For each cycle and lead, the points whose value is known only to lie in a range.</summary>
    private readonly List<(int Point, float Low, float High)>[] _open;

    private Unreported(TrainingCache data, Observed observed, bool isGust, int seed)
    {
        _data = data;
        _random = new(seed);
        _open = new List<(int, float, float)>[data.Cycles.Count * data.Leads.Count];
        for (int field = 0; field < _open.Length; field++)
        {
            (int cycle, int lead) = Math.DivRem(field, data.Leads.Count);
            _open[field] = OpenRanges(
                data.Truth(cycle, lead),
                observed.LimitsAt(data.Cycles[cycle], data.Leads[lead]),
                isGust
            );
        }
    }

    public static void Fill(TrainingCache data, Observed observed, TrainingContext context, bool isGust)
    {
        if (observed.LimitsAt(data.Cycles[0], data.Leads[0]) is null)
        {
            return;
        }

        var unreported = new Unreported(data, observed, isGust, context.Setup.Seed);
        long count = unreported._open.Sum(field => (long)field.Count);
        if (count == 0)
        {
            return;
        }

        context.Setup.Reporter.Info(
            $"{Text.Percent((double)count / data.Cases)} of the observations lie on a limit, and count as "
                + "\"at least\" or \"at most\"."
        );
        var scale = new WorkingScale(context.Setup.Quantity, SquareRoot: false);
        unreported.Start(scale);
        for (int round = 0; round < Rounds; round++)
        {
            unreported.Refine(
                context.ForPart() with
                {
                    Setup = context.Setup with { Reporter = WarningsOnly.Silent },
                },
                scale
            );
        }
    }

    private static List<(int, float, float)> OpenRanges(ReadOnlySpan<float> truth, ReportLimits? limits, bool isGust)
    {
        List<(int, float, float)> open = [];
        for (int point = 0; point < limits?.Caps.Length; point++)
        {
            if (truth[point] >= limits.Caps[point])
            {
                open.Add((point, truth[point], float.PositiveInfinity));
            }
            else if (truth[point] <= limits.Floors[point])
            {
                open.Add(
                    (point, isGust ? Math.Max(truth[point] - GustRange, 0) : float.NegativeInfinity, truth[point])
                );
            }
        }

        return open;
    }

    /// <summary>The mean and the variance of a normal distribution within a range.</summary>
    private static (double Mean, double Variance) Within(double low, double high, double centre, double deviation)
    {
        double a = Math.Clamp((low - centre) / deviation, -2 * FarthestScore, FarthestScore);
        double b = Math.Clamp((high - centre) / deviation, -FarthestScore, 2 * FarthestScore);
        double mass = Family.Normal.Cdf(b) - Family.Normal.Cdf(a);
        if (!(mass > 1e-6))
        {
            return (Math.Clamp(centre, low, high), 0);
        }

        double mean = (Normal.PDF(0, 1, a) - Normal.PDF(0, 1, b)) / mass;
        double variance = 1 + (a * Normal.PDF(0, 1, a) - b * Normal.PDF(0, 1, b)) / mass - mean * mean;
        return (centre + deviation * mean, deviation * deviation * variance);
    }

    /// <summary>
    /// One line through the ensemble mean for all cases, by expectation and maximisation. Draws alone would take many
    /// rounds to get there.
    /// </summary>
    private void Start(WorkingScale scale)
    {
        float[] MeansOf(int field) =>
            EnsembleSummary
                .Of(_data, field / _data.Leads.Count, field % _data.Leads.Count, 0, scale, new(0, _data.Domain.Count))
                .Means;
        (double X, float Low, float High)[] cases = Sample(MeansOf);
        double centre = cases.Average(each => each.X);
        double squares = cases.Sum(each => (each.X - centre) * (each.X - centre)) + 1e-9;
        double[] values = [.. cases.Select(each => (double)(float.IsFinite(each.Low) ? each.Low : each.High))];
        double level = 0;
        double slope = 0;
        double deviation = 0;
        double hidden = 0;
        for (int iteration = 0; iteration < StartIterations; iteration++)
        {
            level = values.Average();
            slope = cases.Zip(values, (each, value) => (each.X - centre) * value).Sum() / squares;
            deviation = Math.Sqrt(
                (
                    cases.Zip(values, (each, value) => Math.Pow(value - level - slope * (each.X - centre), 2)).Sum()
                    + hidden
                ) / cases.Length
                    + 1e-6
            );
            hidden = 0;
            IEnumerable<(int, (double, float, float))> intervals = cases
                .Index()
                .Where(each => each.Item.Low < each.Item.High);
            foreach ((int index, (double x, float low, float high)) in intervals)
            {
                (values[index], double variance) = Within(low, high, level + slope * (x - centre), deviation);
                hidden += variance;
            }
        }

        foreach (int field in Enumerable.Range(0, _open.Length).Where(field => _open[field].Count > 0))
        {
            float[] means = MeansOf(field);
            Draw(field, point => (level + slope * (means[point] - centre), deviation));
        }
    }

    private (double X, float Low, float High)[] Sample(Func<int, float[]> meansOf)
    {
        List<(double X, float Low, float High)> cases = [];
        double share = (double)MostCasesInStart / _data.Cases;
        for (int field = 0; field < _open.Length; field++)
        {
            float[] means = meansOf(field);
            float[] lows = _data.Truth(field / _data.Leads.Count, field % _data.Leads.Count).ToArray();
            float[] highs = [.. lows];
            foreach ((int point, float low, float high) in _open[field])
            {
                lows[point] = low;
                highs[point] = high;
            }

            for (int point = 0; point < means.Length; point++)
            {
                if (!float.IsNaN(means[point]) && !float.IsNaN(lows[point]) && _random.NextDouble() < share)
                {
                    cases.Add((means[point], lows[point], highs[point]));
                }
            }
        }

        return [.. cases];
    }

    private void Refine(TrainingContext context, WorkingScale scale)
    {
        LinearCalibration fit = LinearCalibration.Fit(
            context,
            new(scale, Family.Normal, Bounding.Plain, UsesPredictors: true)
        );
        var input = new PredictionInput
        {
            Data = _data,
            Cycle = 0,
            TrainedPoints = Enumerable.Range(0, _data.Domain.Count).ToArray(),
            TrainedLeads = [.. Enumerable.Range(0, _data.Leads.Count)],
        };
        foreach (int field in Enumerable.Range(0, _open.Length).Where(field => _open[field].Count > 0))
        {
            LocationScaleForecast forecast = fit.Predict(
                input with
                {
                    Cycle = field / _data.Leads.Count,
                },
                field % _data.Leads.Count
            );
            Draw(field, point => (forecast.Locations[point], forecast.Scales[point]));
        }
    }

    private void Draw(int field, Func<int, (double Centre, double Deviation)> distributionAt)
    {
        foreach ((int point, float low, float high) in _open[field])
        {
            (double centre, double deviation) = distributionAt(point);
            double LevelOf(double value) =>
                Family.Normal.Cdf(Math.Clamp((value - centre) / deviation, -FarthestScore, FarthestScore));
            double value =
                centre
                + deviation * Family.Normal.Quantile(double.Lerp(LevelOf(low), LevelOf(high), _random.NextDouble()));
            if (double.IsFinite(value))
            {
                _data.Replace(
                    field / _data.Leads.Count,
                    field % _data.Leads.Count,
                    point,
                    (float)Math.Clamp(value, low, high)
                );
            }
        }
    }
}
