using PPSuite.Engine.Models;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// Applies <see cref="Caution"/>. A model that has no experience stored is left as it is, and only doubted.
/// </summary>
internal sealed class CautionCorrector : ICorrector
{
    private readonly CorrectionContext _context;
    private readonly Experience? _experience;
    private readonly SeenSeasons _seasons;
    private readonly WorkingScale[] _scales;
    private readonly HashSet<DateTime> _cycles;
    private readonly StrangeInputs _strangeInputs;

    public CautionCorrector(CorrectionContext context, Experience? experience)
    {
        Manifest manifest = context.Model.Manifest;
        _context = context;
        _experience = experience;
        _seasons = experience is null ? SeenSeasons.Of(manifest.Training) : new(experience.Summary.DaysOfYear);
        _scales = Caution.ScalesOf(manifest);
        _cycles = [.. context.Source.Cycles];
        _strangeInputs = new(_scales);
    }

    public IEnumerable<(string Name, string Value)> Attributes => [];

    public IEnumerable<string> Doubts => [.. DoubtOfSeason(), .. _strangeInputs.Sentences()];

    public IEnumerable<Forecast> Correct(PredictionInput input, Forecaster before) =>
        _experience is null ? before(input) : CorrectLeads(input, before, _experience);

    public void Finish()
    {
        foreach (string doubt in Doubts)
        {
            _context.Reporter.Warn(doubt);
        }
    }

    public void Dispose() { }

    /// <summary>
    /// On (point, level), for the points that are wanted. They are asked for in runs, which costs less than one by one.
    /// </summary>
    private static float[] QuantilesWhere(bool[] isWanted, DistributionForecast forecast)
    {
        var quantiles = new float[forecast.Points * MiddleLevels.All.Length];
        Blocks.ForEach(forecast.Points, (first, count) =>
        {
            ReadOnlySpan<bool> block = isWanted.AsSpan(first, count);
            foreach (Range run in block.Split(false))
            {
                (int start, int length) = run.GetOffsetAndLength(count);
                if (length > 0)
                {
                    forecast.Quantiles(
                        MiddleLevels.All,
                        first + start,
                        quantiles.AsSpan((first + start) * MiddleLevels.All.Length, length * MiddleLevels.All.Length)
                    );
                }
            }
        });
        return quantiles;
    }

    private IEnumerable<string> DoubtOfSeason()
    {
        DateTime[] strange = [.. _cycles.Where(cycle => _seasons.Strangeness(cycle) > 0)];
        if (strange.Length == 0)
        {
            yield break;
        }

        string outcome = _experience is null
            ? "Its corrections may be far off."
            : "The farther from its own, the more the forecast is widened and falls back on the raw one.";
        yield return $"The model saw only the season of {_seasons}, and is applied to {SeenSeasons.Of(strange)}. "
            + $"{outcome} Train it on a record that has this season.";
    }

    private IEnumerable<Forecast> CorrectLeads(PredictionInput input, Forecaster before, Experience experience)
    {
        var held = new HeldData(input, experience, _scales);
        foreach ((int lead, Forecast forecast) in before(input with { Data = held }).Index())
        {
            yield return Correct(forecast, input, held, lead);
            held.Release(lead);
        }
    }

    private Forecast Correct(Forecast forecast, PredictionInput input, HeldData held, int lead)
    {
        DateTime cycle = input.Data.Cycles[input.Cycle];
        HeldField raw = held.At(lead, 0);
        WorkingScale scale = _scales[0];

        // Later corrections ask about earlier cycles and other points, which are no part of the product.
        if (_cycles.Contains(cycle) && ReferenceEquals(input.Data.Domain, _context.Source.Domain))
        {
            _strangeInputs.Add(held, lead, _experience!, input.TrainedPoints.Span);
        }

        float[] strangeness = StrangenessOf(cycle, held, lead);
        var isStrange = new bool[forecast.Points];
        for (int point = 0; point < isStrange.Length; point++)
        {
            isStrange[point] = (strangeness[point] > 0 || raw.Excess[point] != 0) && !float.IsNaN(raw.Means[point]);
        }

        if (!isStrange.Contains(true))
        {
            return forecast;
        }

        float[] quantiles = QuantilesWhere(isStrange, forecast.AsDistribution());
        var medians = new float[forecast.Points];
        var shifts = new float[forecast.Points];
        var factors = new float[forecast.Points];
        var dryScales = new float[forecast.Points];
        Array.Fill(factors, 1);
        for (int point = 0; point < isStrange.Length; point++)
        {
            if (!isStrange[point])
            {
                continue;
            }

            CautionCase at = CaseOf(
                raw,
                input,
                lead,
                point,
                quantiles.AsSpan(point * MiddleLevels.All.Length, MiddleLevels.All.Length)
            );
            (double shift, double factor) = CautionRules.For(at, strangeness[point], scale);
            medians[point] = (float)at.Median;
            shifts[point] = (float)shift;
            factors[point] = (float)factor;
            dryScales[point] = at.Excess > 0 ? (float)at.Deviation : 0;
        }

        return ShiftedForecast.Of(forecast, scale, medians, shifts, factors, dryScales);
    }

    private CautionCase CaseOf(HeldField raw, PredictionInput input, int lead, int point, ReadOnlySpan<float> quantiles)
    {
        int trained = input.TrainedPoints.Span[point];
        int trainedLead = input.TrainedLeads[lead];
        WorkingScale scale = _scales[0];
        (float low, float high, _, _) = _experience!.BoundsAt(0, trained);
        return new(
            RawMean: raw.Means[point],
            RelativeSpread: raw.Spreads[point] / _experience.Summary.Spreads[trainedLead],
            Excess: raw.Excess[point],
            LowEdge: low,
            HighEdge: high,
            Median: scale.Forward(quantiles[1]),
            Spread: (scale.Forward(quantiles[2]) - scale.Forward(quantiles[0])) / 2,
            Bias: _experience.BiasAt(trainedLead, trained),
            Deviation: _experience.DeviationAt(trainedLead, trained)
        );
    }

    /// <summary>
    /// For each point, the largest of the season's and those of the predictors that are beyond all that any point saw.
    /// </summary>
    private float[] StrangenessOf(DateTime cycle, HeldData held, int lead)
    {
        var strangeness = new float[held.Domain.Count];
        Array.Fill(strangeness, (float)_seasons.Strangeness(cycle));
        for (int variable = 1; variable < _scales.Length; variable++)
        {
            (float least, float most) = _experience!.Summary.Inputs[variable];
            foreach ((int point, float mean) in held.At(lead, variable).Means.Index())
            {
                if (mean < least || mean > most)
                {
                    double own = CautionRules.Strangeness(mean - Math.Clamp(mean, least, most), (most - least) / 2.0);
                    strangeness[point] = Math.Max(strangeness[point], (float)own);
                }
            }
        }

        return strangeness;
    }
}
