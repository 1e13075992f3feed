using System.Buffers;
using System.Runtime.CompilerServices;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.NetCdf;

/// <summary>
/// Reads a variable's fields through blocks that hold many of them, whatever the order of its dimensions.
/// Reading station series a field at a time would cost a call into the library for every few values.
/// </summary>
internal sealed class NcBlocks : IDisposable
{
    private const long ValuesInBlock = 4_000_000;
    private const long ValuesKept = 48_000_000;
    private const long ValuesWorthTurning = 100_000;
    private const int BlocksKept = 64;
    private const int TileSide = 16;
    private const int ColumnsInBand = 4 * TileSide;

    // Of all variables, the latest used first.
    private static readonly LinkedList<Block> Kept = new();

    private readonly int[] _space;
    private readonly long[] _extents;
    private readonly int _layerAxis;
    private readonly int _versionAxis;
    private Block? _last;

    public NcBlocks(NcVariable variable, NcDimension[] space, NcDimension? layers, NcDimension? versions)
    {
        NcDimension[] all = variable.Dimensions;
        Variable = variable;
        _space = [.. space.Select(dimension => Array.IndexOf(all, dimension)).Where(axis => axis >= 0)];
        _layerAxis = Array.IndexOf(all, layers);
        _versionAxis = Array.IndexOf(all, versions);
        _extents =
        [
            .. all.Select((dimension, axis) => _space.Contains(axis) || axis == _versionAxis ? dimension.Length : 1L),
        ];

        // A block has all the points. It then grows along the layers, and along the other axes from the fastest.
        int[] growing =
        [
            .. Enumerable
                .Range(0, all.Length)
                .Where(axis => _extents[axis] == 1)
                .OrderByDescending(axis => axis == _layerAxis ? int.MaxValue : axis),
        ];
        foreach (int axis in growing)
        {
            long size = _extents.Aggregate(1L, (product, extent) => product * extent);
            _extents[axis] = Math.Clamp(ValuesInBlock / size, 1, all[axis].Length);
        }
    }

    public NcVariable Variable { get; }

    public void Read(int[] indices, int layer, int[]? points, Span<float> into)
    {
        Span<int> at = stackalloc int[indices.Length];
        indices.CopyTo(at);
        if (_layerAxis >= 0)
        {
            at[_layerAxis] = layer;
        }

        Block block = _last is { } last && last.Holds(at) ? last : Load(at);
        Copy(block, at, points, into);

        // Readers take no lock, so another may have refilled the block's array meanwhile.
        while (block.WasRefilled())
        {
            block = Load(at);
            Copy(block, at, points, into);
        }
    }

    /// <summary>Lets go of every variable's blocks, once reading is over for a while.</summary>
    public static void ReleaseAll()
    {
        lock (Kept)
        {
            while (Kept.First is { } latest)
            {
                latest.Value.Owner.Dispose();
            }
        }
    }

    public void Dispose()
    {
        lock (Kept)
        {
            foreach (Block block in Kept.Where(block => block.Owner == this).ToArray())
            {
                Kept.Remove(block);
            }

            _last = null;
        }
    }

    /// <summary>Station series lie station by station, and are read a field at a time.</summary>
    private static void Transpose(float[] values, float[] turned, int rows)
    {
        int columns = turned.Length / rows;
        Parallel.For(0, (columns + ColumnsInBand - 1) / ColumnsInBand, band =>
            TransposeBand(values, turned, rows, band)
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TransposeBand(float[] values, float[] turned, int rows, int band)
    {
        int columns = turned.Length / rows;
        int end = Math.Min((band + 1) * ColumnsInBand, columns);
        for (int top = 0; top < rows; top += TileSide)
        {
            for (int column = band * ColumnsInBand; column < end; column++)
            {
                Span<float> target = turned.AsSpan(column * rows + top, Math.Min(TileSide, rows - top));
                for (int row = 0; row < target.Length; row++)
                {
                    target[row] = values[(top + row) * columns + column];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Copy(Block block, ReadOnlySpan<int> at, int[]? points, Span<float> into)
    {
        int origin = 0;
        for (int axis = 0; axis < at.Length; axis++)
        {
            origin += (at[axis] - (int)block.Start[axis]) * block.Strides[axis];
        }

        bool hasSpace = _space.Length > 0;
        int columns = hasSpace ? (int)_extents[_space[^1]] : 1;
        int across = hasSpace ? block.Strides[_space[^1]] : 0;
        int down = hasSpace ? block.Strides[_space[0]] : 0;
        bool isFlat = _space.Length < 2 || down == columns * across;
        float[] values = block.Values;
        if (points is null && isFlat && across == 1 && _versionAxis < 0)
        {
            values.AsSpan(origin, into.Length).CopyTo(into);
            return;
        }

        for (int i = 0; i < into.Length; i++)
        {
            int point = points is null ? i : points[i];
            int offset = origin + (isFlat ? point * across : point / columns * down + point % columns * across);
            into[i] = values[offset];

            // ERA5 splits one series between its final and its preliminary version.
            for (
                int version = 1;
                _versionAxis >= 0 && float.IsNaN(into[i]) && version < _extents[_versionAxis];
                version++
            )
            {
                into[i] = values[offset + version * block.Strides[_versionAxis]];
            }
        }
    }

    private Block Load(ReadOnlySpan<int> at)
    {
        lock (Kept)
        {
            Block block = TakeKept(at) ?? ReadBlock(at);
            Kept.AddFirst(block);
            _last = block;
            return block;
        }
    }

    private Block? TakeKept(ReadOnlySpan<int> at)
    {
        foreach (Block kept in Kept)
        {
            if (kept.Owner == this && kept.Holds(at))
            {
                Kept.Remove(kept);
                return kept;
            }
        }

        return null;
    }

    private Block ReadBlock(ReadOnlySpan<int> at)
    {
        var start = new long[at.Length];
        var count = new long[at.Length];
        var strides = new int[at.Length];
        int size = 1;
        for (int axis = at.Length - 1; axis >= 0; axis--)
        {
            start[axis] = at[axis] / _extents[axis] * _extents[axis];
            count[axis] = Math.Min(_extents[axis], Variable.Dimensions[axis].Length - start[axis]);
            strides[axis] = size;
            size *= (int)count[axis];
        }

        float[] values = MakeRoom(size);
        bool isByStation = _space is [0] && strides[0] > 1;
        if (!isByStation || size < ValuesWorthTurning)
        {
            Variable.Read(start, count, values);
            return new(this, start, count, strides, values);
        }

        int stations = (int)count[0];
        float[] stored = ArrayPool<float>.Shared.Rent(size);
        Variable.Read(start, count, stored.AsSpan(0, size));
        Transpose(stored, values, stations);
        ArrayPool<float>.Shared.Return(stored);
        return new(this, start, count, [1, .. strides[1..].Select(stride => stride * stations)], values);
    }

    /// <summary>An array for a new block. Using an old one again keeps memory flat over a long record.</summary>
    private float[] MakeRoom(int size)
    {
        // A variable is read in order, so it needs no more blocks than there are readers.
        if (Kept.Count(kept => kept.Owner == this) >= Math.Max(Environment.ProcessorCount, 2))
        {
            Block spare = Kept.Last(kept => kept.Owner == this);
            Kept.Remove(spare);
            if (spare.Values.Length == size)
            {
                return spare.GiveUpValues();
            }
        }

        while (
            Kept.Last is { } oldest
            && (Kept.Count >= BlocksKept || Kept.Sum(kept => (long)kept.Values.Length) + size > ValuesKept)
        )
        {
            oldest.Value.Owner._last = null;
            Kept.RemoveLast();
        }

        return LargeArrays.Uncleared(size);
    }

    private sealed record Block(NcBlocks Owner, long[] Start, long[] Count, int[] Strides, float[] Values)
    {
        private bool _isGivenUp;

        public float[] GiveUpValues()
        {
            _isGivenUp = true;
            Interlocked.MemoryBarrier();
            return Values;
        }

        public bool WasRefilled()
        {
            Volatile.ReadBarrier();
            return _isGivenUp;
        }

        public bool Holds(ReadOnlySpan<int> at)
        {
            for (int axis = 0; axis < at.Length; axis++)
            {
                if (at[axis] < Start[axis] || at[axis] >= Start[axis] + Count[axis])
                {
                    return false;
                }
            }

            return true;
        }
    }
}
