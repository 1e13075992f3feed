using System.Numerics.Tensors;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Models;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Sources;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// Applies <see cref="SpatialCorrection"/>. A station's departure is that of this very cycle where the files reach it,
/// and else its usual one.
/// </summary>
internal sealed class SpatialCorrector : ICorrector
{
    private readonly CorrectionContext _context;
    private readonly SpatialSetup _site;
    private readonly WorkingScale _scale;
    private readonly InterpolationWeights _weights;

    /// <summary>The stations as they would be served if they were points of the target.</summary>
    private readonly ForecastSource? _asTarget;
    private readonly Predictor _pooled;
    private readonly int[] _trainedPoints;

    public SpatialCorrector(CorrectionContext context, SpatialSetup site)
    {
        _context = context;
        _site = site;
        _scale = WorkingScale.For(context.Source.Quantity);
        _weights = site.WeightsOf(site.Table.Summary.Departures);
        _asTarget = context.Source.IsOnTerrain ? context.Source.At(site.Stations, asTerrain: true) : site.Source;
        _pooled = context.Predictor.At([.. Enumerable.Repeat(-1, site.Stations.Count)]);
        _trainedPoints =
        [
            .. context
                .Predictor.TrainedIndices.ToArray()
                .Select((index, point) => site.IsUnobserved(point) ? -1 : index),
        ];
        Notes =
        [
            new SpreadFromStations(site.Table.Stations.Length, site.Table.Summary.Departures.Kilometres),
            .. NotesOfHeights(),
        ];
    }

    public IEnumerable<Note> Notes { get; }

    public IEnumerable<Forecast> Correct(PredictionInput input, Forecaster before)
    {
        // Recent errors also ask about the model's own stations, which need nothing.
        if (!_context.Predictor.Serves(input))
        {
            return before(input);
        }

        Departures[] departures = DeparturesOf(input, before);
        return before(input with { TrainedPoints = _trainedPoints })
            .Select((pooled, lead) => input.Skips(lead) ? pooled : Correct(pooled, departures[lead]));
    }

    public void Dispose() { }

    /// <summary>All leads at once, since a model may not be asked about two inputs in turn.</summary>
    private Departures[] DeparturesOf(PredictionInput input, Forecaster before)
    {
        DateTime cycle = input.Data.Cycles[input.Cycle];
        Departures[] departures = [.. input.TrainedLeads.Select(lead => _site.Table.UsualAt(cycle, lead))];
        if (_site.Source is not { } source || !source.Cycles.Contains(cycle))
        {
            return departures;
        }

        var data = new CycleData(source, cycle, input.Data.Leads);
        CycleData asTarget = _asTarget == source ? data : new(_asTarget!, cycle, input.Data.Leads);
        IEnumerable<Forecast> AtStations(Predictor predictor, CycleData from) =>
            before(
                predictor.InputFor(from, 0, ErrorHistory.MembersForMedian) with
                {
                    SkippedLeads = input.SkippedLeads,
                }
            );

        Forecast[] own = [.. AtStations(_site.Predictor, data)];
        foreach ((int lead, Forecast pooled) in AtStations(_pooled, asTarget).Index())
        {
            Departures today = Departures.Between(own[lead], pooled, _scale);
            IEnumerable<(int, int)> reached = _site
                .Table.Stations.Index()
                .Where(each => !float.IsNaN(today.Locations[each.Item]));
            foreach ((int index, int station) in reached)
            {
                departures[lead].Locations[index] = today.Locations[station];
                departures[lead].LogScales[index] = today.LogScales[station];
            }
        }

        return departures;
    }

    private Forecast Correct(Forecast pooled, Departures departures)
    {
        float[] moves = _weights.Spread(departures.Locations);
        float usual = TensorPrimitives.Average<float>(departures.LogScales);
        float trust = (float)_site.Table.Summary.ScaleTrust;
        float[] factors = _weights.Spread(Array.ConvertAll(departures.LogScales, value => trust * (value - usual)));
        TensorPrimitives.Exp(factors, factors);

        // The pooled spread includes the differences between stations. It loses only the share of them that is
        // explained.
        float varianceAtStation = MathF.Exp(2 * usual);
        for (int point = 0; point < factors.Length; point++)
        {
            factors[point] *= MathF.Sqrt(float.Lerp(1, varianceAtStation, _weights.Explained[point]));
        }

        if (_scale.SquareRoot)
        {
            return WetterForecast.Of(pooled, _scale.Quantity, moves, factors);
        }

        return ShiftedForecast.Of(pooled, _scale, pooled.QuantilesAt([0.5]), moves, factors);
    }

    private IEnumerable<Note> NotesOfHeights()
    {
        Domain stations = _site.Source?.Domain ?? _context.Model.Domain;
        string[] without =
        [
            .. _site
                .Table.Stations.Where(station => float.IsNaN(Site.Of(stations, station).Height))
                .Select(station => _site.Stations.Stations[station].Id),
        ];
        if (without.Length == _site.Table.Stations.Length)
        {
            _context.Reporter.Info("The stations have no heights, so their corrections are spread by distance alone.");
        }
        else if (!_context.Source.Domain.Elevations.Span.ContainsAnyExcept(float.NaN))
        {
            yield return new PointsWithoutHeights();
        }
        else if (without.Length > 0)
        {
            yield return new StationsWithoutHeights(without);
        }
    }
}
