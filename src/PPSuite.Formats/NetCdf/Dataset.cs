namespace PPSuite.Formats.NetCdf;

/// <summary>Named arrays with dimensions and attributes: a NetCDF file or a Zarr store.</summary>
internal abstract class Dataset(string name) : IDisposable
{
    public string Name => name;

    public NcAttributes Attributes { get; protected init; } = new([]);
    public IReadOnlyList<NcVariable> Variables { get; protected init; } = [];
    public bool HasGroups { get; protected init; }

    public NcVariable? Find(string variable) => Variables.FirstOrDefault(each => each.Name == variable);

    public abstract void Dispose();
}

/// <summary>A variable's values as they are stored, neither masked nor unpacked.</summary>
internal interface IStoredArray
{
    void Read(long[] start, long[] count, Span<double> into);

    void Read(long[] start, long[] count, Span<float> into);

    string[] Strings(int count);

    byte[] Letters(int count);
}
