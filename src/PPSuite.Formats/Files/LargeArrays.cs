using System.Runtime.InteropServices;

namespace PPSuite.Formats.Files;

internal static unsafe partial class LargeArrays
{
    /// <summary>
    /// An array that is not cleared. A large one asks for huge pages, because touching its memory for the first time
    /// can cost more than filling it.
    /// </summary>
    public static float[] Uncleared(int length)
    {
        const int HugePage = 2 << 20;
        const int AdviseHuge = 14;
        float[] values = GC.AllocateUninitializedArray<float>(length);
        fixed (float* first = values)
        {
            nint start = ((nint)first + HugePage - 1) & -HugePage;
            nint end = (nint)(first + length) & -HugePage;
            if (end > start)
            {
                _ = madvise(start, end - start, AdviseHuge);
            }
        }

        return values;
    }

    [LibraryImport("libc")]
    private static partial int madvise(nint start, nint length, int advice);
}
