using Corner = (double X, double Y);

namespace PPSuite.Engine.Remapping;

/// <summary>Areas of polygons in a plane, and their parts between lines (Sutherland and Hodgman 1974).</summary>
internal static class PlanePolygon
{
    /// <summary>Positive for one that runs anticlockwise.</summary>
    public static double SignedArea(List<Corner> polygon)
    {
        double twice = 0;
        for (int i = 2; i < polygon.Count; i++)
        {
            twice +=
                (polygon[i - 1].X - polygon[0].X) * (polygon[i].Y - polygon[0].Y)
                - (polygon[i].X - polygon[0].X) * (polygon[i - 1].Y - polygon[0].Y);
        }

        return twice / 2;
    }

    /// <summary>
    /// Gives <paramref name="take"/> each part that lies between two neighbouring edges, with the index of the first.
    /// </summary>
    /// <param name="polygon">It may be concave. Its parts then have slivers with no area.</param>
    /// <param name="edges">Rising values of x, or of y.</param>
    /// <param name="areOfX">Says which.</param>
    /// <param name="take">Hears of each part.</param>
    public static void Slice(List<Corner> polygon, double[] edges, bool areOfX, Action<int, List<Corner>> take)
    {
        // Halving passes over each corner only a few times, however many cells there are.
        void Halve(List<Corner> part, int first, int last)
        {
            if (part.Count < 3)
            {
                return;
            }

            if (last - first == 1)
            {
                take(first, part);
                return;
            }

            int middle = (first + last) / 2;
            Halve(Side(part, edges[middle], areOfX, sign: -1), first, middle);
            Halve(Side(part, edges[middle], areOfX, sign: 1), middle, last);
        }

        int low = Math.Max(EdgesBelow(edges, polygon.Min(corner => Along(corner, areOfX))) - 1, 0);
        int high = Math.Min(EdgesBelow(edges, polygon.Max(corner => Along(corner, areOfX))), edges.Length - 1);
        if (low < high)
        {
            Halve(Side(Side(polygon, edges[low], areOfX, sign: 1), edges[high], areOfX, sign: -1), low, high);
        }
    }

    private static int EdgesBelow(double[] edges, double value)
    {
        int found = Array.BinarySearch(edges, value);
        return found < 0 ? ~found : found;
    }

    private static double Along(Corner corner, bool isX) => isX ? corner.X : corner.Y;

    /// <summary>The part above a line, or with a sign of -1 that below it.</summary>
    private static List<Corner> Side(List<Corner> polygon, double line, bool isOfX, int sign)
    {
        List<Corner> kept = [];
        for (int i = 0; i < polygon.Count; i++)
        {
            Corner from = polygon[i];
            Corner to = polygon[(i + 1) % polygon.Count];
            double before = sign * (Along(from, isOfX) - line);
            double after = sign * (Along(to, isOfX) - line);
            if (before >= 0)
            {
                kept.Add(from);
            }

            if (before * after < 0)
            {
                double share = before / (before - after);
                kept.Add(isOfX ? (line, double.Lerp(from.Y, to.Y, share)) : (double.Lerp(from.X, to.X, share), line));
            }
        }

        return kept;
    }
}
