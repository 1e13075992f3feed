using System.Numerics;

namespace PPSuite.Statistics;

/// <summary>Evenly spaced points of a domain.</summary>
public readonly record struct PointRange(int First, int Count, int Stride = 1)
{
    public int this[int index] => First + index * Stride;

    /// <summary>At most <paramref name="most"/> of a domain's points, spread over all of it.</summary>
    public static PointRange Sample(Domain domain, int most)
    {
        int stride = (domain.Count + most - 1) / most;

        // A stride that shares a factor with the row length would visit only some columns.
        while (domain.Rows > 1 && BigInteger.GreatestCommonDivisor(stride, domain.Columns) > 1)
        {
            stride++;
        }

        return new(0, (domain.Count + stride - 1) / stride, stride);
    }
}
