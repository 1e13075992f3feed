namespace PPSuite.Formats.NetCdf;

/// <summary>
/// Writes variables on named dimensions, as NetCDF and Zarr hold them. An attribute is text, a number or numbers; a
/// null one is left out.
/// </summary>
internal abstract class DatasetWriter : IDisposable
{
    public const int Global = -1;

    public static readonly (string, object?)[] TimeUnits =
    [
        ("units", "seconds since 1970-01-01 00:00:00"),
        ("calendar", "proleptic_gregorian"),
    ];

    public static double Seconds(DateTime time) => (time - DateTime.UnixEpoch).TotalSeconds;

    public abstract int Dimension(string name, long length);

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
        Describe(Texts(name, dimension, ids), [("cf_role", "timeseries_id"), ("long_name", $"{along} id")]);
        return dimension;
    }

    public abstract void Constant(
        string name,
        int[] dimensions,
        double[] values,
        (string, object?)[] attributes,
        bool whole = false
    );

    /// <returns>A compressed variable of floats, for <see cref="Put"/>.</returns>
    public abstract int Data(string name, int[] dimensions, long[] chunks, (string, object?)[] attributes);

    public abstract void Put(int variable, long[] start, long[] count, float[] values);

    public abstract void Describe(int variable, (string Name, object? Value)[] attributes);

    public abstract void Close();

    public abstract void Dispose();

    protected static string LegalName(string name) =>
        string.Concat(name.Select(c => char.IsLetterOrDigit(c) || c is '.' or '-' ? c : '_'));

    /// <returns>The variable.</returns>
    protected abstract int Texts(string name, int dimension, string[] texts);
}
