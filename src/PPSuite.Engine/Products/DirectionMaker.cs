using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Products;

namespace PPSuite.Engine.Products;

/// <summary>
/// The parts of a product of directions, from members on (member, point). A calm member lies in no sector.
/// </summary>
internal static class DirectionMaker
{
    public static float[][] Make(IReadOnlyList<ProductPart> parts, float[] members, int points)
    {
        int count = members.Length / points;
        float[] byPoint = MemberSort.ByPoint(members, count, sorts: false);
        float[] AtEachPoint(Func<ArraySegment<float>, float> summary) =>
            [.. Enumerable.Range(0, points).Select(point => summary(new(byPoint, point * count, count)))];
        return
        [
            .. parts.Select(part =>
                part.Role switch
                {
                    Role.Member => members,
                    Role.Mean => AtEachPoint(angles => Directions.Mean(angles)),
                    Role.Spread => AtEachPoint(Spread),
                    _ =>
                    [
                        .. part.Labels.SelectMany(
                            (_, sector) => AtEachPoint(angles => ShareIn(angles, sector, part.Labels.Length))
                        ),
                    ],
                }
            ),
        ];
    }

    /// <summary>The root mean square of the turns from the mean.</summary>
    private static float Spread(ArraySegment<float> angles)
    {
        float mean = Directions.Mean(angles);
        return (float)
            Math.Sqrt(
                angles
                    .Where(float.IsFinite)
                    .DefaultIfEmpty(float.NaN)
                    .Average(angle => Math.Pow(Directions.Turn(mean, angle), 2))
            );
    }

    private static float ShareIn(ArraySegment<float> angles, int sector, int sectors)
    {
        int within = angles.Count(angle =>
            !float.IsNaN(angle) && (int)(angle * sectors / 360 + 0.5f) % sectors == sector
        );
        return angles.All(float.IsNaN) ? float.NaN : (float)within / angles.Count;
    }
}
