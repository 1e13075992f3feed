using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Remapping;

internal enum Reduction
{
    Mean,
    Total,
    Maximum,
    Minimum,
}

/// <summary>
/// For each new place, such as a cell or a region, the points that it is made from and their weights.
/// </summary>
/// <param name="Places">A place with no points is missing.</param>
/// <param name="Points">How many points a field has.</param>
/// <param name="LeastShare">A place is missing unless this share of its weight has values.</param>
internal sealed record Footprints(Neighbour[][] Places, int Points, double LeastShare)
{
    /// <summary>
    /// Less than this share of the largest overlap is only rounding, along an edge that two shapes share.
    /// </summary>
    private const double Sliver = 1e-7;
    private const double Rounding = 1e-9;

    public static Neighbour[] Of(Dictionary<int, double> areas)
    {
        double least = Sliver * areas.Values.DefaultIfEmpty().Max();
        return
        [
            .. areas
                .Where(each => each.Value > least)
                .OrderBy(each => each.Key)
                .Select(each => new Neighbour(each.Key, each.Value)),
        ];
    }

    /// <summary>From values on (member, point) to values on (member, place).</summary>
    public float[] Reduce(float[] members, Reduction reduction)
    {
        var reduced = new float[members.Length / Points * Places.Length];
        Parallel.For(0, members.Length / Points, member =>
        {
            ReadOnlySpan<float> field = members.AsSpan(member * Points, Points);
            for (int place = 0; place < Places.Length; place++)
            {
                reduced[member * Places.Length + place] = (float)Reduce(field, Places[place], reduction);
            }
        });
        return reduced;
    }

    private double Reduce(ReadOnlySpan<float> field, Neighbour[] footprint, Reduction reduction)
    {
        double whole = 0;
        double present = 0;
        double sum = 0;
        float least = float.PositiveInfinity;
        float most = float.NegativeInfinity;
        foreach ((int point, double weight) in footprint)
        {
            whole += weight;
            if (!float.IsNaN(field[point]))
            {
                present += weight;
                sum += weight * field[point];
                least = Math.Min(least, field[point]);
                most = Math.Max(most, field[point]);
            }
        }

        double needed = reduction == Reduction.Total ? 1 : LeastShare;
        return reduction switch
        {
            _ when present == 0 || present < (needed - Rounding) * whole => double.NaN,
            Reduction.Mean => sum / present,
            Reduction.Total => sum,
            Reduction.Maximum => most,
            _ => least,
        };
    }
}
