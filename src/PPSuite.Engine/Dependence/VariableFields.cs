using System.Numerics.Tensors;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Dependence;

/// <summary>One variable's part of <see cref="LearnedFields"/>, fitted to the points that it is to serve.</summary>
internal sealed class VariableFields
{
    /// <summary>The rest breaks ties between raw members.</summary>
    public const double MostRawShare = 0.98;

    private const int MostPointsWithoutLattice = 50_000;

    private readonly VariableDependence _dependence;
    private readonly int _points;

    /// <summary>
    /// The share of the smooth part that is too fine for the lattice. The raw members stand in for it.
    /// </summary>
    private readonly double _tooFine;

    private readonly float[] _patterns = [];

    /// <summary>For each point, its index among the patterns' stations, or -1.</summary>
    private readonly int[] _stations = [];
    private readonly int _stationCount;
    private readonly Kriging? _kriging;

    public VariableFields(LearnedDependence learned, Layout layout, string name, int members, bool followsRaw)
    {
        _dependence = learned.Variables[name];
        _points = layout.Domain.Count;

        // What stations do not share is the noise of their sites, which on a map would be speckle.
        ErrorShape shape = layout.IsGridded ? _dependence.Shape.From(ErrorShape.Own + 1) : _dependence.Shape;
        if (followsRaw && _points > MostPointsWithoutLattice && layout.Domain.Rows > 1)
        {
            int finest = LatticeFields.FinestScaleOn(layout.Domain);
            _tooFine = shape.ShareBefore(finest);
            Smooth = new LatticeFields(shape.From(finest), layout.Domain, members);
            return;
        }

        Positions positions = Positions.Of(layout.Domain, shape.HeightFactor);
        Smooth = SmoothFields.At(positions, shape, members);
        if (layout.Target is StationSet wanted && _dependence.PatternShare > 0)
        {
            _patterns = layout.Model!.Weights[LearnedDependence.PatternsName(name)];
            _stations = IndicesOf(wanted, learned.Stations, layout.Model.Stations);
            _stationCount = learned.Stations.Length;
            _kriging = new(shape, positions);
        }
    }

    public ISmoothFields Smooth { get; }

    public double RawShare(TimeSpan lead) =>
        Math.Min(double.Lerp(_dependence.RawShares[_dependence.NearestLead(lead)], 1, _tooFine), MostRawShare);

    /// <summary>Turns a smooth field on (member, point) into a mix of itself and the patterns.</summary>
    public void AddPatterns(float[] field, TimeSpan lead, float[] amounts, BalancedDraws draws)
    {
        if (_kriging is null)
        {
            return;
        }

        int count = amounts.Length / draws.Members;
        int firstCell = _dependence.NearestLead(lead) * _stationCount;
        float ofPatterns = (float)Math.Sqrt(_dependence.PatternShare);
        float ofSmooth = (float)Math.Sqrt(1 - _dependence.PatternShare);
        float[] smooth = [.. field];
        Array.Fill(field, float.NaN);
        foreach ((int point, int station) in _stations.Index().Where(each => each.Item >= 0))
        {
            ReadOnlySpan<float> own = _patterns.AsSpan((firstCell + station) * count, count);

            // The patterns that were too weak to keep are noise.
            float ofNoise = MathF.Sqrt(MathF.Max(1 - TensorPrimitives.SumOfSquares(own), 0));
            ReadOnlySpan<float> noise = draws.Next();
            for (int member = 0; member < noise.Length; member++)
            {
                int at = member * _points + point;
                float drawn =
                    TensorPrimitives.Dot(own, amounts.AsSpan(member * count, count)) + ofNoise * noise[member];
                field[at] = ofPatterns * drawn + ofSmooth * smooth[at];
            }
        }

        for (int first = 0; first < field.Length; first += _points)
        {
            _kriging.Fill(field.AsSpan(first, _points), smooth.AsSpan(first, _points));
        }
    }

    /// <summary>The model's own stations know each other's aliases.</summary>
    private static int[] IndicesOf(StationSet wanted, string[] ids, StationSet? known)
    {
        Dictionary<string, int> indices = ids.Index().ToDictionary(each => each.Item, each => each.Index);
        string IdOf(Station station) =>
            known?.IndexOf(station) is >= 0 and int index ? known.Stations[index].Id : station.Id;
        return [.. wanted.Stations.Select(station => indices.GetValueOrDefault(IdOf(station), -1))];
    }
}
