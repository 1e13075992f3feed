using System.Runtime.InteropServices;
using PPSuite.Formats.NetCdf;

namespace PPSuite.Formats.Zarr;

/// <summary>A variable's values in a Zarr store.</summary>
internal sealed class ZarrArray(ZarrKeys keys, string name, ZarrLayout layout) : IStoredArray
{
    private readonly ZarrChunks _chunks = new(keys, name, layout);

    public void Read(long[] start, long[] count, Span<double> into)
    {
        ZarrElement element = layout.Element;
        foreach ((int[] index, IEnumerable<Run> runs) in Overlaps(start, count))
        {
            byte[]? chunk = _chunks.At(index);
            foreach (Run run in runs)
            {
                for (int i = 0; i < run.Length; i++)
                {
                    into[run.Target + i] = chunk is null
                        ? layout.Fill
                        : element.Number(chunk.AsSpan((run.Source + i * run.Step) * element.Bytes));
                }
            }
        }
    }

    public void Read(long[] start, long[] count, Span<float> into)
    {
        foreach ((int[] index, IEnumerable<Run> runs) in Overlaps(start, count))
        {
            byte[]? chunk = _chunks.At(index);
            foreach (Run run in runs)
            {
                Copy(chunk, run, into.Slice(run.Target, run.Length));
            }
        }
    }

    public string[] Strings(int count)
    {
        var texts = new string[count];
        IEnumerable<(int[], IEnumerable<Run>)> overlaps = Overlaps(
            new long[layout.Shape.Length],
            [.. layout.Shape.Select(length => (long)length)]
        );
        foreach ((int[] index, IEnumerable<Run> runs) in overlaps)
        {
            string[] stored;
            try
            {
                stored = _chunks.At(index) is { } chunk ? layout.Element.Texts(chunk) : [];
            }
            catch (InvalidDataException error)
            {
                throw _chunks.Damaged(string.Join('.', index), error);
            }

            foreach (Run run in runs)
            {
                for (int i = 0; i < run.Length; i++)
                {
                    texts[run.Target + i] = stored.ElementAtOrDefault(run.Source + i * run.Step) ?? "";
                }
            }
        }

        return texts;
    }

    public byte[] Letters(int count) => throw new NotSupportedException("Zarr's texts are strings.");

    /// <summary>Every index from one corner up to, but without, another. The one array is reused.</summary>
    private static IEnumerable<int[]> Box(int[] from, int[] to)
    {
        int[] at = [.. from];
        int axis = from.Zip(to).All(range => range.First < range.Second) ? 0 : -1;
        while (axis >= 0)
        {
            yield return at;
            for (axis = at.Length - 1; axis >= 0 && ++at[axis] == to[axis]; axis--)
            {
                at[axis] = from[axis];
            }
        }
    }

    private void Copy(byte[]? chunk, Run run, Span<float> into)
    {
        ZarrElement element = layout.Element;
        if (chunk is null)
        {
            into.Fill((float)layout.Fill);
        }
        else if (element.Bytes == sizeof(float) && run.Step == 1)
        {
            MemoryMarshal.Cast<byte, float>(chunk).Slice(run.Source, run.Length).CopyTo(into);
        }
        else
        {
            for (int i = 0; i < into.Length; i++)
            {
                into[i] = (float)element.Number(chunk.AsSpan((run.Source + i * run.Step) * element.Bytes));
            }
        }
    }

    /// <summary>
    /// The chunks that a box of values touches, each with the runs that it gives along the last axis.
    /// </summary>
    private IEnumerable<(int[] Index, IEnumerable<Run> Runs)> Overlaps(long[] start, long[] count)
    {
        int[] first = [.. layout.Chunk.Select((length, axis) => (int)(start[axis] / length))];
        int[] beyond =
        [
            .. layout.Chunk.Select((length, axis) => (int)((start[axis] + count[axis] + length - 1) / length)),
        ];
        return Box(first, beyond).Select(index => (index, Runs(index, start, count)));
    }

    private IEnumerable<Run> Runs(int[] index, long[] start, long[] count)
    {
        if (index.Length == 0)
        {
            return [new(0, 1, 0, 1)];
        }

        var strides = new int[index.Length];
        int size = 1;
        foreach (int axis in layout.Order.Reverse())
        {
            strides[axis] = size;
            size *= layout.Chunk[axis];
        }

        int[] corner = [.. index.Zip(layout.Chunk, (at, length) => at * length)];
        int[] from = [.. corner.Select((at, axis) => (int)Math.Max(at, start[axis]))];
        int[] to =
        [
            .. corner.Select((at, axis) => (int)Math.Min((long)at + layout.Chunk[axis], start[axis] + count[axis])),
        ];

        Run RunAt(int[] at)
        {
            int source = 0;
            long target = 0;
            for (int axis = 0; axis < at.Length; axis++)
            {
                source += (at[axis] - corner[axis]) * strides[axis];
                target = target * count[axis] + at[axis] - start[axis];
            }

            return new(source, strides[^1], (int)target, to[^1] - from[^1]);
        }

        return Box(from, [.. to[..^1], from[^1] + 1]).Select(RunAt);
    }

    /// <summary>Values that follow each other in what is read. In the chunk they are <c>Step</c> apart.</summary>
    private readonly record struct Run(int Source, int Step, int Target, int Length);
}
