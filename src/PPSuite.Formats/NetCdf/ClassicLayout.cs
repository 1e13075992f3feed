using System.Buffers.Binary;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.NetCdf;

/// <summary>
/// netCDF-C reads a classic file that is cut short as if zeros followed, so its length is compared with what its header
/// implies.
/// </summary>
internal sealed class ClassicLayout(Stream stream, int version)
{
    private static readonly int[] TypeSizes = [0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8];

    public static void RequireWhole(InputFile file)
    {
        using FileStream stream = File.OpenRead(file.Path);
        var magic = new byte[4];
        stream.ReadExactly(magic);
        if (magic[0] != 'C')
        {
            return;
        }

        try
        {
            double implied = new ClassicLayout(stream, magic[3]).ImpliedLength();
            if (stream.Length < implied)
            {
                throw new InputException(
                    $"{file.Name}: it is cut short: it has {stream.Length:N0} bytes, "
                        + $"and its header implies {implied:N0}. Fetch it again."
                );
            }
        }
        catch (EndOfStreamException error)
        {
            throw new InputException(
                $"{file.Name}: its NetCDF header is cut short or damaged near byte {stream.Position}. Fetch it again.",
                error
            );
        }
    }

    private double ImpliedLength()
    {
        long records = Size();
        long[] dimensions = [.. List(ReadDimension)];
        List(SkipAttribute);
        List<Stored> variables = List(() => ReadVariable(dimensions));

        // Records are padded to four bytes, unless there is only one record variable.
        Stored[] inRecords = [.. variables.Where(variable => variable.IsRecord)];
        double recordSize = inRecords is [var only]
            ? only.Bytes
            : inRecords.Sum(variable => Math.Ceiling(variable.Bytes / 4) * 4);
        bool isStreamed = records is -1 or uint.MaxValue;
        double end = 0;
        foreach (Stored variable in variables)
        {
            if (!variable.IsRecord)
            {
                end = Math.Max(end, variable.Begin + variable.Bytes);
            }
            else if (records > 0 && !isStreamed)
            {
                end = Math.Max(end, variable.Begin + variable.Bytes + (records - 1) * recordSize);
            }
        }

        return end;
    }

    /// <summary>
    /// A number that cannot be right means that the header is damaged, which is reported as its being cut is.
    /// </summary>
    private static long Within(long value, long least, long most)
    {
        if (value >= least && value <= most)
        {
            return value;
        }

        throw new EndOfStreamException();
    }

    /// <summary>Its length, which is zero for the dimension of the records.</summary>
    private long ReadDimension()
    {
        SkipName();
        return Size();
    }

    /// <returns>The bytes of its values.</returns>
    private long SkipAttribute()
    {
        SkipName();
        long bytes = TypeSize() * Size();
        Skip(bytes);
        return bytes;
    }

    private Stored ReadVariable(long[] dimensions)
    {
        SkipName();
        List<long> lengths = Repeat(Size(), () => dimensions[Within(Size(), 0, dimensions.Length - 1)]);
        List(SkipAttribute);
        double bytes = lengths.Aggregate((double)TypeSize(), (size, length) => size * Math.Max(length, 1));

        // The stated size overflows for a large variable, so it is passed over.
        Size();
        return new(IsRecord: lengths is [0, ..], bytes, Begin: Number(version == 1 ? 4 : 8));
    }

    /// <summary>A tag, a count, and the items.</summary>
    private List<T> List<T>(Func<T> readItem)
    {
        Number(4);
        return Repeat(Size(), readItem);
    }

    private List<T> Repeat<T>(long count, Func<T> readItem)
    {
        List<T> items = [];
        for (long left = Within(count, 0, Math.Min(stream.Length, int.MaxValue)); left > 0; left--)
        {
            items.Add(readItem());
        }

        return items;
    }

    private int TypeSize() => TypeSizes[Within(Number(4), 1, TypeSizes.Length - 1)];

    private void SkipName() => Skip(Size());

    private void Skip(long bytes) => stream.Position += (Within(bytes, 0, stream.Length) + 3) / 4 * 4;

    private long Size() => Number(version == 5 ? 8 : 4);

    private long Number(int bytes)
    {
        Span<byte> buffer = stackalloc byte[8];
        stream.ReadExactly(buffer[(8 - bytes)..]);
        return BinaryPrimitives.ReadInt64BigEndian(buffer);
    }

    /// <summary><c>Bytes</c> are those of one record, for a variable that has records.</summary>
    private sealed record Stored(bool IsRecord, double Bytes, long Begin);
}
