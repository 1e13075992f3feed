using System.Text;

namespace PPSuite.Formats.NetCdf;

/// <summary>Writes a NetCDF-4 file. An attribute is text, a number or numbers; a null one is left out.</summary>
internal sealed class NcWriter : IDisposable
{
    public const int Global = -1;
    private const int NetCdf4 = 0x1000;
    private const int ChunksCached = 2;
    private const int CacheSlots = 101;

    public static readonly (string, object?)[] TimeUnits =
    [
        ("units", "seconds since 1970-01-01 00:00:00"),
        ("calendar", "proleptic_gregorian"),
    ];

    private readonly string _path;
    private int _id;
    private bool _isOpen;

    public NcWriter(string path)
    {
        _path = Path.GetFullPath(path);
        Call(() => NcLibrary.nc_create(_path, NetCdf4, out _id));
        _isOpen = true;
    }

    public static double Seconds(DateTime time) => (time - DateTime.UnixEpoch).TotalSeconds;

    public int Dimension(string name, long length)
    {
        int dimension = 0;
        Call(() => NcLibrary.nc_def_dim(_id, name, length, out dimension));
        return dimension;
    }

    /// <returns>The dimension.</returns>
    public int Coordinate(string name, double[] values, (string, object?)[] attributes, bool whole = false)
    {
        int dimension = Dimension(name, values.Length);
        Constant(name, [dimension], values, attributes, whole);
        return dimension;
    }

    /// <returns>The dimension.</returns>
    public int Identifiers(string along, string name, string[] ids)
    {
        int dimension = Dimension(along, ids.Length);
        int variable = Define(name, NcLibrary.String, [dimension]);
        Describe(variable, [("cf_role", "timeseries_id"), ("long_name", "station id")]);
        Call(() => NcLibrary.nc_put_var_string(_id, variable, ids));
        return dimension;
    }

    public void Constant(
        string name,
        int[] dimensions,
        double[] values,
        (string, object?)[] attributes,
        bool whole = false
    )
    {
        int variable = Define(name, whole ? NcLibrary.Int : NcLibrary.Double, dimensions);
        Describe(variable, attributes);
        Call(() => NcLibrary.nc_put_var_double(_id, variable, values));
    }

    /// <returns>A compressed variable of floats, for <see cref="Put"/>.</returns>
    public int Data(string name, int[] dimensions, long[] chunks, (string, object?)[] attributes)
    {
        int variable = Define(name, NcLibrary.Float, dimensions);
        Call(() => NcLibrary.nc_def_var_chunking(_id, variable, storage: 0, chunks));
        Call(() => NcLibrary.nc_def_var_deflate(_id, variable, shuffle: 1, deflate: 1, level: 1));
        Call(() => NcLibrary.nc_def_var_fill(_id, variable, noFill: 0, float.NaN));

        // Chunks are filled one after another, so the library's usual cache would only hold finished ones.
        long room = ChunksCached * chunks.Aggregate((long)sizeof(float), (size, length) => size * length);
        Call(() => NcLibrary.nc_set_var_chunk_cache(_id, variable, room, CacheSlots, preemption: 1));
        Describe(variable, attributes);
        return variable;
    }

    public void Put(int variable, long[] start, long[] count, float[] values) =>
        Call(() => NcLibrary.nc_put_vara_float(_id, variable, start, count, values));

    public void Describe(int variable, (string Name, object? Value)[] attributes)
    {
        foreach ((string name, object? value) in attributes)
        {
            Call(() =>
                value switch
                {
                    string text => NcLibrary.nc_put_att_text(
                        _id,
                        variable,
                        name,
                        Encoding.UTF8.GetByteCount(text),
                        Encoding.UTF8.GetBytes(text)
                    ),
                    double number => NcLibrary.nc_put_att_double(_id, variable, name, NcLibrary.Double, 1, [number]),
                    double[] numbers => NcLibrary.nc_put_att_double(
                        _id,
                        variable,
                        name,
                        NcLibrary.Double,
                        numbers.Length,
                        numbers
                    ),
                    _ => 0,
                }
            );
        }
    }

    public void Close()
    {
        _isOpen = false;
        Call(() => NcLibrary.nc_close(_id));
    }

    public void Dispose()
    {
        lock (NcLibrary.Gate)
        {
            if (_isOpen)
            {
                _ = NcLibrary.nc_close(_id);
            }

            _isOpen = false;
        }
    }

    private int Define(string name, int type, int[] dimensions)
    {
        int variable = 0;
        string legal = string.Concat(name.Select(c => char.IsLetterOrDigit(c) || c is '.' or '-' ? c : '_'));
        Call(() => NcLibrary.nc_def_var(_id, legal, type, dimensions.Length, dimensions, out variable));
        return variable;
    }

    private void Call(Func<int> call)
    {
        lock (NcLibrary.Gate)
        {
            int code = call();
            if (code != 0)
            {
                throw new IOException(
                    $"{_path}: it cannot be written ({NcLibrary.Explain(code)}). "
                        + "Check the folder's free space and permissions."
                );
            }
        }
    }
}
