using System.Text;

namespace PPSuite.Formats;

/// <summary>Writes a NetCDF-4 file. An attribute is text, a number or numbers; a null one is left out.</summary>
internal sealed class NcWriter : IDisposable
{
    public const int Global = -1;
    private const int NetCdf4 = 0x1000;

    public static readonly (string, object?)[] TimeUnits = [("units", "seconds since 1970-01-01 00:00:00"), ("calendar", "proleptic_gregorian")];

    private readonly string _path;
    private int _id;
    private bool _isOpen;

    public NcWriter(string path)
    {
        _path = Path.GetFullPath(path);
        Call(() => NetCdf.nc_create(_path, NetCdf4, out _id));
        _isOpen = true;
    }

    public static double Seconds(DateTime time) => (time - DateTime.UnixEpoch).TotalSeconds;

    public int Dimension(string name, long length)
    {
        int dimension = 0;
        Call(() => NetCdf.nc_def_dim(_id, name, length, out dimension));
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
    public int Identifiers(string name, string[] ids)
    {
        int dimension = Dimension(name, ids.Length), variable = Define(name, NetCdf.String, [dimension]);
        Describe(variable, [("cf_role", "timeseries_id"), ("long_name", "station id")]);
        Call(() => NetCdf.nc_put_var_string(_id, variable, ids));
        return dimension;
    }

    public void Constant(string name, int[] dimensions, double[] values, (string, object?)[] attributes, bool whole = false)
    {
        int variable = Define(name, whole ? NetCdf.Int : NetCdf.Double, dimensions);
        Describe(variable, attributes);
        Call(() => NetCdf.nc_put_var_double(_id, variable, values));
    }

    /// <returns>A compressed variable of floats, for <see cref="Put"/>.</returns>
    public int Data(string name, int[] dimensions, long[] chunks, (string, object?)[] attributes)
    {
        int variable = Define(name, NetCdf.Float, dimensions);
        Call(() => NetCdf.nc_def_var_chunking(_id, variable, 0, chunks));
        Call(() => NetCdf.nc_def_var_deflate(_id, variable, 1, 1, 1));
        Call(() => NetCdf.nc_def_var_fill(_id, variable, 0, float.NaN));
        Describe(variable, attributes);
        return variable;
    }

    public void Put(int variable, long[] start, long[] count, float[] values) => Call(() => NetCdf.nc_put_vara_float(_id, variable, start, count, values));

    public void Describe(int variable, (string Name, object? Value)[] attributes)
    {
        foreach ((string name, object? value) in attributes)
        {
            Call(() => value switch
            {
                string text => NetCdf.nc_put_att_text(_id, variable, name, Encoding.UTF8.GetByteCount(text), Encoding.UTF8.GetBytes(text)),
                double number => NetCdf.nc_put_att_double(_id, variable, name, NetCdf.Double, 1, [number]),
                double[] numbers => NetCdf.nc_put_att_double(_id, variable, name, NetCdf.Double, numbers.Length, numbers),
                _ => 0,
            });
        }
    }

    public void Close()
    {
        _isOpen = false;
        Call(() => NetCdf.nc_close(_id));
    }

    public void Dispose()
    {
        lock (NetCdf.Gate)
        {
            _ = _isOpen ? NetCdf.nc_close(_id) : 0;
            _isOpen = false;
        }
    }

    private int Define(string name, int type, int[] dimensions)
    {
        int variable = 0;
        string legal = string.Concat(name.Select(c => char.IsLetterOrDigit(c) || c is '.' or '-' ? c : '_'));
        Call(() => NetCdf.nc_def_var(_id, legal, type, dimensions.Length, dimensions, out variable));
        return variable;
    }

    private void Call(Func<int> call)
    {
        lock (NetCdf.Gate)
        {
            if (call() is var code and not 0)
            {
                throw new IOException($"{_path}: it cannot be written ({NetCdf.Explain(code)}). Check the folder's free space and permissions.");
            }
        }
    }
}
