using PPSuite.Engine.Models;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// Applies <see cref="ExtrapolationGuard"/>. A model that stored no range is left as it is, with a note.
/// </summary>
internal sealed class ExtrapolationCorrector : ICorrector
{
    private readonly CorrectionContext _context;
    private readonly TrainingRange? _trainingRange;
    private readonly SeenSeasons _seasons;
    private readonly WorkingScale[] _scales;
    private readonly HashSet<DateTime> _cycles;
    private readonly OutOfRangeInputs _outOfRange;

    public ExtrapolationCorrector(CorrectionContext context, TrainingRange? range)
    {
        Manifest manifest = context.Model.Manifest;
        _context = context;
        _trainingRange = range;
        _seasons = range is null ? SeenSeasons.Of(manifest.Training) : new(range.Summary.DaysOfYear);
        _scales = ExtrapolationGuard.ScalesOf(manifest);
        _cycles = [.. context.Source.Cycles];
        _outOfRange = new(_scales);
    }

    public IEnumerable<Note> Notes => [.. NotesOfSeason(), .. _outOfRange.Notes()];

    public IEnumerable<Forecast> Correct(PredictionInput input, Forecaster before) =>
        _trainingRange is null ? before(input) : CorrectLeads(input, before, _trainingRange);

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

    private IEnumerable<Note> NotesOfSeason()
    {
        DateTime[] unseen = [.. _cycles.Where(cycle => _seasons.Strangeness(cycle) > 0)];
        if (unseen.Length > 0)
        {
            yield return new UnseenSeason(
                $"{_seasons}",
                $"{SeenSeasons.Of(unseen)}",
                IsGuarded: _trainingRange is not null
            )
            {
                Cycles = unseen,
            };
        }
    }

    private IEnumerable<Forecast> CorrectLeads(PredictionInput input, Forecaster before, TrainingRange range)
    {
        var held = new ClampedData(input, range, _scales);
        foreach ((int lead, Forecast forecast) in before(input with { Data = held }).Index())
        {
            Forecast guarded = input.Skips(lead) ? forecast : Correct(forecast, input, held, lead);
            held.Release(lead);
            yield return guarded;
        }
    }

    private Forecast Correct(Forecast forecast, PredictionInput input, ClampedData held, int lead)
    {
        DateTime cycle = input.Data.Cycles[input.Cycle];
        ClampedField raw = held.At(lead, 0);
        WorkingScale scale = _scales[0];

        // Later corrections ask about earlier cycles and other points, which are no part of the product.
        if (_cycles.Contains(cycle) && ReferenceEquals(input.Data.Domain, _context.Source.Domain))
        {
            _outOfRange.Add(cycle, held, lead, _trainingRange!, input.TrainedPoints.Span);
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
        Blocks.ForEachPoint(isStrange.Length, point =>
        {
            if (!isStrange[point])
            {
                return;
            }

            ExtrapolationCase at = CaseOf(
                raw,
                input,
                lead,
                point,
                quantiles.AsSpan(point * MiddleLevels.All.Length, MiddleLevels.All.Length)
            );
            (double shift, double factor) = ExtrapolationRules.For(at, strangeness[point], scale);
            medians[point] = (float)at.Median;
            shifts[point] = (float)shift;
            factors[point] = (float)factor;
            dryScales[point] = at.Excess > 0 ? (float)at.Deviation : 0;
        });

        return ShiftedForecast.Of(forecast, scale, medians, shifts, factors, dryScales);
    }

    private ExtrapolationCase CaseOf(
        ClampedField raw,
        PredictionInput input,
        int lead,
        int point,
        ReadOnlySpan<float> quantiles
    )
    {
        int trained = input.TrainedPoints.Span[point];
        int trainedLead = input.TrainedLeads[lead];
        WorkingScale scale = _scales[0];
        (float low, float high, _, _) = _trainingRange!.BoundsAt(0, trained);
        return new(
            RawMean: raw.Means[point],
            RelativeSpread: raw.Spreads[point] / _trainingRange.Summary.Spreads[trainedLead],
            Excess: raw.Excess[point],
            LowEdge: low,
            HighEdge: high,
            Median: scale.Forward(quantiles[1]),
            Spread: (scale.Forward(quantiles[2]) - scale.Forward(quantiles[0])) / 2,
            Bias: _trainingRange.BiasAt(trainedLead, input.Data.Cycles[input.Cycle] + input.Data.Leads[lead], trained),
            Deviation: _trainingRange.DeviationAt(trainedLead, trained)
        );
    }

    /// <summary>
    /// For each point, the largest of the season's and those of the predictors that are beyond all that any point saw.
    /// </summary>
    private float[] StrangenessOf(DateTime cycle, ClampedData held, int lead)
    {
        var strangeness = new float[held.Domain.Count];
        Array.Fill(strangeness, (float)_seasons.Strangeness(cycle));
        for (int variable = 1; variable < _scales.Length; variable++)
        {
            (float least, float most) = _trainingRange!.Summary.Inputs[variable];
            float[] means = held.At(lead, variable).Means;
            for (int point = 0; point < means.Length; point++)
            {
                float mean = means[point];
                if (mean < least || mean > most)
                {
                    double own = ExtrapolationRules.Strangeness(
                        mean - Math.Clamp(mean, least, most),
                        (most - least) / 2.0
                    );
                    strangeness[point] = Math.Max(strangeness[point], (float)own);
                }
            }
        }

        return strangeness;
    }
}
