using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// The weights that take values at stations to some points. They are worked out once, and serve every field.
/// </summary>
internal sealed class InterpolationWeights
{
    private const int PointsInBlock = 2048;

    private readonly Block[] _blocks;

    private InterpolationWeights(int points, Func<int, int, float[], Block> make)
    {
        Explained = new float[points];
        _blocks = new Block[(points + PointsInBlock - 1) / PointsInBlock];
        Parallel.For(0, _blocks.Length, block =>
            _blocks[block] = make(
                block * PointsInBlock,
                Math.Min(PointsInBlock, points - block * PointsInBlock),
                Explained
            )
        );
    }

    /// <summary>For each point, the share of a station's variance there that its weights explain.</summary>
    public float[] Explained { get; }

    /// <summary>Points that are not wanted, or lie beyond the kernel's reach, get no weights.</summary>
    public static InterpolationWeights To(Domain target, Func<int, bool> isWanted, Sites stations, Kernel kernel) =>
        new(target.Count, (first, count, explained) =>
        {
            var block = new Block([0], [], []);
            var systems = new SystemFinder(stations, kernel);
            for (int point = first; point < first + count; point++)
            {
                Site site = Site.Of(target, point);
                bool isServed = isWanted(point) && !float.IsNaN(site.Place.X);
                if (isServed && systems.At(site) is { } system)
                {
                    explained[point] = system.Solve(site, block.Stations, block.Weights);
                }

                block.Ends.Add(block.Weights.Count);
            }

            return block.Trimmed();
        });

    /// <summary>Each of some stations from its <paramref name="neighbours"/>, which do not include it.</summary>
    public static InterpolationWeights LeavingOut(int[] tried, int[][] neighbours, Sites stations, Kernel kernel) =>
        new(tried.Length, (first, count, explained) =>
        {
            var block = new Block([0], [], []);
            for (int at = first; at < first + count; at++)
            {
                explained[at] = new LocalSystem(kernel, stations, neighbours[at]).Solve(
                    stations.All[tried[at]],
                    block.Stations,
                    block.Weights
                );
                block.Ends.Add(block.Weights.Count);
            }

            return block;
        });

    /// <paramref name="values"/> has one for each station.
    public float[] Spread(float[] values)
    {
        var spread = new float[Explained.Length];
        Parallel.For(0, _blocks.Length, index => _blocks[index].Spread(values, spread.AsSpan(index * PointsInBlock)));
        return spread;
    }

    /// <summary>Point i has the entries from <c>Ends[i]</c> to <c>Ends[i + 1]</c>.</summary>
    private sealed record Block(List<int> Ends, List<int> Stations, List<float> Weights)
    {
        public Block Trimmed()
        {
            Stations.TrimExcess();
            Weights.TrimExcess();
            return this;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Spread(float[] values, Span<float> into)
        {
            ReadOnlySpan<int> stations = CollectionsMarshal.AsSpan(Stations);
            ReadOnlySpan<float> weights = CollectionsMarshal.AsSpan(Weights);
            for (int point = 0; point < Ends.Count - 1; point++)
            {
                float sum = 0;
                for (int at = Ends[point]; at < Ends[point + 1]; at++)
                {
                    sum += weights[at] * values[stations[at]];
                }

                into[point] = sum;
            }
        }
    }
}
