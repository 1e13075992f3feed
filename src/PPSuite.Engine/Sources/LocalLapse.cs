using System.Numerics.Tensors;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Sources;

/// <summary>
/// Takes a temperature to other heights by how it changes with height in the model's own field nearby, so that
/// inversions survive.
/// </summary>
internal sealed class LocalLapse
{
    /// <summary>All in K per metre, and positive in an inversion.</summary>
    private const double Standard = -0.0065;
    private const double Steepest = -0.012;
    private const double StrongestInversion = 0.03;

    /// <summary>Rows and columns to either side.</summary>
    private const int Reach = 2;

    /// <summary>
    /// The standard rate counts as much as a relief of this many metres, so it holds over flat ground.
    /// </summary>
    private const double MetresOfDoubt = 25;

    private readonly Geometry _source;
    private readonly SamplingPlan _plan;
    private readonly float[] _surface;

    /// <summary>For each target point, its height above the model's surface.</summary>
    private readonly float[] _climbs;

    public LocalLapse(Field orography, SamplingPlan plan, float[] heights)
    {
        _source = orography.Geometry;
        _plan = plan;
        _surface = new float[_source.Count];
        orography.Read(0, null, _surface);
        _climbs = new float[heights.Length];
        Array.Fill(_climbs, float.NaN);
        plan.Apply(orography, 0, _climbs);
        TensorPrimitives.Subtract(heights, _climbs, _climbs);
    }

    /// <summary>A point with no height keeps the value at the model's surface.</summary>
    public void Read(Field field, int layer, Span<float> into)
    {
        var values = new float[_source.Count];
        field.Read(layer, null, values);
        int[] points = _plan.IsIdentity ? [.. Enumerable.Range(0, values.Length)] : _plan.Points;
        var warming = new float[into.Length];
        _plan.Apply(Array.ConvertAll(points, point => RateAt(point, values)), warming);
        for (int point = 0; point < warming.Length; point++)
        {
            warming[point] = float.IsNaN(_climbs[point]) ? 0 : warming[point] * _climbs[point];
        }

        _plan.Apply(Array.ConvertAll(points, point => values[point]), into, warming);
    }

    private float RateAt(int point, float[] values)
    {
        int columns = _source.Count / _source.Rows;
        (int row, int column) = Math.DivRem(point, columns);
        int reach = _source.Rows > 1 ? Reach : 0;
        double count = 0;
        double climbs = 0;
        double changes = 0;
        double squares = 0;
        double products = 0;
        for (int y = Math.Max(row - reach, 0); y <= Math.Min(row + reach, _source.Rows - 1); y++)
        {
            for (int x = column - reach; x <= column + reach; x++)
            {
                int other =
                    y * columns + (_source.WrapsInLongitude ? (x + columns) % columns : Math.Clamp(x, 0, columns - 1));
                double climb = _surface[other] - _surface[point];
                double change = values[other] - values[point];
                if (!double.IsNaN(climb + change))
                {
                    count++;
                    climbs += climb;
                    changes += change;
                    squares += climb * climb;
                    products += climb * change;
                }
            }
        }

        double doubt = count * MetresOfDoubt * MetresOfDoubt;
        double rate =
            (products - climbs * changes / count + doubt * Standard) / (squares - climbs * climbs / count + doubt);
        return (float)(double.IsNaN(rate) ? Standard : Math.Clamp(rate, Steepest, StrongestInversion));
    }
}
