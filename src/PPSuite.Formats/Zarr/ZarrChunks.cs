using PPSuite.Formats.Files;

namespace PPSuite.Formats.Zarr;

/// <summary>An array's chunks, unpacked. The latest are kept, as one chunk often serves several reads.</summary>
internal sealed class ZarrChunks(ZarrKeys keys, string name, ZarrLayout layout)
{
    private const long BytesKept = 256 << 20;

    /// <summary>A shard's index has an offset and a length for each chunk.</summary>
    private const int BytesOfIndexEntry = 2 * sizeof(long);

    /// <summary>Of all arrays, the latest used first.</summary>
    private static readonly LinkedList<(ZarrChunks Owner, string Index, byte[] Bytes)> Kept = new();

    /// <summary>
    /// Null for a chunk that was never written. Numbers come with their least significant byte first.
    /// </summary>
    public byte[]? At(int[] index)
    {
        const int MostKept = 256;
        string place = string.Join('.', index);
        lock (Kept)
        {
            byte[]? bytes = Kept.FirstOrDefault(each => each.Owner == this && each.Index == place).Bytes;
            bytes ??= Load(index, place);
            if (bytes is null)
            {
                return null;
            }

            Kept.Remove((this, place, bytes));
            Kept.AddFirst((this, place, bytes));
            while (Kept.Count > MostKept || (Kept.Count > 1 && Kept.Sum(each => (long)each.Bytes.Length) > BytesKept))
            {
                Kept.RemoveLast();
            }

            return bytes;
        }
    }

    public InputException Damaged(string chunk, Exception error) =>
        new(
            $"{keys.Name}/{name}: the chunk {chunk} is cut short or damaged: {error.Message.TrimEnd('.')}. "
                + "Fetch it again.",
            error
        );

    private byte[]? Load(int[] index, string place)
    {
        double size = layout.Chunk.Aggregate((double)layout.Element.Bytes, (bytes, length) => bytes * length);
        if (size > Limits.BytesInMessage)
        {
            throw new InputException(
                $"{keys.Name}/{name}: a chunk has {size:N0} bytes, and the limit is {Limits.BytesInMessage:N0}. "
                    + "Write it with smaller chunks."
            );
        }

        try
        {
            byte[]? stored = layout.Shards is { } shards
                ? FromShard(index, shards)
                : keys.Read($"{name}/{layout.KeyOf(index)}");
            return stored is null ? null : Decode(stored, (int)size);
        }
        catch (InvalidDataException error)
        {
            throw Damaged(place, error);
        }
        catch (NotSupportedException error)
        {
            throw new InputException($"{keys.Name}/{name}: {error.Message}", error);
        }
    }

    private byte[] Decode(byte[] bytes, int size)
    {
        ZarrElement element = layout.Element;
        foreach (string codec in layout.Codecs.Reverse())
        {
            bytes = ZarrCodecs.Decode(codec, bytes, element.HasFixedSize ? size + sizeof(uint) : (int)BytesKept);
        }

        if (element.HasFixedSize && bytes.Length != size)
        {
            throw new InvalidDataException($"it has {bytes.Length:N0} bytes where {size:N0} are expected");
        }

        for (int at = 0; element is { IsBigEndian: true, IsText: false } && at < size; at += element.Bytes)
        {
            bytes.AsSpan(at, element.Bytes).Reverse();
        }

        return bytes;
    }

    private byte[]? FromShard(int[] index, ZarrShards shards)
    {
        string key = $"{name}/{layout.KeyOf([.. index.Zip(shards.Chunks, (at, count) => at / count)])}";
        double entries = shards.Chunks.Aggregate(1.0, (product, count) => product * count);
        long length =
            (long)Math.Min(BytesOfIndexEntry * entries, int.MaxValue) + (shards.HasChecksum ? sizeof(uint) : 0);
        if (keys.Read(key, shards.IsIndexFirst ? 0 : -length, length) is not { } list)
        {
            return null;
        }

        if (shards.HasChecksum)
        {
            list = ZarrCodecs.Decode("crc32c", list, list.Length);
        }

        int entry =
            BytesOfIndexEntry
            * index.Zip(shards.Chunks).Aggregate(0, (flat, axis) => flat * axis.Second + axis.First % axis.Second);
        long offset = BitConverter.ToInt64(list, entry);
        return offset < 0 ? null : keys.Read(key, offset, BitConverter.ToInt64(list, entry + sizeof(long)));
    }
}
