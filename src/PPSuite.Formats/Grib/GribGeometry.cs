namespace PPSuite.Formats;

/// <summary>A message's grid, from its own projection parameters and shape of the Earth.</summary>
internal static class GribGeometry
{
    /// <summary><paramref name="whole"/> gives the message with its data, which ecCodes needs to list the points of an irregular grid.</summary>
    public static (Geometry Geometry, ScanOrder Order) Read(CodesHandle message, string file, Func<byte[]> whole)
    {
        long count = message.Long("numberOfDataPoints") ?? message["numberOfPoints"];
        if (count is < 1 or > Limits.PointsInField)
        {
            throw new InputException($"{file}: a field has {count:N0} points, and the limit is {Limits.PointsInField:N0}. Cut out the area that you need.");
        }

        string kind = message.String("gridType") ?? $"template 3.{message.Long("gridDefinitionTemplateNumber")}";
        (long columns, long rows, long scanning) = (message.Long("Ni") ?? message.Long("Nx") ?? 0, message.Long("Nj") ?? message.Long("Ny") ?? 0, message.Long("scanningMode") ?? 0);
        ScanOrder order = columns * rows == count ? new((int)columns, (int)rows, (scanning & 0x20) != 0, (scanning & 0x10) != 0) : ScanOrder.AsStored;
        bool isStaggered = (scanning & 0x0f) != 0 && message["edition"] == 2;
        Geometry? geometry = isStaggered ? null
            : kind is "reduced_gg" or "reduced_ll" ? (scanning & 0x30) == 0 ? Reduced(whole()) : null
            : order.Rows > 0 ? Rectangular(message, kind, order, (scanning & 0x80) != 0 ? -1 : 1, (scanning & 0x40) != 0 ? 1 : -1)
            : null;
        return (geometry ?? new UnknownGrid(file, isStaggered ? $"staggered {kind}" : kind, (int)count), order);
    }

    private static ReducedGrid Reduced(byte[] whole)
    {
        using CodesHandle message = CodesHandle.Of(whole);
        return new(message.Numbers("latitudes"), message.Numbers("longitudes"));
    }

    private static RectangularGrid? Rectangular(CodesHandle message, string kind, ScanOrder order, int east, int north)
    {
        double Degrees(string key) => message.Number(key + "InDegrees");
        if (kind is "regular_ll" or "regular_gg" || (kind is "rotated_ll" or "rotated_gg" && (message.OptionalNumber("angleOfRotationInDegrees") ?? 0) == 0))
        {
            return Angular(message, kind, order, east, north);
        }

        Earth earth = message.Long("earthIsOblate") == 1
            ? new(message.Number("earthMajorAxisInMetres"), message.Number("earthMinorAxisInMetres"))
            : message.OptionalNumber("radius") is { } radius ? new(radius, radius) : Earth.Sphere;
        if (earth.Minor is not (> 6.3e6 and < 6.4e6))
        {
            // Some centres give the axes in kilometres where metres are due.
            earth = earth.Minor is > 6300 and < 6400 ? new(earth.Major * 1000, earth.Minor * 1000) : throw new InvalidDataException($"its Earth has a radius of {earth.Minor} m");
        }

        (Projection Projection, double Across, double Down)? plane = kind switch
        {
            "lambert" or "lambert_lam" => (new LambertConformal(earth, Position.Wrap(Degrees("LoV")), Degrees("Latin1"), Degrees("Latin1"), Degrees("Latin2")),
                message.Number("DxInMetres"), message.Number("DyInMetres")),
            "polar_stereographic" => (new PolarStereographic(earth, Position.Wrap(Degrees("orientationOfTheGrid")),
                Math.Abs(Degrees("LaD")) * ((message["projectionCentreFlag"] & 0x80) != 0 ? -1 : 1)), message.Number("DxInMetres"), message.Number("DyInMetres")),
            "mercator" => (new Mercator(earth, Position.Wrap(Degrees("longitudeOfFirstGridPoint") + east * LongitudeSpan(message, east) / 2), Degrees("LaD")),
                message.Number("DiInMetres"), message.Number("DjInMetres")),
            "lambert_azimuthal_equal_area" => (new LambertAzimuthal(earth, new(Degrees("standardParallel"), Position.Wrap(Degrees("centralLongitude")))),
                message.Number("xDirectionGridLengthInMillimetres") / 1000, message.Number("yDirectionGridLengthInMillimetres") / 1000),
            _ => null,
        };
        if (plane is not var (projection, across, down))
        {
            return null;
        }

        (double x, double y) = projection.Forward(new(Degrees("latitudeOfFirstGridPoint"), Degrees("longitudeOfFirstGridPoint")));
        return new(projection, Axis.Even(x, east * Math.Abs(across), order.Columns, false), Axis.Even(y, north * Math.Abs(down), order.Rows, false));
    }

    /// <summary>Steps come from the corners, because the coded increments are rounded and the error would add up along a row.</summary>
    private static RectangularGrid Angular(CodesHandle message, string kind, ScanOrder order, int east, int north)
    {
        (double first, double last) = (message.Number("latitudeOfFirstGridPointInDegrees"), message.Number("latitudeOfLastGridPointInDegrees"));
        double span = LongitudeSpan(message, east);

        // With alternating rows the last point may lie on the same side as the first.
        double across = order.Alternates && span == 360 ? message.Number("iDirectionIncrementInDegrees") : span / Math.Max(order.Columns - 1, 1);
        double down = order.Alternates && first == last ? north * message.Number("jDirectionIncrementInDegrees") : (last - first) / Math.Max(order.Rows - 1, 1);
        if (down * north < 0)
        {
            throw new InvalidDataException($"its rows run from {first} to {last} degrees, against its own scanning flag");
        }

        Axis rows = kind.EndsWith("_gg", StringComparison.Ordinal) ? Gaussian(message["N"], first, order.Rows, north) : Axis.Even(first, down, order.Rows, false);
        Projection projection = kind.StartsWith("rotated", StringComparison.Ordinal)
            ? new RotatedPole(message.Number("latitudeOfSouthernPoleInDegrees"), message.Number("longitudeOfSouthernPoleInDegrees"))
            : new LatitudeLongitude();
        double start = message.Number("longitudeOfFirstGridPointInDegrees");
        return new(projection, Axis.Even(start + east * span > 360 ? start - 360 : start, east * across, order.Columns, true), rows);
    }

    private static double LongitudeSpan(CodesHandle message, int east)
    {
        double span = east * (message.Number("longitudeOfLastGridPointInDegrees") - message.Number("longitudeOfFirstGridPointInDegrees"));
        return span > 0 ? span : span + 360 * (Math.Floor(-span / 360) + 1);
    }

    private static Axis Gaussian(long parallels, double first, int rows, int north)
    {
        var all = new double[2 * Math.Clamp(parallels, 1, 20_000)];
        if (2 * parallels != all.Length || EcCodes.codes_get_gaussian_latitudes(parallels, all) != 0)
        {
            throw new InvalidDataException($"its Gaussian number {parallels} is not valid");
        }

        double[] ordered = north > 0 ? [.. all.Reverse()] : all;
        int start = ordered.Index().MinBy(row => Math.Abs(row.Item - first)).Index;
        return start + rows <= all.Length ? new(ordered[start..(start + rows)], false) : throw new InvalidDataException("it has more rows than its Gaussian grid");
    }
}
