namespace PPSuite.Formats.NetCdf;

/// <summary>A variable's values in a NetCDF file.</summary>
internal sealed class NcArray(NcFile file, int id, NcDimension[] dimensions) : IStoredArray
{
    private const long ValuesWorthCaching = 4_000_000;
    private const int ChunksCached = 16;
    private const int LeastCacheBytes = 16 << 20;
    private const int UsualMostCacheBytes = 256 << 20;

    /// <summary>HDF5 asks for a prime.</summary>
    private const int CacheSlots = 10_007;
    private const int Chunked = 0;

    private int _cachedOpening;

    public void Read(long[] start, long[] count, Span<double> into)
    {
        lock (NcLibrary.Gate)
        {
            file.Check(NcLibrary.nc_get_vara_double(Prepared(), id, start, count, into));
        }
    }

    public void Read(long[] start, long[] count, Span<float> into)
    {
        lock (NcLibrary.Gate)
        {
            file.Check(NcLibrary.nc_get_vara_float(Prepared(), id, start, count, into));
        }
    }

    public string[] Strings(int count)
    {
        var pointers = new nint[count];
        lock (NcLibrary.Gate)
        {
            file.Check(NcLibrary.nc_get_var_string(file.Id, id, pointers));
            return NcFile.TakeStrings(pointers);
        }
    }

    public byte[] Letters(int count)
    {
        var bytes = new byte[count];
        lock (NcLibrary.Gate)
        {
            file.Check(NcLibrary.nc_get_var_text(file.Id, id, bytes));
        }

        return bytes;
    }

    /// <summary>
    /// Makes room for large compressed chunks, which would otherwise be unpacked again for every read.
    /// </summary>
    private int Prepared()
    {
        int fileId = file.Id;
        var chunks = new long[dimensions.Length + 1];
        if (
            _cachedOpening != file.Openings
            && NcDimension.SizeOf(dimensions) > ValuesWorthCaching
            && NcLibrary.nc_inq_var_chunking(fileId, id, out int storage, chunks) == 0
            && storage == Chunked
        )
        {
            double bytes = sizeof(float) * chunks[..^1].Aggregate(1.0, (size, length) => size * length);
            long room = (long)
                Math.Clamp(ChunksCached * bytes, LeastCacheBytes, Math.Max(UsualMostCacheBytes, 2 * bytes));
            file.Check(NcLibrary.nc_set_var_chunk_cache(fileId, id, room, CacheSlots, preemption: 0.75f));
        }

        _cachedOpening = file.Openings;
        return fileId;
    }
}
