using System.Numerics;

namespace PPSuite.Engine.Alignment;

internal static class Neighbours
{
    /// <summary>
    /// For each point, the others that are nearest, nearest first. A point with no position has none.
    /// </summary>
    public static int[][] Nearest(Domain domain, int count, PointRange? of = null)
    {
        Vector3[] places = [.. Enumerable.Range(0, domain.Count).Select(point => OnUnitSphere(domain, point))];
        PointRange points = of ?? new(0, domain.Count);
        var nearest = new int[points.Count][];
        Parallel.For(0, points.Count, index => nearest[index] = NearestTo(places, points[index], count));
        return nearest;
    }

    private static Vector3 OnUnitSphere(Domain domain, int point)
    {
        (float z, float ring) = float.SinCosPi(domain.Latitudes.Span[point] / 180);
        (float y, float x) = float.SinCosPi(domain.Longitudes.Span[point] / 180);
        return new(ring * x, ring * y, z);
    }

    private static int[] NearestTo(Vector3[] places, int point, int count)
    {
        // Priorities are negative distances, so that the furthest leaves first.
        var kept = new PriorityQueue<int, float>();
        float furthest = float.PositiveInfinity;
        for (int other = 0; other < places.Length; other++)
        {
            float distance = Vector3.DistanceSquared(places[point], places[other]);
            if (other == point || !(distance < furthest))
            {
                continue;
            }

            kept.Enqueue(other, -distance);
            if (kept.Count > count)
            {
                kept.Dequeue();
                kept.TryPeek(out _, out float priority);
                furthest = -priority;
            }
        }

        return [.. kept.UnorderedItems.OrderBy(each => (-each.Priority, each.Element)).Select(each => each.Element)];
    }
}
