using System.Collections.Concurrent;
using System.Numerics.Tensors;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Alignment;

/// <summary>
/// Rejects station observations that are grossly far from the forecast, unless others at that time or place bear them
/// out.
/// </summary>
internal sealed class DepartureCheck
{
    // Both in robust deviations of the error.
    private const double Gross = 8;
    private const double Supporting = 3;

    // The deviation of a normal distribution over its median absolute departure.
    private const double DeviationsPerMedian = 1.48;
    private const double NearbyMetres = 300_000;
    private const int MostSampledFields = 1000;
    private const int FewestErrorsForBias = 5;

    private readonly TrainingCache _data;
    private readonly WorkingScale _scale;
    private readonly float[] _biases;
    private readonly double _deviation;
    private readonly double _limit;

    private DepartureCheck(TrainingCache data, Quantity quantity)
    {
        _data = data;
        _scale = new(quantity, SquareRoot: false);
        float[][] sample = SampleErrors();
        _biases = [.. Enumerable.Range(0, data.Domain.Count).Select(point => BiasAt(sample, point))];
        IEnumerable<float> departures = sample.SelectMany(errors =>
            errors.Zip(_biases, (error, bias) => Math.Abs(error - bias))
        );
        _deviation = DeviationsPerMedian * Median(departures);
        _limit = Math.Max(Gross * _deviation, LeastLimit(quantity));
    }

    public static void Apply(TrainingCache data, Quantity quantity, QualityControl control, IReporter reporter)
    {
        // Showers fall where no model put them, so amounts are not judged by the forecast.
        if (data.Domain.StationIds is not { } stations || quantity.HasMassAtLower)
        {
            return;
        }

        var check = new DepartureCheck(data, quantity);
        double least = LeastLimit(quantity);
        string[] far = [.. stations.Where((_, point) => least > 0 && Math.Abs(check._biases[point]) > least)];
        if (far.Length > 0)
        {
            reporter.Warn(
                $"Usually more than {least} {quantity.Units} from the forecast, so check the id, "
                    + $"position and units of: {Text.Some(far)}."
            );
        }

        foreach ((int cycle, int lead, int point) in check.FindGross())
        {
            DateTime valid = data.Cycles[cycle] + data.Leads[lead];
            control.Reject(new(stations[point], valid, quantity.Name, data.Truth(cycle, lead)[point], "departure"));
            data.Forget(cycle, lead, point);
        }
    }

    /// <summary>A departure below this can be real weather, however good the forecast usually is.</summary>
    private static double LeastLimit(Quantity quantity) =>
        quantity.Units switch
        {
            "K" => 15,
            "m s-1" => 25,
            "Pa" => 2500,
            _ => 0,
        };

    private static float BiasAt(float[][] sample, int point)
    {
        float[] errors = [.. sample.Select(field => field[point]).Where(error => !float.IsNaN(error))];
        return errors.Length < FewestErrorsForBias ? 0 : Median(errors);
    }

    private static float Median(IEnumerable<float> values)
    {
        float[] sorted = [.. values.Where(float.IsFinite).Order()];
        return sorted.Length > 0 ? sorted[sorted.Length / 2] : 0;
    }

    private float[][] SampleErrors()
    {
        int leads = _data.Leads.Count;
        int fields = _data.Cycles.Count * leads;
        return
        [
            .. Samples
                .EvenIndices(fields, Math.Min(fields, MostSampledFields))
                .Select(at => ErrorsOf(at / leads, at % leads)),
        ];
    }

    private float[] ErrorsOf(int cycle, int lead)
    {
        float[] errors = EnsembleSummary.Of(_data, cycle, lead, 0, _scale, new(0, _data.Domain.Count)).Means;
        TensorPrimitives.Subtract(_data.Truth(cycle, lead), errors, errors);
        return errors;
    }

    private ConcurrentBag<(int Cycle, int Lead, int Point)> FindGross()
    {
        ConcurrentBag<(int Cycle, int Lead, int Point)> gross = [];
        if (_limit == 0)
        {
            return gross;
        }

        Parallel.For(0, _data.Cycles.Count, cycle =>
        {
            float[][] errors = [.. _data.Leads.Select((_, lead) => ErrorsOf(cycle, lead))];
            for (int lead = 0; lead < errors.Length; lead++)
            {
                for (int point = 0; point < _biases.Length; point++)
                {
                    if (Math.Abs(errors[lead][point] - _biases[point]) > _limit && !IsBorneOut(errors, lead, point))
                    {
                        gross.Add((cycle, lead, point));
                    }
                }
            }
        });
        return gross;
    }

    /// <summary>
    /// True where a station nearby, or the same station at a neighbouring lead, departs the same way.
    /// </summary>
    private bool IsBorneOut(float[][] errors, int lead, int point)
    {
        double enough = Math.Max(Supporting * _deviation, _limit / 2);
        int direction = Math.Sign(errors[lead][point] - _biases[point]);
        bool Departs(int atLead, int atPoint) => (errors[atLead][atPoint] - _biases[atPoint]) * direction > enough;
        for (int other = 0; other < _biases.Length; other++)
        {
            // A station with no position may be nearby.
            if (other != point && Departs(lead, other) && !(_data.Domain.MetresBetween(point, other) > NearbyMetres))
            {
                return true;
            }
        }

        return (lead > 0 && Departs(lead - 1, point)) || (lead + 1 < errors.Length && Departs(lead + 1, point));
    }
}
