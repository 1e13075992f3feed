using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Remapping;

/// <summary>The edges of the cells along one axis, rising. They lie halfway between its points.</summary>
internal sealed class CellEdges
{
    private readonly bool _isReversed;

    /// <param name="axis">It needs two points or more.</param>
    /// <param name="isLatitude">True to end at the poles. The outer rows of a global grid reach them.</param>
    public CellEdges(Axis axis, bool isLatitude)
    {
        _isReversed = axis.Step < 0;
        double[] centres = [.. axis.Values.Order()];
        Values =
        [
            centres[0] - (centres[1] - centres[0]) / 2,
            .. centres.Zip(centres.Skip(1), (one, next) => (one + next) / 2),
            centres[^1] + (centres[^1] - centres[^2]) / 2,
        ];
        if (isLatitude)
        {
            double nearPole = 90 - Math.Abs(axis.Step) / 3;
            Values[0] = Values[0] < -nearPole ? -90 : Values[0];
            Values[^1] = Values[^1] > nearPole ? 90 : Values[^1];
        }
    }

    public double[] Values { get; }

    /// <summary>From a cell's place among the edges to its index on the axis, or back.</summary>
    public int Turn(int index) => _isReversed ? Values.Length - 2 - index : index;

    public (double Low, double High) Of(int index) => (Values[Turn(index)], Values[Turn(index) + 1]);
}
