namespace PPSuite.Engine;

internal static class Neighbours
{
    /// <summary>For each point, the others that are nearest, nearest first. A point with no position has none.</summary>
    public static int[][] Nearest(Domain domain, int count, PointRange? of = null)
    {
        System.Numerics.Vector3[] places = [.. Enumerable.Range(0, domain.Count).Select(point => (North: float.SinCosPi(domain.Latitudes.Span[point] / 180), East: float.SinCosPi(domain.Longitudes.Span[point] / 180)))
            .Select(at => new System.Numerics.Vector3(at.North.CosPi * at.East.CosPi, at.North.CosPi * at.East.SinPi, at.North.SinPi))];
        PointRange points = of ?? new(0, domain.Count);
        var nearest = new int[points.Count][];
        Parallel.For(0, points.Count, index =>
        {
            (int point, var heap, float furthest) = (points[index], new PriorityQueue<int, float>(), float.PositiveInfinity);
            for (int other = 0; other < places.Length; other++)
            {
                if (System.Numerics.Vector3.DistanceSquared(places[point], places[other]) is var distance && distance < furthest && other != point)
                {
                    heap.Enqueue(other, -distance);
                    furthest = heap.Count > count && heap.TryDequeue(out _, out _) && heap.TryPeek(out _, out float next) ? -next : furthest;
                }
            }

            nearest[index] = [.. heap.UnorderedItems.OrderBy(each => (-each.Priority, each.Element)).Select(each => each.Element)];
        });
        return nearest;
    }
}
