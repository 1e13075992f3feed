namespace PPSuite.Formats;

/// <summary>GRIB2's grid definition section for a grid that did not come from GRIB2.</summary>
internal static class GribGridSection
{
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
            message[key] += 360_000;
        }

        foreach ((string key, long value) in new[] { ("centre", 98L), ("table2Version", 128), ("indicatorOfParameter", 167), ("indicatorOfTypeOfLevel", 1), ("timeRangeIndicator", 0), ("edition", 2) })
        {
            message[key] = value;
        }

        // The conversion takes GRIB2's usual radius, which would move the points of a projected grid.
        message["shapeOfTheEarth"] = source.Long("earthIsOblate") == 1 ? 2 : 0;
        return Grib2Sections.Split(message.Message.ToArray())[Grib2Sections.Grid];
    }

    public static byte[] From(Geometry geometry)
    {
        if (geometry is not RectangularGrid { X.IsEven: true, Y.IsEven: true } grid)
        {
            throw new InputException(geometry is StationSet
                ? "Stations have no GRIB form. Write .nc or .csv, or pass --grid."
                : $"This grid ({geometry.Description}) came from NetCDF and has no GRIB2 definition. Write .nc or .csv.");
        }

        using CodesHandle message = CodesHandle.FromSample("GRIB2");
        void Degrees(string key, double value) => message[key] = (long)Math.Round(value * 1e6);
        void Longitude(string key, double value) => Degrees(key, (Math.Round(value, 6) % 360 + 360) % 360);
        void Steps(string across, string down, double factor) =>
            (message[across], message[down]) = ((long)Math.Round(Math.Abs(grid.X.Step) * factor), (long)Math.Round(Math.Abs(grid.Y.Step) * factor));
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
        (message["Ni"], message["Nj"], message["numberOfDataPoints"]) = (grid.X.Count, grid.Y.Count, grid.Count);
        message["scanningMode"] = (grid.X.Step < 0 ? 0x80 : 0) | (grid.Y.Step > 0 ? 0x40 : 0);
        message["resolutionAndComponentFlags"] = 0x30;
        (Position first, Position last) = grid.Projection.IsAngular ? (new(grid.Y.Values[0], grid.X.Values[0]), new(grid.Y.Values[^1], grid.X.Values[^1])) : (grid[0], grid[grid.Count - 1]);
        Degrees("latitudeOfFirstGridPoint", first.Latitude);
        Longitude("longitudeOfFirstGridPoint", first.Longitude);
        if (template <= 10)
        {
            Degrees("latitudeOfLastGridPoint", last.Latitude);
            Longitude("longitudeOfLastGridPoint", last.Longitude);
        }

        Steps(template <= 10 ? "Di" : "Dx", template <= 10 ? "Dj" : "Dy", grid.Projection.IsAngular ? 1e6 : 1e3);
        switch (grid.Projection)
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
                message["projectionCentreFlag"] = polar.TrueLatitude < 0 ? 0x80 : 0;
                break;
            case LambertConformal lambert:
                Degrees("LaD", lambert.FirstParallel);
                Degrees("Latin1", lambert.FirstParallel);
                Degrees("Latin2", lambert.SecondParallel);
                Longitude("LoV", lambert.Meridian);
                message["projectionCentreFlag"] = lambert.FirstParallel < 0 ? 0x80 : 0;
                break;
            case LambertAzimuthal azimuthal:
                Degrees("standardParallel", azimuthal.Centre.Latitude);
                Longitude("centralLongitude", azimuthal.Centre.Longitude);
                break;
        }

        return Grib2Sections.Split(message.Message.ToArray())[Grib2Sections.Grid];
    }

    private static void SetEarth(CodesHandle message, Earth earth)
    {
        message["shapeOfTheEarth"] = earth == Earth.Sphere ? 6 : earth.Eccentricity == 0 ? 1 : 7;
        (string Key, double Metres)[] axes = earth == Earth.Sphere ? []
            : earth.Eccentricity == 0 ? [("RadiusOfSphericalEarth", earth.Major)] : [("EarthMajorAxis", earth.Major), ("EarthMinorAxis", earth.Minor)];
        foreach ((string key, double metres) in axes)
        {
            (message["scaleFactorOf" + key], message["scaledValueOf" + key]) = (2, (long)Math.Round(metres * 100));
        }
    }
}
