using PPSuite.Engine.Models;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// The stations that a model spreads from, as today's forecasts have them, and the points that it spreads to.
/// </summary>
internal sealed class SpatialSetup
{
    private readonly CorrectionContext _context;
    private readonly bool[] _isUnobserved;
    private readonly Sites _sites;

    private SpatialSetup(CorrectionContext context, SpatialModel table, bool[] isUnobserved)
    {
        _context = context;
        _isUnobserved = isUnobserved;
        Table = table;
        Stations = context.Model.Stations!;
        Source = context.Source.At(Stations);
        Predictor = context.Predictor.At([.. Enumerable.Range(0, Stations.Count)]);
        _sites = Sites.OfStations(Source?.Domain ?? context.Model.Domain, table.Stations);
    }

    public SpatialModel Table { get; }
    public StationSet Stations { get; }

    /// <summary>The forecasts at the model's stations, or null where the files reach none of them.</summary>
    public ForecastSource? Source { get; }

    /// <summary>The model at its own stations.</summary>
    public Predictor Predictor { get; }

    /// <summary>Null where the model spreads nothing, or every point has a record of its own.</summary>
    public static SpatialSetup? Of(CorrectionContext context)
    {
        if (SpatialModel.Of(context.Model) is not { } table)
        {
            return null;
        }

        HashSet<int> observed = [.. table.Stations];
        Domain trained = context.Model.Domain;
        bool IsUnobserved(int index) =>
            index < 0 || (!observed.Contains(index) && !float.IsNaN(trained.Latitudes.Span[index]));

        bool[] isUnobserved = Array.ConvertAll(context.Predictor.TrainedIndices.ToArray(), IsUnobserved);
        return isUnobserved.Contains(true) ? new(context, table, isUnobserved) : null;
    }

    public bool IsUnobserved(int point) => _isUnobserved[point];

    public InterpolationWeights WeightsOf(Kernel kernel) =>
        InterpolationWeights.To(_context.Source.Domain, IsUnobserved, _sites, kernel);

    /// <summary>The values of the stations that are spread, from those of all the model's.</summary>
    public float[] Chosen(float[] values) => Array.ConvertAll(Table.Stations, station => values[station]);
}
