namespace PPSuite.Engine.Support;

/// <summary>One of several processes that share some work. <c>Index</c> counts from 1.</summary>
internal sealed record Shard(int Index, int Count)
{
    public static Shard Whole { get; } = new(1, 1);

    /// <summary>Where the items are dealt out in turn: true for the position of one of this shard's.</summary>
    public bool IsDealt(int position) => position % Count == Index - 1;

    /// <summary>This shard's items, where neighbours are to stay together. There may be none.</summary>
    public T[] RunOf<T>(T[] items) => items[EndOf(Index - 1, items.Length)..EndOf(Index, items.Length)];

    public override string ToString() => $"{Index}/{Count}";

    private int EndOf(int index, int items) => (int)((long)index * items / Count);
}
