namespace PPSuite.Learning;

/// <summary>
/// A part of a domain that is predicted at once. Its core is kept, and the rest of the whole is halo.
/// </summary>
internal readonly record struct Tile(Window Whole, Window Core)
{
    /// <summary>Runs of a list of points, which needs no halo.</summary>
    public static List<Tile> Runs(Domain domain, int points)
    {
        List<Tile> tiles = [];
        for (int first = 0; first < domain.Count; first += points)
        {
            var run = new Window(0, 1, first, Math.Min(points, domain.Count - first));
            tiles.Add(new(run, run));
        }

        return tiles;
    }

    /// <summary>Bands of about so many points, whose edges lie on multiples of <paramref name="step"/> rows.</summary>
    public static List<Tile> Bands(Domain domain, int points, int halo, int step)
    {
        int rows = Math.Max(points / domain.Columns / step, 1) * step;
        int margin = (halo + step - 1) / step * step;
        Window Band(int from, int to) => new(from, to - from, 0, domain.Columns);
        List<Tile> tiles = [];
        for (int first = 0; first < domain.Rows; first += rows)
        {
            int end = Math.Min(first + rows, domain.Rows);
            Window whole = Band(Math.Max(first - margin, 0), Math.Min(end + margin, domain.Rows));
            tiles.Add(new(whole, Band(first, end)));
        }

        return tiles;
    }
}
