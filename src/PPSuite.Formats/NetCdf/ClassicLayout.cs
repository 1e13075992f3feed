using System.Buffers.Binary;

namespace PPSuite.Formats;

/// <summary>netCDF-C reads a classic file that is cut short as if zeros followed, so its length is compared with what its header implies.</summary>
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
                throw new InputException($"{file.Name}: it is cut short: it has {stream.Length:N0} bytes, and its header implies {implied:N0}. Fetch it again.");
            }
        }
        catch (EndOfStreamException error)
        {
            throw new InputException($"{file.Name}: its NetCDF header is cut short or damaged near byte {stream.Position}. Fetch it again.", error);
        }
    }

    private double ImpliedLength()
    {
        long records = Size();
        long[] dimensions = [.. List(() => { Skip(Size()); return Size(); })];
        SkipAttributes();
        (bool IsRecord, double Bytes, long Begin)[] variables = [.. List(() =>
        {
            Skip(Size());
            long[] lengths = [.. Repeat(Size(), () => Size() is var id && id >= 0 && id < dimensions.Length ? dimensions[id] : throw new EndOfStreamException())];
            SkipAttributes();
            double bytes = lengths.Aggregate((double)TypeSize(), (size, length) => size * Math.Max(length, 1));
            Size();
            return (lengths is [0, ..], bytes, Number(version == 1 ? 4 : 8));
        })];

        // Records are padded to four bytes, unless there is only one record variable.
        var inRecords = variables.Where(variable => variable.IsRecord).ToArray();
        double recordSize = inRecords.Length == 1 ? inRecords[0].Bytes : inRecords.Sum(variable => Math.Ceiling(variable.Bytes / 4) * 4);
        bool isStreamed = records is -1 or uint.MaxValue;
        return variables.Where(variable => !variable.IsRecord || (records > 0 && !isStreamed))
            .Select(variable => variable.Begin + variable.Bytes + (variable.IsRecord ? (records - 1) * recordSize : 0)).Append(0).Max();
    }

    private void SkipAttributes() => _ = List(() =>
    {
        Skip(Size());
        Skip(TypeSize() * Size());
        return 0;
    });

    private List<T> List<T>(Func<T> item)
    {
        Number(4);
        return Repeat(Size(), item);
    }

    private List<T> Repeat<T>(long count, Func<T> item) =>
        count >= 0 && count <= Math.Min(stream.Length, int.MaxValue) ? [.. Enumerable.Range(0, (int)count).Select(_ => item())] : throw new EndOfStreamException();

    private int TypeSize() => Number(4) is var type and >= 1 and <= 11 ? TypeSizes[type] : throw new EndOfStreamException();

    private void Skip(long bytes) => stream.Position += bytes >= 0 && bytes <= stream.Length ? (bytes + 3) / 4 * 4 : throw new EndOfStreamException();

    private long Size() => Number(version == 5 ? 8 : 4);

    private long Number(int bytes)
    {
        Span<byte> buffer = stackalloc byte[8];
        stream.ReadExactly(buffer[(8 - bytes)..]);
        return BinaryPrimitives.ReadInt64BigEndian(buffer);
    }
}
