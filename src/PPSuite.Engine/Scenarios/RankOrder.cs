using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PPSuite.Engine.Scenarios;

/// <summary>
/// Hands a distribution's quantiles to members in the rank order of a template on (member, point). With more members
/// than the template has, it repeats. Ties that <see cref="Ties"/> has left go by one seeded order for all points.
/// </summary>
internal sealed class RankOrder
{
    private const int IndexBits = 7;
    private const int Tile = 128;
    private const int PlaceBits = 23;
    private readonly int[] _order;

    public RankOrder(int members, int seed)
    {
        _order = [.. Enumerable.Range(0, members)];
        new Random(seed).Shuffle(_order);
    }

    /// <summary>
    /// Fills some points of <paramref name="into"/>, on (member, point), from their ascending
    /// <paramref name="quantiles"/> on (point, rank).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Arrange(float[] template, int points, int first, ReadOnlySpan<float> quantiles, float[] into)
    {
        int members = _order.Length;
        int width = Vector<float>.Count;
        int templates = template.Length / points;
        if (members > 1 << IndexBits)
        {
            ArrangePlainly(template, points, first, quantiles, into);
            return;
        }

        // Members lie megabytes apart, so a tile of points is copied in, worked on in the cache, and copied out.
        Span<float> tile = new float[members * Tile];
        Span<Vector<int>> keys = new Vector<int>[members];
        Span<int> lanes = MemoryMarshal.Cast<Vector<int>, int>(keys);
        int count = quantiles.Length / members;
        for (int start = 0; start < count; start += Tile)
        {
            int used = Math.Min(Tile, count - start);
            for (int i = 0; i < members; i++)
            {
                template.AsSpan(_order[i] % templates * points + first + start, used).CopyTo(tile[(i * Tile)..]);
            }

            for (int column = 0; column < used; column += width)
            {
                FillKeys(tile[column..], keys);
                MemberSort.Sort(keys);
                for (int lane = 0; lane < Math.Min(width, used - column); lane++)
                {
                    ReadOnlySpan<float> own = quantiles.Slice((start + column + lane) * members, members);
                    for (int rank = 0; rank < own.Length; rank++)
                    {
                        int member = lanes[rank * width + lane] & ((1 << IndexBits) - 1);
                        tile[member * Tile + column + lane] = own[rank];
                    }
                }
            }

            for (int i = 0; i < members; i++)
            {
                tile.Slice(i * Tile, used).CopyTo(into.AsSpan(_order[i] * points + first + start));
            }
        }
    }

    /// <summary>The same, a point at a time. A missing member ranks as the mean of the others.</summary>
    public void ArrangePlainly(float[] template, int points, int first, ReadOnlySpan<float> quantiles, float[] into)
    {
        int members = _order.Length;
        int templates = template.Length / points;
        var keys = new (float Value, int Index)[_order.Length];
        for (int point = first; point < first + quantiles.Length / members; point++)
        {
            float[] values = Array.ConvertAll(_order, member => template[member % templates * points + point]);
            float mean = values.Where(float.IsFinite).DefaultIfEmpty().Average();
            for (int i = 0; i < members; i++)
            {
                keys[i] = (float.IsFinite(values[i]) ? values[i] : mean, i);
            }

            Array.Sort(keys);
            for (int rank = 0; rank < members; rank++)
            {
                into[_order[keys[rank].Index] * points + point] = quantiles[(point - first) * members + rank];
            }
        }
    }

    /// <summary>
    /// A key is a member's place within the ensemble's range, in 23 bits, and then its index. One sort of whole numbers
    /// then gives the order.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FillKeys(ReadOnlySpan<float> tile, Span<Vector<int>> keys)
    {
        Vector<float> sum = default;
        Vector<float> present = default;
        Vector<float> least = new(float.MaxValue);
        Vector<float> most = new(float.MinValue);
        for (int i = 0; i < keys.Length; i++)
        {
            Vector<float> value = new(tile[(i * Tile)..]);
            Vector<float> isThere = Vector.IsFinite(value);
            sum += isThere & value;
            present += isThere & Vector<float>.One;
            least = Vector.MinNative(least, Vector.ConditionalSelect(isThere, value, least));
            most = Vector.MaxNative(most, Vector.ConditionalSelect(isThere, value, most));
        }

        Vector<float> mean = sum / Vector.MaxNative(present, Vector<float>.One);
        Vector<float> scale = new Vector<float>(1 << PlaceBits) / Vector.MaxNative(most - least, new(1e-30f));
        for (int i = 0; i < keys.Length; i++)
        {
            Vector<float> value = new(tile[(i * Tile)..]);
            Vector<float> filled = Vector.ConditionalSelect(Vector.IsFinite(value), value, mean);
            Vector<int> place = Vector.ConvertToInt32Native((filled - least) * scale);
            keys[i] = place << IndexBits | new Vector<int>(i);
        }
    }
}
