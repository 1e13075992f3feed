using System.Text;

namespace PPSuite.Formats.NetCdf;

/// <summary>Writes a NetCDF-4 file.</summary>
internal sealed class NcWriter : DatasetWriter
{
    private const int NetCdf4 = 0x1000;
    private const int ChunksCached = 2;
    private const int CacheSlots = 101;

    private readonly string _path;
    private int _id;
    private bool _isOpen;

    public NcWriter(string path)
    {
        _path = Path.GetFullPath(path);
        Call(() => NcLibrary.nc_create(_path, NetCdf4, out _id));
        _isOpen = true;
    }

    public override int Dimension(string name, long length)
    {
        int dimension = 0;
        Call(() => NcLibrary.nc_def_dim(_id, name, length, out dimension));
        return dimension;
    }

    public override void Constant(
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

    public override int Data(string name, int[] dimensions, long[] chunks, (string, object?)[] attributes)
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

    public override void Put(int variable, long[] start, long[] count, float[] values) =>
        Call(() => NcLibrary.nc_put_vara_float(_id, variable, start, count, values));

    public override void Describe(int variable, (string Name, object? Value)[] attributes)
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
                    float[] numbers => NcLibrary.nc_put_att_double(
                        _id,
                        variable,
                        name,
                        NcLibrary.Float,
                        numbers.Length,
                        Array.ConvertAll(numbers, number => (double)number)
                    ),
                    _ => 0,
                }
            );
        }
    }

    public override void Close()
    {
        _isOpen = false;
        Call(() => NcLibrary.nc_close(_id));
    }

    public override void Dispose()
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

    protected override int Texts(string name, int dimension, string[] texts)
    {
        int variable = Define(name, NcLibrary.String, [dimension]);
        Call(() => NcLibrary.nc_put_var_string(_id, variable, texts));
        return variable;
    }

    private int Define(string name, int type, int[] dimensions)
    {
        int variable = 0;
        Call(() => NcLibrary.nc_def_var(_id, LegalName(name), type, dimensions.Length, dimensions, out variable));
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
