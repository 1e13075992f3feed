using System.Runtime.ExceptionServices;

namespace PPSuite.Engine.Support;

/// <summary>Work that is independent runs on several threads, with the results that it would give on one.</summary>
internal static class SideBySide
{
    /// <summary>
    /// The results in the order of the items. If several items fail, the first one's error is thrown.
    /// </summary>
    public static TResult[] Map<T, TResult>(IReadOnlyList<T> items, Func<T, TResult> work, int atOnce = int.MaxValue)
    {
        int threads = Math.Min(Math.Min(atOnce, items.Count), Environment.ProcessorCount);
        if (threads <= 1)
        {
            return [.. items.Select(work)];
        }

        var results = new TResult[items.Count];
        var errors = new ExceptionDispatchInfo?[items.Count];
        int taken = -1;
        int Next() => Interlocked.Increment(ref taken);

        Parallel.For(0, threads, _ =>
        {
            for (int index = Next(); index < items.Count; index = Next())
            {
                try
                {
                    results[index] = work(items[index]);
                }
                catch (Exception error)
                {
                    errors[index] = ExceptionDispatchInfo.Capture(error);
                }
            }
        });
        Array.Find(errors, error => error is not null)?.Throw();
        return results;
    }

    /// <summary>
    /// The same items, each made on another thread while the one before is used. The source is never entered twice at
    /// once.
    /// </summary>
    public static IEnumerable<T> OneAhead<T>(this IEnumerable<T> source) =>
        Environment.ProcessorCount > 1 ? MadeAhead(source) : source;

    private static IEnumerable<T> MadeAhead<T>(IEnumerable<T> source)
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
