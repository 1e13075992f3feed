using PPSuite.Formats.Geometries;

namespace PPSuite.Formats.NetCdf;

internal static class NcMapping
{
    /// <summary>
    /// The projection of a CF grid mapping. Null for one that is not known, or that lacks a parameter.
    /// </summary>
    public static Projection? Read(NcVariable mapping)
    {
        NcAttributes attributes = mapping.Attributes;
        string kind = attributes["grid_mapping_name"];
        if (kind == "rotated_latitude_longitude")
        {
            return Rotated(attributes);
        }

        double[] parallels = attributes.Numbers("standard_parallel");
        double? origin = attributes.Number("latitude_of_projection_origin");
        double? longitude = attributes.Number("longitude_of_central_meridian")
            ?? attributes.Number("straight_vertical_longitude_from_pole")
            ?? attributes.Number("longitude_of_projection_origin");
        if (longitude is not { } meridian)
        {
            return null;
        }

        // With no standard parallel, a scale factor at the origin says the same as a smaller Earth.
        Earth earth = EarthOf(attributes);
        double scale = attributes.Number("scale_factor_at_projection_origin") ?? 1;
        var scaled = new Earth(earth.Major * scale, earth.Minor * scale);
        return (kind, origin, parallels) switch
        {
            ("lambert_conformal_conic", { } latitude, [var first, ..]) => new LambertConformal(
                earth,
                meridian,
                latitude,
                first,
                parallels[^1]
            ),
            ("polar_stereographic", { } pole, [var first, ..]) => new PolarStereographic(
                earth,
                meridian,
                Math.CopySign(first, pole)
            ),
            ("polar_stereographic", { } pole, []) => new PolarStereographic(scaled, meridian, pole),
            ("mercator", _, [var first, ..]) => new Mercator(earth, meridian, first),
            ("mercator", _, []) => new Mercator(scaled, meridian, 0),
            ("lambert_azimuthal_equal_area", { } latitude, _) => new LambertAzimuthal(earth, new(latitude, meridian)),
            _ => null,
        };
    }

    private static RotatedPole? Rotated(NcAttributes attributes)
    {
        bool isAlsoTurned = (attributes.Number("north_pole_grid_longitude") ?? 0) != 0;
        if (
            isAlsoTurned
            || attributes.Number("grid_north_pole_latitude") is not { } latitude
            || attributes.Number("grid_north_pole_longitude") is not { } longitude
        )
        {
            return null;
        }

        return new(-latitude, Position.Wrap(longitude + 180));
    }

    private static Earth EarthOf(NcAttributes attributes)
    {
        double major = attributes.Number("semi_major_axis") ?? attributes.Number("earth_radius") ?? Earth.MeanRadius;
        double flattening = attributes.Number("inverse_flattening") is { } inverse and > 0 ? 1 / inverse : 0;
        return new(major, attributes.Number("semi_minor_axis") ?? major * (1 - flattening));
    }
}
