using PPSuite.Formats.Files;

namespace PPSuite.Engine.Support;

/// <summary>
/// Large arrays that one lead has done with, for the next. An ensemble on the globe takes 200 MB, and the garbage
/// collector would let dozens of them pile up.
/// </summary>
internal static class ArrayStock
{
    private const int LeastKept = 1_000_000;
    private const long MostGarbage = 500_000_000;

    private static readonly List<float[]> Spare = [];

    /// <summary>An array that is not cleared. It need not be given back.</summary>
    public static float[] Take(int length)
    {
        lock (Spare)
        {
            if (Spare.FindLast(each => each.Length == length) is { } spare)
            {
                Spare.Remove(spare);
                return spare;
            }
        }

        return LargeArrays.Uncleared(length);
    }

    /// <summary>Nobody may use the array afterwards.</summary>
    public static void GiveBack(float[]? array)
    {
        if (array is { Length: >= LeastKept })
        {
            lock (Spare)
            {
                Spare.Add(array);
            }
        }
    }

    /// <summary>Between leads: the collector would wait until the garbage is as large as all that is in use.</summary>
    public static void CollectIfMuchIsLeft()
    {
        if (
            GC.GetTotalMemory(forceFullCollection: false) - GC.GetGCMemoryInfo(GCKind.FullBlocking).PromotedBytes
            > MostGarbage
        )
        {
            GC.Collect();
        }
    }

    public static void Clear()
    {
        lock (Spare)
        {
            Spare.Clear();
        }
    }
}
