using System.Runtime.InteropServices;
using System.Text;

namespace PPSuite.Formats;

internal sealed record NcDimension(string Name, int Length);

/// <summary>The attributes of a variable or a file.</summary>
internal sealed class NcAttributes(Dictionary<string, object> values)
{
    /// <summary>Empty where there is no such text.</summary>
    public string this[string name] => values.GetValueOrDefault(name) as string ?? "";

    public bool Has(string name) => values.ContainsKey(name);

    public double[] Numbers(string name) => values.GetValueOrDefault(name) as double[] ?? [];

    public double? Number(string name) => Numbers(name) is [var first, ..] ? first : null;
}

/// <summary>A NetCDF file to read. Only a few are open at a time, so a catalog may hold thousands.</summary>
internal sealed class NcFile : IDisposable
{
    private const int MostOpen = 16;
    private static readonly LinkedList<NcFile> Open = new();

    private readonly InputFile _file;
    private int _id;

    public NcFile(InputFile file)
    {
        _file = file;
        ClassicLayout.RequireWhole(file);
        lock (NetCdf.Gate)
        {
            Check(NetCdf.nc_inq_nvars(Id, out int count));
            Attributes = ReadAttributes(-1);
            Variables = [.. Enumerable.Range(0, count).Select(ReadVariable)];
            HasGroups = NetCdf.nc_inq_grps(Id, out int groups, 0) == 0 && groups > 0;
        }
    }

    public string Name => _file.Name;

    public NcAttributes Attributes { get; }

    public IReadOnlyList<NcVariable> Variables { get; }

    public bool HasGroups { get; }

    /// <summary>How many times it was opened. Settings of the library last only as long as this stays the same.</summary>
    public int Openings { get; private set; }

    /// <summary>Valid only while the gate is held.</summary>
    public int Id
    {
        get
        {
            if (Open.First?.Value != this)
            {
                if (!Open.Remove(this))
                {
                    (Open.Count >= MostOpen ? Open.Last!.Value : null)?.Dispose();
                    Check(NetCdf.nc_open(_file.Path, 0, out _id));
                    Openings++;
                }

                Open.AddFirst(this);
            }

            return _id;
        }
    }

    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        bytes = bytes.IndexOf((byte)0) is var end and >= 0 ? bytes[..end] : bytes;
        return (System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes).Trim();
    }

    public static string[] TakeStrings(nint[] pointers)
    {
        string[] texts = [.. pointers.Select(pointer => Marshal.PtrToStringUTF8(pointer)?.Trim() ?? "")];
        _ = NetCdf.nc_free_string(pointers.Length, pointers);
        return texts;
    }

    public NcVariable? Find(string name) => Variables.FirstOrDefault(variable => variable.Name == name);

    public void Check(int code)
    {
        if (code != 0)
        {
            throw new InputException($"{Name}: it cannot be read as NetCDF ({NetCdf.Explain(code)}). It may be cut short or still being written; fetch it again.");
        }
    }

    public void Dispose()
    {
        lock (NetCdf.Gate)
        {
            _ = Open.Remove(this) ? NetCdf.nc_close(_id) : 0;
        }
    }

    private NcVariable ReadVariable(int id)
    {
        (byte[] name, int[] dimensions) = (new byte[NetCdf.LongestName], new int[1024]);
        Check(NetCdf.nc_inq_var(Id, id, name, out int type, out int rank, dimensions, out _));
        return new(this, id, Decode(name), type, [.. dimensions.Take(rank).Select(ReadDimension)], ReadAttributes(id));
    }

    private NcDimension ReadDimension(int id)
    {
        var name = new byte[NetCdf.LongestName];
        Check(NetCdf.nc_inq_dim(Id, id, name, out long length));
        return length <= Limits.PointsInField
            ? new(Decode(name), (int)length)
            : throw new InputException($"{Name}: the dimension {Decode(name)} has the length {length:N0}, and the limit is {Limits.PointsInField:N0}. Split the file.");
    }

    private NcAttributes ReadAttributes(int variable)
    {
        var values = new Dictionary<string, object>();
        Check(NetCdf.nc_inq_varnatts(Id, variable, out int count));
        for (int index = 0; index < count; index++)
        {
            var bytes = new byte[NetCdf.LongestName];
            Check(NetCdf.nc_inq_attname(Id, variable, index, bytes));
            string name = Decode(bytes);
            if (NetCdf.nc_inq_att(Id, variable, name, out int type, out long length) != 0 || type > NetCdf.String)
            {
                continue;
            }

            (byte[] text, nint[] texts, double[] numbers) = (new byte[length], new nint[type == NetCdf.String ? length : 0], new double[length]);
            Check(type == NetCdf.Char ? NetCdf.nc_get_att_text(Id, variable, name, text)
                : type == NetCdf.String ? NetCdf.nc_get_att_string(Id, variable, name, texts) : NetCdf.nc_get_att_double(Id, variable, name, numbers));
            values[name] = type == NetCdf.Char ? Decode(text) : type == NetCdf.String ? string.Join(' ', TakeStrings(texts)) : numbers;
        }

        return new(values);
    }
}
