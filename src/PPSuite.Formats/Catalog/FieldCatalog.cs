using PPSuite.Formats.Delimited;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Grib;
using PPSuite.Formats.NetCdf;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Catalog;

/// <summary>The fields of some files, indexed from their headers. Equal geometries are one object.</summary>
internal sealed class FieldCatalog : IDisposable
{
    private readonly List<IDisposable> _owned = [];
    private readonly List<Field> _fields = [];
    private readonly List<Geometry> _geometries = [];
    private readonly List<string> _files = [];
    private readonly Dictionary<Geometry, Geometry> _settled = [];
    private readonly GribReader _grib;

    public FieldCatalog(ReadOptions options)
    {
        Options = options;
        _grib = new(options);
    }

    public ReadOptions Options { get; }

    public IReadOnlyList<Field> Fields => _fields;

    public IReadOnlyList<Geometry> Geometries => _geometries;

    public IReadOnlyList<string> Files => _files;

    public HashSet<Role> Roles { get; } = [];

    public static FieldCatalog Open(IEnumerable<string> patterns, ReadOptions options)
    {
        var catalog = new FieldCatalog(options);
        try
        {
            foreach (string path in InputPaths.Expand(patterns))
            {
                catalog.Add(InputFile.Open(path));
            }

            return catalog;
        }
        catch
        {
            catalog.Dispose();
            throw;
        }
    }

    /// <summary>Takes over the file, and adds its fields.</summary>
    public void Add(InputFile file)
    {
        _owned.Add(file);
        _files.Add(file.Name);
        foreach (Field field in Read(file))
        {
            field.Geometry = Settle(field.Geometry);
            if (
                field is { Type.Statistic: Statistic.Sum, Time: { Window: null, Valid: not null } }
                && Options.SumWindow is { } stated
            )
            {
                field.Time = field.Time with { Window = WindowOf(field.Time, stated) };
            }

            _fields.Add(field);
            Roles.Add(field.Type.Role);
        }
    }

    public void Dispose()
    {
        _owned.Reverse();
        foreach (IDisposable owned in _owned)
        {
            owned.Dispose();
        }

        _owned.Clear();
    }

    /// <summary>The window that --sum-window means for a sum at some time.</summary>
    private static TimeSpan WindowOf(FieldTime time, string stated)
    {
        TimeSpan sinceMidnight = time.Valid!.Value.TimeOfDay;
        return stated switch
        {
            "run" => time.Lead,
            "day" => sinceMidnight == TimeSpan.Zero ? TimeSpan.FromDays(1) : sinceMidnight,
            _ => Durations.Parse(stated),
        };
    }

    private IEnumerable<Field> Read(InputFile file)
    {
        switch (file.Format)
        {
            case FileFormat.Grib:
                return _grib.Read(file);
            case FileFormat.NetCdf:
                var reader = new NetCdfReader(file, Options);
                _owned.Add(reader);
                return reader.Read();
            case FileFormat.Text:
                return ForecastTable.Read(new TextFile(file, Options), Options);
            default:
                throw new InputException(
                    $"{file.Name}: this is BUFR, which holds observations. "
                        + "Forecasts are read from GRIB, NetCDF and tables."
                );
        }
    }

    private Geometry Settle(Geometry geometry)
    {
        if (!_settled.TryGetValue(geometry, out Geometry? settled))
        {
            Geometry located =
                geometry is UnknownGrid && Options.Coordinates is { } path
                    ? CoordinatesFile.Read(path, geometry, Options)
                    : geometry;
            settled = _geometries.Find(known => known.Matches(located));
            if (settled is null)
            {
                settled = located;
                _geometries.Add(located);
            }

            _settled[geometry] = settled;
        }

        return settled;
    }
}
