namespace PPSuite.Engine.Support;

internal static class Samples
{
    /// <summary>
    /// <paramref name="count"/> indices below <paramref name="total"/>, evenly spaced from the first.
    /// </summary>
    public static IEnumerable<int> EvenIndices(int total, int count) =>
        Enumerable.Range(0, count).Select(i => (int)((long)i * total / count));

    /// <summary>All the items, or <paramref name="most"/> of them evenly spaced.</summary>
    public static T[] AtMost<T>(T[] items, int most) =>
        items.Length <= most ? items : [.. EvenIndices(items.Length, most).Select(index => items[index])];
}
