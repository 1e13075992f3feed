namespace PPSuite.Engine.Support;

/// <summary>Work on many points, a block at a time. Several blocks run in parallel.</summary>
internal static class Blocks
{
    private const int Size = 2048;

    /// <summary><paramref name="work"/> is given a block's first point and its count.</summary>
    public static void ForEach(int points, Action<int, int> work)
    {
        if (points > Size)
        {
            int blocks = (points + Size - 1) / Size;
            Parallel.For(0, blocks, block => work(block * Size, Math.Min(Size, points - block * Size)));
        }
        else if (points > 0)
        {
            work(0, points);
        }
    }
}
