using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Messages;

namespace PPSuite.Formats.Grib;

/// <summary>A message's grid, from its own projection parameters and shape of the Earth.</summary>
internal static class GribGeometry
{
    /// <summary>
    /// <paramref name="whole"/> gives the message with its data, which ecCodes needs to list the points of an irregular
    /// grid.
    /// </summary>
    public static (Geometry Geometry, ScanOrder Order) Read(CodesHandle message, string file, Func<byte[]> whole)
    {
        long count = message.Long("numberOfDataPoints") ?? message["numberOfPoints"];
        if (count is < 1 or > Limits.PointsInField)
        {
            throw new InputException(
                $"{file}: a field has {count:N0} points, and the limit is {Limits.PointsInField:N0}. "
                    + "Cut out the area that you need."
            );
        }

        string kind = message.String("gridType") ?? $"template 3.{message.Long("gridDefinitionTemplateNumber")}";
        long columns = message.Long("Ni") ?? message.Long("Nx") ?? 0;
        long rows = message.Long("Nj") ?? message.Long("Ny") ?? 0;
        var scanning = (Scanning)(message.Long("scanningMode") ?? 0);
        ScanOrder order =
            columns * rows == count
                ? new(
                    (int)columns,
                    (int)rows,
                    scanning.HasFlag(Scanning.ByColumn),
                    scanning.HasFlag(Scanning.Alternating)
                )
                : ScanOrder.AsStored;
        if ((scanning & Scanning.Staggered) != 0 && message["edition"] == 2)
        {
            return (new UnknownGrid(file, $"staggered {kind}", (int)count), order);
        }

        int east = scanning.HasFlag(Scanning.Westward) ? -1 : 1;
        int north = scanning.HasFlag(Scanning.Northward) ? 1 : -1;
        bool isByRow = (scanning & (Scanning.ByColumn | Scanning.Alternating)) == 0;
        Geometry? geometry = kind switch
        {
            "reduced_gg" or "reduced_ll" => isByRow ? Reduced(whole()) : null,
            _ => order.Rows > 0 ? Rectangular(message, kind, order, east, north) : null,
        };
        return (geometry ?? new UnknownGrid(file, kind, (int)count), order);
    }

    private static ReducedGrid Reduced(byte[] whole)
    {
        using CodesHandle message = CodesHandle.Of(whole);
        return new(message.Numbers("latitudes"), message.Numbers("longitudes"));
    }

    /// <summary>
    /// <paramref name="east"/> and <paramref name="north"/> are 1 where the points run that way, and else -1.
    /// </summary>
    private static RectangularGrid? Rectangular(CodesHandle message, string kind, ScanOrder order, int east, int north)
    {
        bool isOnlyTilted =
            kind is "rotated_ll" or "rotated_gg" && (message.OptionalNumber("angleOfRotationInDegrees") ?? 0) == 0;
        if (kind is "regular_ll" or "regular_gg" || isOnlyTilted)
        {
            return Angular(message, kind, order, east, north);
        }

        if (ProjectionOf(message, kind, EarthOf(message), east) is not { } projection)
        {
            return null;
        }

        (double across, double down) = MetreSteps(message, projection);
        (double x, double y) = projection.Forward(
            new(
                message.Number("latitudeOfFirstGridPointInDegrees"),
                message.Number("longitudeOfFirstGridPointInDegrees")
            )
        );
        return new(
            projection,
            Axis.Even(x, east * Math.Abs(across), order.Columns, isLongitude: false),
            Axis.Even(y, north * Math.Abs(down), order.Rows, isLongitude: false)
        );
    }

    private static Earth EarthOf(CodesHandle message)
    {
        Earth earth = Earth.Sphere;
        if (message.Long("earthIsOblate") == 1)
        {
            earth = new(message.Number("earthMajorAxisInMetres"), message.Number("earthMinorAxisInMetres"));
        }
        else if (message.OptionalNumber("radius") is { } radius)
        {
            earth = new(radius, radius);
        }

        return earth.Minor switch
        {
            > 6.3e6 and < 6.4e6 => earth,
            // Some centres give the axes in kilometres where metres are due.
            > 6300 and < 6400 => new(earth.Major * 1000, earth.Minor * 1000),
            _ => throw new InvalidDataException($"its Earth has a radius of {earth.Minor} m"),
        };
    }

    private static Projection? ProjectionOf(CodesHandle message, string kind, Earth earth, int east)
    {
        double Degrees(string key) => message.Number(key + "InDegrees");
        switch (kind)
        {
            case "lambert" or "lambert_lam":
                return new LambertConformal(
                    earth,
                    Position.Wrap(Degrees("LoV")),
                    Degrees("Latin1"),
                    Degrees("Latin1"),
                    Degrees("Latin2")
                );
            case "polar_stereographic":
                int pole = (message["projectionCentreFlag"] & GridFlags.SouthPole) != 0 ? -1 : 1;
                return new PolarStereographic(
                    earth,
                    Position.Wrap(Degrees("orientationOfTheGrid")),
                    pole * Math.Abs(Degrees("LaD"))
                );
            case "mercator":
                double middle = Degrees("longitudeOfFirstGridPoint") + east * LongitudeSpan(message, east) / 2;
                return new Mercator(earth, Position.Wrap(middle), Degrees("LaD"));
            case "lambert_azimuthal_equal_area":
                return new LambertAzimuthal(
                    earth,
                    new(Degrees("standardParallel"), Position.Wrap(Degrees("centralLongitude")))
                );
            default:
                return null;
        }
    }

    private static (double Across, double Down) MetreSteps(CodesHandle message, Projection projection) =>
        projection switch
        {
            Mercator => (message.Number("DiInMetres"), message.Number("DjInMetres")),
            LambertAzimuthal => (
                message.Number("xDirectionGridLengthInMillimetres") / 1000,
                message.Number("yDirectionGridLengthInMillimetres") / 1000
            ),
            _ => (message.Number("DxInMetres"), message.Number("DyInMetres")),
        };

    /// <summary>
    /// Steps come from the corners, because the coded increments are rounded and the error would add up along a row.
    /// </summary>
    private static RectangularGrid Angular(CodesHandle message, string kind, ScanOrder order, int east, int north)
    {
        double first = message.Number("latitudeOfFirstGridPointInDegrees");
        double last = message.Number("latitudeOfLastGridPointInDegrees");
        double span = LongitudeSpan(message, east);

        // With alternating rows the last point may lie on the same side as the first.
        double across =
            order.Alternates && span == 360
                ? message.Number("iDirectionIncrementInDegrees")
                : span / Math.Max(order.Columns - 1, 1);
        double down =
            order.Alternates && first == last
                ? north * message.Number("jDirectionIncrementInDegrees")
                : (last - first) / Math.Max(order.Rows - 1, 1);
        if (down * north < 0)
        {
            throw new InvalidDataException(
                $"its rows run from {first} to {last} degrees, against its own scanning flag"
            );
        }

        Axis rows = kind.EndsWith("_gg", StringComparison.Ordinal)
            ? Gaussian(message["N"], first, order.Rows, north)
            : Axis.Even(first, down, order.Rows, false);
        Projection projection = kind.StartsWith("rotated", StringComparison.Ordinal)
            ? new RotatedPole(
                message.Number("latitudeOfSouthernPoleInDegrees"),
                message.Number("longitudeOfSouthernPoleInDegrees")
            )
            : new LatitudeLongitude();
        double start = message.Number("longitudeOfFirstGridPointInDegrees");
        return new(
            projection,
            Axis.Even(start + east * span > 360 ? start - 360 : start, east * across, order.Columns, true),
            rows
        );
    }

    private static double LongitudeSpan(CodesHandle message, int east)
    {
        double span =
            east
            * (
                message.Number("longitudeOfLastGridPointInDegrees")
                - message.Number("longitudeOfFirstGridPointInDegrees")
            );
        return span > 0 ? span : span + 360 * (Math.Floor(-span / 360) + 1);
    }

    private static Axis Gaussian(long parallels, double first, int rows, int north)
    {
        const int MostParallels = 20_000;
        var all = new double[2 * Math.Clamp(parallels, 1, MostParallels)];
        if (2 * parallels != all.Length || EcCodes.codes_get_gaussian_latitudes(parallels, all) != 0)
        {
            throw new InvalidDataException($"its Gaussian number {parallels} is not valid");
        }

        double[] ordered = north > 0 ? [.. all.Reverse()] : all;
        int start = ordered.Index().MinBy(row => Math.Abs(row.Item - first)).Index;
        if (start + rows > all.Length)
        {
            throw new InvalidDataException("it has more rows than its Gaussian grid");
        }

        return new(ordered[start..(start + rows)], isLongitude: false);
    }
}
