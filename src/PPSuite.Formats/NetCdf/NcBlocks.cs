using System.Runtime.CompilerServices;

namespace PPSuite.Formats;

/// <summary>
/// Reads a variable's fields through blocks that hold many of them, whatever the order of its dimensions.
/// Reading station series a field at a time would cost a call into the library for every few values.
/// </summary>
internal sealed class NcBlocks : IDisposable
{
    private const long ValuesInBlock = 4_000_000, ValuesKept = 48_000_000, ValuesWorthTurning = 100_000;
    private static readonly LinkedList<Block> Kept = new();

    private readonly int[] _space;
    private readonly long[] _extents;
    private readonly int _layerAxis, _versionAxis;
    private Block? _last;

    public NcBlocks(NcVariable variable, NcDimension[] space, NcDimension? layers, NcDimension? versions)
    {
        NcDimension[] all = variable.Dimensions;
        (Variable, _space, _layerAxis, _versionAxis) = (variable, [.. space.Select(dimension => Array.IndexOf(all, dimension)).Where(axis => axis >= 0)], Array.IndexOf(all, layers), Array.IndexOf(all, versions));
        _extents = [.. all.Select((dimension, axis) => _space.Contains(axis) || axis == _versionAxis ? dimension.Length : 1L)];
        foreach (int axis in Enumerable.Range(0, all.Length).Where(axis => _extents[axis] == 1).OrderByDescending(axis => axis == _layerAxis ? int.MaxValue : axis))
        {
            _extents[axis] = Math.Clamp(ValuesInBlock / _extents.Aggregate(1L, (size, extent) => size * extent), 1, all[axis].Length);
        }
    }

    public NcVariable Variable { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(int[] indices, int layer, int[]? points, Span<float> into)
    {
        Span<int> at = stackalloc int[indices.Length];
        indices.CopyTo(at);
        if (_layerAxis >= 0)
        {
            at[_layerAxis] = layer;
        }

        Block block = _last is { } last && last.Holds(at) ? last : Load(at);
        int origin = 0;
        for (int axis = 0; axis < at.Length; axis++)
        {
            origin += (at[axis] - (int)block.Start[axis]) * block.Strides[axis];
        }

        (int columns, int across, int down) = _space.Length == 0 ? (1, 0, 0) : ((int)_extents[_space[^1]], block.Strides[_space[^1]], block.Strides[_space[0]]);
        bool isFlat = _space.Length < 2 || down == columns * across;
        float[] values = block.Values;
        if (points is null && isFlat && across == 1 && _versionAxis < 0)
        {
            values.AsSpan(origin, into.Length).CopyTo(into);
            return;
        }

        for (int i = 0; i < into.Length; i++)
        {
            int point = points is null ? i : points[i], offset = origin + (isFlat ? point * across : point / columns * down + point % columns * across);
            into[i] = values[offset];

            // ERA5 splits one series between its final and its preliminary version.
            for (int version = 1; _versionAxis >= 0 && float.IsNaN(into[i]) && version < _extents[_versionAxis]; version++)
            {
                into[i] = values[offset + version * block.Strides[_versionAxis]];
            }
        }
    }

    /// <summary>Lets go of every variable's blocks, once reading is over for a while.</summary>
    public static void ReleaseAll()
    {
        lock (Kept)
        {
            Kept.Select(block => block.Owner).Distinct().ToList().ForEach(owner => owner.Dispose());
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
    private static float[] Transposed(float[] values, int size, int rows)
    {
        const int Side = 16;
        (float[] turned, int columns) = (LargeArrays.Uncleared(size), size / rows);
        Parallel.For(0, (columns + 4 * Side - 1) / (4 * Side), [MethodImpl(MethodImplOptions.AggressiveOptimization)] (int band) =>
        {
            for (int top = 0; top < rows; top += Side)
            {
                for (int column = band * 4 * Side; column < Math.Min((band + 1) * 4 * Side, columns); column++)
                {
                    Span<float> target = turned.AsSpan(column * rows + top, Math.Min(Side, rows - top));
                    for (int row = 0, at = top * columns + column; row < target.Length; row++, at += columns)
                    {
                        target[row] = values[at];
                    }
                }
            }
        });
        return turned;
    }

    private Block Load(ReadOnlySpan<int> at)
    {
        lock (Kept)
        {
            foreach (Block kept in Kept)
            {
                if (kept.Owner == this && kept.Holds(at))
                {
                    Kept.Remove(kept);
                    Kept.AddFirst(kept);
                    return _last = kept;
                }
            }

            (long[] start, long[] count, int[] strides, int size) = (new long[at.Length], new long[at.Length], new int[at.Length], 1);
            for (int axis = at.Length - 1; axis >= 0; size *= (int)count[axis--])
            {
                start[axis] = at[axis] / _extents[axis] * _extents[axis];
                (count[axis], strides[axis]) = (Math.Min(_extents[axis], Variable.Dimensions[axis].Length - start[axis]), size);
            }

            // A variable is read in order, so it needs no more blocks than there are readers.
            if (Kept.Count(kept => kept.Owner == this) >= Math.Max(Environment.ProcessorCount, 2))
            {
                Kept.Remove(Kept.Last(kept => kept.Owner == this));
            }

            while (Kept.Count > 0 && (Kept.Count >= 64 || Kept.Sum(kept => (long)kept.Values.Length) + size > ValuesKept))
            {
                Kept.Last!.Value.Owner._last = null;
                Kept.RemoveLast();
            }

            bool turns = _space is [0] && strides[0] > 1 && size >= ValuesWorthTurning;
            float[] values = turns ? System.Buffers.ArrayPool<float>.Shared.Rent(size) : LargeArrays.Uncleared(size);
            Variable.Read(start, count, values.AsSpan(0, size));
            var block = turns ? new Block(this, start, count, [1, .. strides[1..].Select(stride => stride * (int)count[0])], Transposed(values, size, (int)count[0])) : new Block(this, start, count, strides, values);
            (turns ? System.Buffers.ArrayPool<float>.Shared : null)?.Return(values);
            Kept.AddFirst(block);
            return _last = block;
        }
    }

    private sealed record Block(NcBlocks Owner, long[] Start, long[] Count, int[] Strides, float[] Values)
    {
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
