using PPSuite.Formats.Geometries;
using PPSuite.Formats.Messages;

namespace PPSuite.Formats.Grib;

/// <summary>GRIB2's grid definition section for a grid that did not come from GRIB2.</summary>
internal static class GribGridSection
{
    // Code table 3.2, the shape of the Earth.
    private const int Grib1Sphere = 0;
    private const int GivenSphere = 1;
    private const int Grib1Ellipsoid = 2;
    private const int UsualSphere = 6;
    private const int GivenEllipsoid = 7;
    private const int MillidegreesInTurn = 360_000;

    public static byte[] FromGrib1(byte[] original)
    {
        // A local parameter or definition would stop the conversion, and only the grid is wanted.
        using CodesHandle source = CodesHandle.Of(original);
        using CodesHandle message = source.Clone();
        if (message.Long("localDefinitionNumber") is not null)
        {
            message["deleteLocalDefinition"] = 1;
        }

        // GRIB2 has no negative longitudes, and ecCodes does not turn these two.
        foreach (string key in new[] { "LoV", "orientationOfTheGrid" }.Where(key => message.Long(key) < 0))
        {
            message[key] += MillidegreesInTurn;
        }

        // ECMWF's 2 m temperature is a parameter that always converts.
        message["centre"] = 98;
        message["table2Version"] = 128;
        message["indicatorOfParameter"] = 167;
        message["indicatorOfTypeOfLevel"] = 1;
        message["timeRangeIndicator"] = 0;
        message["edition"] = 2;

        // The conversion takes GRIB2's usual radius, which would move the points of a projected grid.
        message["shapeOfTheEarth"] = source.Long("earthIsOblate") == 1 ? Grib1Ellipsoid : Grib1Sphere;
        return Grib2Sections.Split(message.Message.ToArray())[Grib2Sections.Grid];
    }

    public static byte[] From(Geometry geometry)
    {
        if (geometry is not RectangularGrid { X.IsEven: true, Y.IsEven: true } grid)
        {
            throw new InputException(
                geometry is StationSet
                    ? "Stations have no GRIB form. Write .nc or .csv, or pass --grid."
                    : $"This grid ({geometry.Description}) came from NetCDF and has no GRIB2 definition. "
                        + "Write .nc or .csv."
            );
        }

        using CodesHandle message = CodesHandle.FromSample("GRIB2");
        (int template, Earth earth) = grid.Projection switch
        {
            RotatedPole => (1, Earth.Sphere),
            Mercator mercator => (10, mercator.Earth),
            PolarStereographic polar => (20, polar.Earth),
            LambertConformal lambert => (30, lambert.Earth),
            LambertAzimuthal azimuthal => (140, azimuthal.Earth),
            _ => (0, Earth.Sphere),
        };
        message["gridDefinitionTemplateNumber"] = template;
        SetEarth(message, earth);
        message["Ni"] = grid.X.Count;
        message["Nj"] = grid.Y.Count;
        message["numberOfDataPoints"] = grid.Count;
        Scanning scanning = (grid.X.Step < 0 ? Scanning.Westward : 0) | (grid.Y.Step > 0 ? Scanning.Northward : 0);
        message["scanningMode"] = (long)scanning;
        message["resolutionAndComponentFlags"] = GridFlags.StepsAreGiven;
        SetExtent(message, grid);
        SetProjection(message, grid.Projection);
        return Grib2Sections.Split(message.Message.ToArray())[Grib2Sections.Grid];
    }

    private static void SetDegrees(CodesHandle message, string key, double value) =>
        message[key] = (long)Math.Round(value * 1e6);

    private static void SetLongitude(CodesHandle message, string key, double value) =>
        SetDegrees(message, key, (Math.Round(value, 6) % 360 + 360) % 360);

    private static void SetExtent(CodesHandle message, RectangularGrid grid)
    {
        bool isAngular = grid.Projection.IsAngular;
        Position first = isAngular ? new(grid.Y.Values[0], grid.X.Values[0]) : grid[0];
        Position last = isAngular ? new(grid.Y.Values[^1], grid.X.Values[^1]) : grid[grid.Count - 1];
        bool hasLastPoint = isAngular || grid.Projection is Mercator;
        SetDegrees(message, "latitudeOfFirstGridPoint", first.Latitude);
        SetLongitude(message, "longitudeOfFirstGridPoint", first.Longitude);
        if (hasLastPoint)
        {
            SetDegrees(message, "latitudeOfLastGridPoint", last.Latitude);
            SetLongitude(message, "longitudeOfLastGridPoint", last.Longitude);
        }

        // Steps are in millionths of a degree, or in millimetres.
        double factor = isAngular ? 1e6 : 1e3;
        message[hasLastPoint ? "Di" : "Dx"] = (long)Math.Round(Math.Abs(grid.X.Step) * factor);
        message[hasLastPoint ? "Dj" : "Dy"] = (long)Math.Round(Math.Abs(grid.Y.Step) * factor);
    }

    private static void SetProjection(CodesHandle message, Projection projection)
    {
        void Degrees(string key, double value) => SetDegrees(message, key, value);
        void Longitude(string key, double value) => SetLongitude(message, key, value);

        switch (projection)
        {
            case RotatedPole rotated:
                Degrees("latitudeOfSouthernPole", rotated.SouthPoleLatitude);
                Longitude("longitudeOfSouthernPole", rotated.SouthPoleLongitude);
                break;
            case Mercator mercator:
                Degrees("LaD", mercator.TrueLatitude);
                break;
            case PolarStereographic polar:
                Degrees("LaD", polar.TrueLatitude);
                Longitude("orientationOfTheGrid", polar.Meridian);
                message["projectionCentreFlag"] = polar.TrueLatitude < 0 ? GridFlags.SouthPole : 0;
                break;
            case LambertConformal lambert:
                Degrees("LaD", lambert.FirstParallel);
                Degrees("Latin1", lambert.FirstParallel);
                Degrees("Latin2", lambert.SecondParallel);
                Longitude("LoV", lambert.Meridian);
                message["projectionCentreFlag"] = lambert.FirstParallel < 0 ? GridFlags.SouthPole : 0;
                break;
            case LambertAzimuthal azimuthal:
                Degrees("standardParallel", azimuthal.Centre.Latitude);
                Longitude("centralLongitude", azimuthal.Centre.Longitude);
                break;
        }
    }

    private static void SetEarth(CodesHandle message, Earth earth)
    {
        void SetCentimetres(string key, double metres)
        {
            message["scaleFactorOf" + key] = 2;
            message["scaledValueOf" + key] = (long)Math.Round(metres * 100);
        }

        if (earth == Earth.Sphere)
        {
            message["shapeOfTheEarth"] = UsualSphere;
        }
        else if (earth.Eccentricity == 0)
        {
            message["shapeOfTheEarth"] = GivenSphere;
            SetCentimetres("RadiusOfSphericalEarth", earth.Major);
        }
        else
        {
            message["shapeOfTheEarth"] = GivenEllipsoid;
            SetCentimetres("EarthMajorAxis", earth.Major);
            SetCentimetres("EarthMinorAxis", earth.Minor);
        }
    }
}
