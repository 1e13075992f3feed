using System.Numerics.Tensors;
using PPSuite.Engine.Models;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// Measures how each station's forecast differs from the pooled one, and how far that and its errors reach.
/// </summary>
internal sealed class SpatialFit(
    Predictor predictor,
    ITrainingData data,
    WorkingScale scale,
    CancellationToken cancellation
)
{
    private const int FewestCases = 5;
    private const int FewestCyclesOfHour = 10;
    private const int MostCyclesOfHour = 60;
    private const long MostCells = 500_000;

    /// <summary>Errors are averaged over this many sampled cycles, as recent errors are over days.</summary>
    private const int CyclesInError = 5;

    private readonly Predictor _pooled = predictor.At([.. Enumerable.Repeat(-1, data.Domain.Count)]);
    private readonly List<float[]> _locations = [];
    private readonly List<float[]> _logScales = [];
    private readonly List<float[]> _errors = [];
    private int[] _stations = [];

    /// <summary>Null where no station has both a position and observations.</summary>
    public SpatialModel? Fit()
    {
        _stations =
        [
            .. Enumerable
                .Range(0, data.Domain.Count)
                .Where(point => !float.IsNaN(Site.Of(data.Domain, point).Place.X) && IsObserved(point)),
        ];
        if (_stations.Length == 0)
        {
            return null;
        }

        IGrouping<double, int>[] hours =
        [
            .. Enumerable
                .Range(0, data.Cycles.Count)
                .GroupBy(cycle => data.Cycles[cycle].TimeOfDay.TotalHours)
                .OrderBy(hour => hour.Key),
        ];
        long affordable = MostCells / hours.Length / data.Leads.Count / data.Domain.Count;
        foreach (IGrouping<double, int> hour in hours)
        {
            Measure(Samples.AtMost([.. hour], (int)Math.Clamp(affordable, FewestCyclesOfHour, MostCyclesOfHour)));
        }

        var fit = new KernelFit(Sites.OfStations(data.Domain, _stations));
        Kernel kernel = fit.Fit([.. _locations]);
        float[][] scaleAnomalies =
        [
            .. _logScales.Select(field =>
                Array.ConvertAll(field, value => value - TensorPrimitives.Average<float>(field))
            ),
        ];
        var summary = new SpatialSummary(
            kernel,
            fit.Fit([.. _errors]),
            fit.Trust(kernel, scaleAnomalies),
            [.. hours.Select(hour => hour.Key)]
        );
        return new(
            summary,
            _stations,
            [.. _locations.Zip(_logScales).SelectMany(each => each.First.Concat(each.Second))]
        );
    }

    private static float[] MeansOf(RunningMoments[] moments) => Array.ConvertAll(moments, each => (float)each.Mean);

    private bool IsObserved(int point)
    {
        int cases = 0;
        for (int cell = 0; cell < data.Cycles.Count * data.Leads.Count && cases < FewestCases; cell++)
        {
            cases += float.IsNaN(data.Truth(cell / data.Leads.Count, cell % data.Leads.Count)[point]) ? 0 : 1;
        }

        return cases == FewestCases;
    }

    private void Measure(int[] cycles)
    {
        RunningMoments[][] ByLead() => [.. data.Leads.Select(_ => new RunningMoments[_stations.Length])];

        RunningMoments[][] locations = ByLead();
        RunningMoments[][] logScales = ByLead();
        foreach (int[] together in cycles.Chunk(CyclesInError))
        {
            var errors = new RunningMoments[_stations.Length];
            foreach (int cycle in together)
            {
                Add(cycle, locations, logScales, errors);
            }

            _errors.Add(MeansOf(errors));
        }

        _locations.AddRange(locations.Select(MeansOf));
        _logScales.AddRange(logScales.Select(MeansOf));
    }

    private void Add(int cycle, RunningMoments[][] locations, RunningMoments[][] logScales, RunningMoments[] errors)
    {
        cancellation.ThrowIfCancellationRequested();
        Forecast[] own = [.. predictor.Predict(predictor.InputFor(data, cycle, ErrorHistory.MembersForMedian))];
        IEnumerable<(int, Forecast)> pooledByLead = _pooled
            .Predict(_pooled.InputFor(data, cycle, ErrorHistory.MembersForMedian))
            .Index();
        foreach ((int lead, Forecast pooled) in pooledByLead)
        {
            Departures departures = Departures.Between(own[lead], pooled, scale);
            float[] medians = own[lead].QuantilesAt([0.5]);
            foreach ((int index, int station) in _stations.Index())
            {
                locations[lead][index].Add(departures.Locations[station]);
                logScales[lead][index].Add(departures.LogScales[station]);
                errors[index].Add(scale.Forward(data.Truth(cycle, lead)[station]) - scale.Forward(medians[station]));
            }
        }
    }
}
