namespace PPSuite.EnsembleTransformer;

/// <summary>A run of points of one sample, small enough for all its members' channels to stay in the cache.</summary>
/// <param name="Core">The part of the domain that it lies in.</param>
/// <param name="First">Its first point within that.</param>
/// <param name="Mask">1 for a point that is there, and 0 for a gap and beyond the end.</param>
internal sealed record Chunk(Window Core, int First, float[] Mask)
{
    public const int Length = 4 * Kernels.Block;

    public int Count => Math.Min(Length, Core.Points - First);

    /// <summary><paramref name="there"/> has a value for each point of the core.</summary>
    public static Chunk[] Of(Window core, ReadOnlySpan<float> there)
    {
        var chunks = new Chunk[(core.Points + Length - 1) / Length];
        for (int index = 0; index < chunks.Length; index++)
        {
            chunks[index] = new(core, index * Length, new float[Length]);
            there.Slice(index * Length, chunks[index].Count).CopyTo(chunks[index].Mask);
        }

        return chunks;
    }

    /// <summary>Its parts that lie in one row of the core each.</summary>
    public IEnumerable<(int Start, int Row, int Column, int Count)> Runs()
    {
        for (int start = 0; start < Count; )
        {
            (int row, int column) = Math.DivRem(First + start, Core.Columns);
            int count = Math.Min(Core.Columns - column, Count - start);
            yield return (start, row, column, count);
            start += count;
        }
    }
}
