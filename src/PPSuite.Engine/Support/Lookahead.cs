namespace PPSuite.Engine.Support;

internal static class Lookahead
{
    /// <summary>
    /// The same items, each made on another thread while the one before is used. The source is never entered twice at
    /// once.
    /// </summary>
    public static IEnumerable<T> OneAhead<T>(this IEnumerable<T> source)
    {
        using IEnumerator<T> items = source.GetEnumerator();
        Task<bool> next = Task.FromResult(items.MoveNext());
        try
        {
            while (next.GetAwaiter().GetResult())
            {
                T item = items.Current;
                next = Task.Run(items.MoveNext);
                yield return item;
            }
        }
        finally
        {
            ((Task)next).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }
    }
}
