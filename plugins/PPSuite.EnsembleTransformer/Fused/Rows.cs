using System.Runtime.InteropServices;

namespace PPSuite.EnsembleTransformer;

/// <summary>Rows of numbers in pinned memory, a fixed step apart.</summary>
internal readonly unsafe struct Rows(float* first, int stride)
{
    public int Stride => stride;

    public float* this[int row] => first + (long)row * stride;

    public Span<float> Span(int row, int length) => new(this[row], length);

    /// <summary>From one row on, taking each <paramref name="step"/>-th.</summary>
    public Rows From(int row, int step = 1) => new(this[row], stride * step);

    public int[] Offsets(int count) => [.. Enumerable.Range(0, count).Select(RowOffset(stride))];

    private static Func<int, int> RowOffset(int step) => row => row * step;
}

/// <summary>
/// Hands out rows, and after <see cref="Reset"/> the same memory again. The rows are valid for as long as it lives.
/// </summary>
internal sealed partial class Arena
{
    private const int Alignment = 64;

    private readonly List<float[]> _blocks = [];
    private int _used;

    public void Reset() => _used = 0;

    /// <summary>
    /// Each row has <paramref name="guard"/> zeros before and after it, and is otherwise not cleared.
    /// </summary>
    public unsafe Rows Take(int count, int length, int guard = 0)
    {
        // An odd number of cache lines, so that the rows do not compete for one set of the cache.
        int stride = ((length + 2 * guard) / Kernels.Lanes | 1) * Kernels.Lanes;
        int size = checked(count * stride + Kernels.Lanes);
        if (_used == _blocks.Count)
        {
            _blocks.Add([]);
        }

        if (_blocks[_used].Length < size)
        {
            _blocks[_used] = GC.AllocateUninitializedArray<float>(size, pinned: true);
            AskForHugePages(_blocks[_used]);
        }

        nint start = Marshal.UnsafeAddrOfPinnedArrayElement(_blocks[_used++], 0);
        var rows = new Rows((float*)((start + Alignment - 1) / Alignment * Alignment) + guard, stride);
        for (int row = 0; row < count && guard > 0; row++)
        {
            new Span<float>(rows[row] - guard, guard).Clear();
            new Span<float>(rows[row] + length, guard).Clear();
        }

        return rows;
    }

    /// <summary>They save most of the page faults. A refusal costs only time.</summary>
    private static void AskForHugePages(float[] pinned)
    {
        const int HugePage = 2 << 20;
        const int AdviceHugePages = 14;
        nint start = Marshal.UnsafeAddrOfPinnedArrayElement(pinned, 0);
        nint first = (start + HugePage - 1) / HugePage * HugePage;
        nint end = (start + (nint)pinned.Length * sizeof(float)) / HugePage * HugePage;
        if (end > first)
        {
            _ = Advise(first, end - first, AdviceHugePages);
        }
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nint start, nint length, int advice);
}
