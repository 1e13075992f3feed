using PPSuite.Engine.Support;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Scenarios;

/// <summary>
/// Members that tie say nothing of their order. One order for all points would put every shower in one member, so a
/// random field with the errors' correlations decides. Ensembles are on (member, point).
/// </summary>
internal static class Ties
{
    private const int PointsLookedAt = 2000;

    /// <summary>True for a quantity that often lies on a bound, as precipitation and cloud do.</summary>
    public static bool AreUsual(Quantity quantity) => quantity.HasMassAtLower || quantity.Upper is not null;

    /// <summary>
    /// False where ties come only from rounding, so that any order serves and the field need not be made.
    /// </summary>
    public static bool Matter(float[] ensemble, int points, int members, Quantity quantity)
    {
        bool repeats = members > ensemble.Length / points;
        return AreUsual(quantity)
            || repeats
            || Samples
                .EvenIndices(points, Math.Min(points, PointsLookedAt))
                .Any(point => HasNoSpread(ensemble, points, point));
    }

    /// <summary>
    /// A rank for each member of <paramref name="field"/>, by the ensemble and then by the field. A smaller ensemble
    /// repeats, and a missing member ranks as the mean of the others.
    /// </summary>
    public static float[] Ranks(float[] ensemble, float[] field, int points)
    {
        int members = field.Length / points;
        int own = ensemble.Length / points;
        float[] ranks = LargeArrays.Uncleared(field.Length);
        Blocks.ForEach(points, (first, count) =>
        {
            var keys = new ulong[members];
            var order = new int[members];
            for (int point = first; point < first + count; point++)
            {
                float mean = MeanAt(ensemble, points, point);
                for (int member = 0; member < members; member++)
                {
                    float value = ensemble[member % own * points + point];
                    keys[member] =
                        (ulong)Ordered(float.IsFinite(value) ? value : mean) << 32
                        | Ordered(field[member * points + point]);
                    order[member] = member;
                }

                Array.Sort(keys, order);
                for (int rank = 0; rank < members; rank++)
                {
                    ranks[order[rank] * points + point] = rank;
                }
            }
        });
        return ranks;
    }

    private static bool HasNoSpread(float[] ensemble, int points, int point)
    {
        for (int at = point + points; at < ensemble.Length; at += points)
        {
            if (ensemble[at] != ensemble[point])
            {
                return false;
            }
        }

        return true;
    }

    private static float MeanAt(float[] ensemble, int points, int point)
    {
        float sum = 0;
        int present = 0;
        for (int at = point; at < ensemble.Length; at += points)
        {
            if (float.IsFinite(ensemble[at]))
            {
                sum += ensemble[at];
                present++;
            }
        }

        return sum / Math.Max(present, 1);
    }

    /// <summary>Bits that sort as the number does. Both zeros give the same.</summary>
    private static uint Ordered(float value)
    {
        const uint Sign = 1u << 31;
        uint bits = BitConverter.SingleToUInt32Bits(value);
        return value < 0 ? ~bits : bits | Sign;
    }
}
