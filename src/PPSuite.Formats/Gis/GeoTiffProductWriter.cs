using System.Runtime.InteropServices;
using System.Xml.Linq;
using BitMiracle.LibTiff.Classic;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;

namespace PPSuite.Formats.Gis;

/// <summary>GeoTIFF with north at the top, and a band of floats for each layer at each time.</summary>
internal sealed class GeoTiffProductWriter : IProductWriter
{
    private const int MostBands = 32_767;
    private const long MostBytesInPlainTiff = 3_500_000_000;
    private const TiffTag PixelScale = (TiffTag)33550;
    private const TiffTag TiePoint = (TiffTag)33922;
    private const TiffTag GdalMetadata = (TiffTag)42112;
    private const TiffTag GdalNoData = (TiffTag)42113;

    private readonly string _path;
    private readonly Tiff _file;
    private readonly RectangularGrid _grid;
    private readonly Band[] _bands;

    /// <summary>The grid's columns from west to east, and its rows from north to south.</summary>
    private readonly int[] _columns;
    private readonly int[] _rows;
    private int _bandsWritten;

    static GeoTiffProductWriter() => Tiff.SetErrorHandler(new Silence());

    public GeoTiffProductWriter(string path, ProductLayout[] layouts)
    {
        _path = path;
        _grid = (RectangularGrid)layouts[0].Geometry;
        _bands = BandsOf(layouts);
        double[] eastings = EastingsOf(_grid);
        _columns = [.. Enumerable.Range(0, _grid.X.Count).OrderBy(column => eastings[column])];
        _rows = [.. Enumerable.Range(0, _grid.Y.Count).OrderByDescending(row => _grid.Y.Values[row])];
        bool isBig = (long)sizeof(float) * _grid.Count * _bands.Length > MostBytesInPlainTiff;
        _file = Tiff.Open(path, isBig ? "w8" : "w") ?? throw NotWritten();
        DescribeImage();
        DescribePlace(eastings[_columns[0]], _grid.Y.Values[_rows[0]]);
        _file.SetField(GdalNoData, "nan");
        _file.SetField(GdalMetadata, Metadata(layouts[0]));
    }

    /// <summary>Refuses what GeoTIFF has no form for.</summary>
    public static void Check(string path, ProductLayout[] layouts)
    {
        if (
            layouts[0].Geometry
                is not RectangularGrid { X: { IsEven: true, Count: > 1 }, Y: { IsEven: true, Count: > 1 } } grid
            || GeoKeys.Of(grid.Projection) is null
        )
        {
            throw new InputException(
                $"{path}: GeoTIFF needs an evenly spaced grid with no rotated pole, and this is "
                    + $"[{layouts[0].Geometry.Description}]. Choose one with --regrid, or write .nc."
            );
        }

        long bands = ProductLayer
            .AllOf(layouts)
            .Sum(layer => (long)layer.Layout.Cycles.Count * (layer.Layout.OwnLeads ?? layer.Layout.Leads).Count);
        if (bands > MostBands)
        {
            throw new InputException(
                $"{path} would have {bands:N0} bands, and may have {MostBands:N0}. Choose fewer cycles or members."
            );
        }
    }

    public void Write(int cycle, int lead, IReadOnlyList<float[]> parts)
    {
        while (_bandsWritten < _bands.Length && _bands[_bandsWritten].At.CompareTo((cycle, lead)) <= 0)
        {
            Band band = _bands[_bandsWritten];
            WriteBand(band.At == (cycle, lead) ? band.Layer.In(parts) : []);
        }
    }

    public void Finish()
    {
        while (_bandsWritten < _bands.Length)
        {
            WriteBand([]);
        }

        if (!_file.WriteDirectory())
        {
            throw NotWritten();
        }

        _file.Dispose();
    }

    public void Dispose() => _file.Dispose();

    private static Band[] BandsOf(ProductLayout[] layouts)
    {
        ProductLayer[] layers = ProductLayer.AllOf(layouts);
        List<Band> bands = [];
        for (int cycle = 0; cycle < layouts[0].Cycles.Count; cycle++)
        {
            foreach ((int lead, TimeSpan span) in layouts[0].Leads.Index())
            {
                IEnumerable<ProductLayer> present = layers.Where(layer =>
                    layer.Layout.OwnLeads?.Contains(span) != false
                );
                bands.AddRange(present.Select(layer => new Band(layer, (cycle, lead))));
            }
        }

        return [.. bands];
    }

    /// <summary>Maps expect longitudes from -180, so a global grid is turned, and one beyond 180 is moved.</summary>
    private static double[] EastingsOf(RectangularGrid grid)
    {
        double west = grid.X.Values.Min();
        bool isClosed =
            grid.X.Wraps && Math.Abs(grid.X.Count * Math.Abs(grid.X.Step) - 360) < Math.Abs(grid.X.Step) / 2;
        double shift = grid.Projection.IsAngular ? Position.Wrap(west) - west : 0;
        return [.. grid.X.Values.Select(value => isClosed ? Position.Wrap(value) : value + shift)];
    }

    private IOException NotWritten() =>
        new($"{_path}: it cannot be written. Check the folder's free space and permissions.");

    private void DescribeImage()
    {
        _file.SetField(TiffTag.IMAGEWIDTH, _columns.Length);
        _file.SetField(TiffTag.IMAGELENGTH, _rows.Length);
        _file.SetField(TiffTag.ROWSPERSTRIP, _rows.Length);
        _file.SetField(TiffTag.SAMPLESPERPIXEL, _bands.Length);
        _file.SetField(TiffTag.BITSPERSAMPLE, 8 * sizeof(float));
        _file.SetField(TiffTag.SAMPLEFORMAT, SampleFormat.IEEEFP);
        _file.SetField(TiffTag.PLANARCONFIG, PlanarConfig.SEPARATE);
        _file.SetField(TiffTag.PHOTOMETRIC, Photometric.MINISBLACK);
        _file.SetField(TiffTag.COMPRESSION, Compression.ADOBE_DEFLATE);
        _file.SetField(TiffTag.ZIPQUALITY, 1);
        if (_bands.Length > 1)
        {
            _file.SetField(TiffTag.EXTRASAMPLES, _bands.Length - 1, new short[_bands.Length - 1]);
        }
    }

    private void DescribePlace(double west, double north)
    {
        static TiffFieldInfo Field(TiffTag tag, TiffType type) =>
            new(tag, -1, -1, type, FieldBit.Custom, okToChange: true, passCount: type != TiffType.ASCII, $"{tag}");

        const TiffTag Directory = (TiffTag)GeoKeys.DirectoryTag;
        const TiffTag Numbers = (TiffTag)GeoKeys.NumbersTag;
        TiffFieldInfo[] fields =
        [
            Field(PixelScale, TiffType.DOUBLE),
            Field(TiePoint, TiffType.DOUBLE),
            Field(Directory, TiffType.SHORT),
            Field(Numbers, TiffType.DOUBLE),
            Field(GdalMetadata, TiffType.ASCII),
            Field(GdalNoData, TiffType.ASCII),
        ];
        _file.MergeFieldInfo(fields, fields.Length);

        double width = Math.Abs(_grid.X.Step);
        double height = Math.Abs(_grid.Y.Step);
        double[] scale = [width, height, 0];
        double[] topLeftCorner = [0, 0, 0, west - width / 2, north + height / 2, 0];
        GeoKeys keys = GeoKeys.Of(_grid.Projection)!;
        _file.SetField(PixelScale, scale.Length, scale);
        _file.SetField(TiePoint, topLeftCorner.Length, topLeftCorner);
        _file.SetField(Directory, keys.Directory.Length, keys.Directory);
        if (keys.Numbers.Length > 0)
        {
            _file.SetField(Numbers, keys.Numbers.Length, keys.Numbers);
        }
    }

    /// <summary>GDAL's own tag, which gives each band a name, units and times. It holds only ASCII.</summary>
    private string Metadata(ProductLayout first)
    {
        // GDAL takes the escapes off an item's text twice.
        static XElement Item(string name, string value, int? band = null, string? role = null) =>
            new(
                "Item",
                new XAttribute("name", name),
                band is null ? null : new XAttribute("sample", band),
                role is null ? null : new XAttribute("role", role),
                string.Concat(
                    Text.Printable(value)
                        .EnumerateRunes()
                        .Select(letter => letter.Value is '&' or '<' or > 126 ? $"&#{letter.Value};" : $"{letter}")
                )
            );

        var items = new XElement("GDALMetadata", first.Attributes.Select(each => Item(each.Name, each.Value)));
        foreach ((int index, Band band) in _bands.Index())
        {
            DateTime cycle = first.Cycles[band.At.Cycle];
            string valid = Text.Time(cycle + first.Leads[band.At.Lead]);
            items.Add(
                Item("DESCRIPTION", $"{band.Layer.Name} {valid}", index, "description"),
                Item("UNITTYPE", band.Layer.Units, index, "unittype"),
                Item("reference_time", Text.Time(cycle), index),
                Item("valid_time", valid, index)
            );
        }

        return items.ToString(SaveOptions.DisableFormatting);
    }

    /// <summary>With no values, the band is missing everywhere.</summary>
    private void WriteBand(ReadOnlySpan<float> values)
    {
        var pixels = new byte[sizeof(float) * _grid.Count];
        Span<float> image = MemoryMarshal.Cast<byte, float>(pixels.AsSpan());
        int pixel = 0;
        foreach (int row in _rows)
        {
            foreach (int column in _columns)
            {
                image[pixel++] = values.IsEmpty ? float.NaN : values[row * _columns.Length + column];
            }
        }

        if (_file.WriteEncodedStrip(_bandsWritten++, pixels, pixels.Length) < 0)
        {
            throw NotWritten();
        }
    }

    private sealed record Band(ProductLayer Layer, (int Cycle, int Lead) At);

    /// <summary>The library would print what it also returns.</summary>
    private sealed class Silence : TiffErrorHandler
    {
        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args) { }

        public override void WarningHandler(Tiff tif, string method, string format, params object[] args) { }
    }
}
