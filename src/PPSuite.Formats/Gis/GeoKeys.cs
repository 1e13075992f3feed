using PPSuite.Formats.Geometries;

namespace PPSuite.Formats.Gis;

/// <summary>A projection as the keys of GeoTIFF 1.1 (OGC 19-008r4) state it. The numbers are that standard's.</summary>
internal sealed class GeoKeys
{
    public const int DirectoryTag = 34735;
    public const int NumbersTag = 34736;

    private const int UserDefined = 32767;
    private const int Metre = 9001;
    private const int Degree = 9102;
    private const int Wgs84 = 4326;
    private const int Greenwich = 8901;
    private const int PixelIsArea = 1;
    private const int Projected = 1;
    private const int Geographic = 2;

    private readonly SortedDictionary<Key, int> _codes = new() { [Key.RasterType] = PixelIsArea };
    private readonly SortedDictionary<Key, double> _numbers = [];

    private enum Key
    {
        ModelType = 1024,
        RasterType = 1025,
        GeodeticSystem = 2048,
        Datum = 2050,
        PrimeMeridian = 2051,
        AngularUnits = 2054,
        Ellipsoid = 2056,
        SemiMajorAxis = 2057,
        SemiMinorAxis = 2058,
        ProjectedSystem = 3072,
        Projection = 3074,
        Method = 3075,
        LinearUnits = 3076,
        FirstParallel = 3078,
        SecondParallel = 3079,
        OriginLongitude = 3080,
        OriginLatitude = 3081,
        FalseOriginLongitude = 3084,
        FalseOriginLatitude = 3085,
        CentreLongitude = 3088,
        CentreLatitude = 3089,
        PoleLongitude = 3095,
    }

    private enum Method
    {
        Mercator = 7,
        LambertConformal = 8,
        LambertAzimuthal = 10,
        PolarStereographic = 15,
    }

    /// <summary>The values of the keys that are numbers, for <see cref="NumbersTag"/>.</summary>
    public double[] Numbers => [.. _numbers.Values];

    /// <summary>
    /// A header, and then four numbers for each key: its id, where its value is, a count, and that value or its place.
    /// </summary>
    public short[] Directory
    {
        get
        {
            IEnumerable<int[]> codes = _codes.Select(code => new[] { (int)code.Key, 0, 1, code.Value });
            IEnumerable<int[]> numbers = _numbers.Keys.Select((key, place) => new[] { (int)key, NumbersTag, 1, place });
            int[][] entries =
            [
                [1, 1, 0, _codes.Count + _numbers.Count],
                .. codes.Concat(numbers).OrderBy(entry => entry[0]),
            ];
            return [.. entries.SelectMany(entry => entry, (_, number) => unchecked((short)number))];
        }
    }

    /// <summary>Null for a projection that has no keys, as a rotated pole has none.</summary>
    public static GeoKeys? Of(Projection projection) =>
        projection switch
        {
            LatitudeLongitude => InDegrees(),
            LambertConformal lambert => InMetres(
                Method.LambertConformal,
                lambert.Earth,
                (Key.FirstParallel, lambert.FirstParallel),
                (Key.SecondParallel, lambert.SecondParallel),
                (Key.FalseOriginLongitude, Position.Wrap(lambert.Meridian)),
                (Key.FalseOriginLatitude, lambert.OriginLatitude)
            ),
            PolarStereographic polar => InMetres(
                Method.PolarStereographic,
                polar.Earth,
                (Key.OriginLatitude, polar.TrueLatitude),
                (Key.PoleLongitude, Position.Wrap(polar.Meridian))
            ),
            Mercator mercator => InMetres(
                Method.Mercator,
                mercator.Earth,
                (Key.FirstParallel, mercator.TrueLatitude),
                (Key.OriginLongitude, Position.Wrap(mercator.Meridian))
            ),
            LambertAzimuthal azimuthal => InMetres(
                Method.LambertAzimuthal,
                azimuthal.Earth,
                (Key.CentreLatitude, azimuthal.Centre.Latitude),
                (Key.CentreLongitude, Position.Wrap(azimuthal.Centre.Longitude))
            ),
            _ => null,
        };

    private static GeoKeys InDegrees()
    {
        var keys = new GeoKeys();
        keys._codes[Key.ModelType] = Geographic;
        keys._codes[Key.GeodeticSystem] = Wgs84;
        return keys;
    }

    private static GeoKeys InMetres(Method method, Earth earth, params (Key Key, double Value)[] parameters)
    {
        var keys = new GeoKeys();
        foreach (Key key in (Key[])[Key.GeodeticSystem, Key.Datum, Key.Ellipsoid, Key.ProjectedSystem, Key.Projection])
        {
            keys._codes[key] = UserDefined;
        }

        keys._codes[Key.ModelType] = Projected;
        keys._codes[Key.PrimeMeridian] = Greenwich;
        keys._codes[Key.AngularUnits] = Degree;
        keys._codes[Key.LinearUnits] = Metre;
        keys._codes[Key.Method] = (int)method;
        keys._numbers[Key.SemiMajorAxis] = earth.Major;
        keys._numbers[Key.SemiMinorAxis] = earth.Minor;
        foreach ((Key key, double value) in parameters)
        {
            keys._numbers[key] = value;
        }

        return keys;
    }
}
