namespace PPSuite.Engine.Support;

/// <summary>Work on many points, a block at a time. Several blocks run in parallel.</summary>
internal static class Blocks
{
    private const int Size = 2048;
    private const int SizeForLightWork = 16 * Size;

    /// <summary><paramref name="work"/> is given a block's first point and its count.</summary>
    public static void ForEach(int points, Action<int, int> work) => ForEach(points, Size, work);

    public static void ForEachPoint(int points, Action<int> work) => ForEach(points, (first, count) =>
        {
            for (int point = first; point < first + count; point++)
            {
                work(point);
            }
        });

    /// <summary>The same in larger blocks, for work that is only a pass or two over each value.</summary>
    public static void ForEachRange(int values, Action<Range> work) =>
        ForEach(values, SizeForLightWork, (first, count) => work(first..(first + count)));

    private static void ForEach(int points, int size, Action<int, int> work)
    {
        if (points > size)
        {
            int blocks = (points + size - 1) / size;
            Parallel.For(0, blocks, block => work(block * size, Math.Min(size, points - block * size)));
        }
        else if (points > 0)
        {
            work(0, points);
        }
    }
}
