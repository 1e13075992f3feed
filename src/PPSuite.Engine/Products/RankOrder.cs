using System.Numerics;
using System.Runtime.CompilerServices;

namespace PPSuite.Engine;

/// <summary>
/// Hands a distribution's quantiles to members in the rank order of a template on (member, point). With more members than the template
/// has, it repeats. Ties go by one seeded order for all points, so that a tie does not turn into noise on the map.
/// </summary>
internal sealed class RankOrder
{
    private readonly int[] _order;

    public RankOrder(int members, int seed)
    {
        _order = [.. Enumerable.Range(0, members)];
        new Random(seed).Shuffle(_order);
    }

    /// <summary>Fills some points of <paramref name="into"/>, on (member, point), from their ascending <paramref name="quantiles"/> on (point, rank).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Arrange(float[] template, int points, int first, ReadOnlySpan<float> quantiles, float[] into)
    {
        (int members, int width, int templates) = (_order.Length, Vector<float>.Count, template.Length / points);
        Span<Vector<float>> keys = new Vector<float>[members];
        Span<float> lanes = stackalloc float[width];
        Span<int> ranks = stackalloc int[width];
        for (int start = 0, count = quantiles.Length / members; start < count; start += width)
        {
            (int used, Vector<float> sum, Vector<float> present) = (Math.Min(width, count - start), Vector<float>.Zero, Vector<float>.Zero);
            for (int i = 0; i < members; i++)
            {
                template.AsSpan(_order[i] % templates * points + first + start, used).CopyTo(lanes);
                Vector<int> isThere = Vector.Equals(keys[i] = new(lanes), keys[i]);
                (sum, present) = (sum + Vector.ConditionalSelect(isThere, keys[i], Vector<float>.Zero), present + Vector.ConditionalSelect(isThere, Vector<float>.One, Vector<float>.Zero));
            }

            // A missing member ranks as the mean of the others.
            foreach (ref Vector<float> key in keys)
            {
                key = Vector.ConditionalSelect(Vector.Equals(key, key), key, sum / Vector.Max(present, Vector<float>.One));
            }

            // Counting the smaller members, for a vector of points at once, is quicker than sorting at each point.
            for (int i = 0; i < members; i++)
            {
                (Vector<int> rank, Vector<float> key) = (Vector<int>.Zero, keys[i]);
                foreach (Vector<float> earlier in keys[..i])
                {
                    rank -= Vector.LessThanOrEqual(earlier, key);
                }

                foreach (Vector<float> later in keys[(i + 1)..])
                {
                    rank -= Vector.LessThan(later, key);
                }

                rank.CopyTo(ranks);
                Span<float> target = into.AsSpan(_order[i] * points + first + start, used);
                for (int lane = 0; lane < used; lane++)
                {
                    target[lane] = quantiles[(start + lane) * members + ranks[lane]];
                }
            }
        }
    }
}
