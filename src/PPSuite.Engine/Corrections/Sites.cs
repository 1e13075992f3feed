using System.Numerics;
using System.Runtime.CompilerServices;
using PPSuite.Engine.Support;
using PPSuite.Formats.Geometries;
using V = System.Numerics.Vector<float>;

namespace PPSuite.Engine.Corrections;

/// <summary>A point's place in kilometres from the Earth's centre, with its height and its land fraction.</summary>
internal readonly record struct Site(Vector3 Place, float Height, float Land)
{
    public static Site Of(Domain domain, int point)
    {
        (float z, float ring) = float.SinCosPi(domain.Latitudes.Span[point] / 180);
        (float y, float x) = float.SinCosPi(domain.Longitudes.Span[point] / 180);
        float elevation = domain.Elevations.Span[point];
        return new(
            (float)(Earth.MeanRadius / 1000) * new Vector3(ring * x, ring * y, z),
            float.IsNaN(elevation) ? domain.Orography.Span[point] : elevation,
            domain.LandFractions.IsEmpty ? float.NaN : domain.LandFractions.Span[point]
        );
    }
}

/// <summary>Sites in columns that are whole vectors long. What lies past the last one is nowhere.</summary>
internal sealed class Sites
{
    private readonly float[] _x;
    private readonly float[] _y;
    private readonly float[] _z;

    public Sites(IReadOnlyList<Site> sites)
    {
        float[] Column(Func<Site, float> part)
        {
            var column = new float[(sites.Count + V.Count - 1) / V.Count * V.Count];
            for (int at = 0; at < column.Length; at++)
            {
                column[at] = at < sites.Count ? part(sites[at]) : float.NaN;
            }

            return column;
        }

        All = sites;
        _x = Column(site => site.Place.X);
        _y = Column(site => site.Place.Y);
        _z = Column(site => site.Place.Z);
        Heights = Column(site => site.Height);
        Land = Column(site => site.Land);
    }

    public IReadOnlyList<Site> All { get; }
    public float[] Heights { get; }
    public float[] Land { get; }

    /// <summary>
    /// A station with no height or land fraction gets the median of the others, which keeps their correlations
    /// consistent.
    /// </summary>
    public static Sites OfStations(Domain domain, int[] stations)
    {
        Site[] sites = [.. stations.Select(point => Site.Of(domain, point))];
        float height = (float)Robust.Median(sites.Select(site => (double)site.Height));
        float land = (float)Robust.Median(sites.Select(site => (double)site.Land));
        return new([
            .. sites.Select(site => new Site(
                site.Place,
                float.IsNaN(site.Height) ? height : site.Height,
                float.IsNaN(site.Land) ? land : site.Land
            )),
        ]);
    }

    public V SquaredDistances(Site site, int first)
    {
        V x = new V(_x, first) - new V(site.Place.X);
        V y = new V(_y, first) - new V(site.Place.Y);
        V z = new V(_z, first) - new V(site.Place.Z);
        return x * x + y * y + z * z;
    }

    /// <summary>Nearest first, with their distances.</summary>
    /// <param name="site">Where from.</param>
    /// <param name="count">How many at most.</param>
    /// <param name="within">Kilometres. Where so many are known to lie within it, far fewer need sorting.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (int Index, float Kilometres)[] Nearest(Site site, int count, float within = float.PositiveInfinity)
    {
        // A square's bits sort as it does, so a key has them above the index.
        List<long> keys = new(2 * count);
        V limit = new(within * within);
        for (int first = 0; first < _x.Length; first += V.Count)
        {
            V squares = SquaredDistances(site, first);
            if (!Vector.LessThanAny(squares, limit))
            {
                continue;
            }

            for (int lane = 0; lane < V.Count; lane++)
            {
                if (squares[lane] < limit[0])
                {
                    keys.Add((long)BitConverter.SingleToInt32Bits(squares[lane]) << 32 | (uint)(first + lane));
                }
            }
        }

        keys.Sort();
        var nearest = new (int Index, float Kilometres)[Math.Min(count, keys.Count)];
        for (int rank = 0; rank < nearest.Length; rank++)
        {
            float square = BitConverter.Int32BitsToSingle((int)(keys[rank] >> 32));
            nearest[rank] = ((int)keys[rank], MathF.Sqrt(square));
        }

        return nearest;
    }
}
