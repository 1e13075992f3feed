namespace PPSuite.Formats;

internal static class NcMapping
{
    /// <summary>The projection of a CF grid mapping. Null for one that is not known, or that lacks a parameter.</summary>
    public static Projection? Read(NcVariable mapping)
    {
        NcAttributes a = mapping.Attributes;
        double major = a.Number("semi_major_axis") ?? a.Number("earth_radius") ?? Earth.MeanRadius;
        var earth = new Earth(major, a.Number("semi_minor_axis") ?? (a.Number("inverse_flattening") is { } inverse and > 0 ? major * (1 - 1 / inverse) : major));
        (double[] parallels, double? origin, double? meridian) = (a.Numbers("standard_parallel"), a.Number("latitude_of_projection_origin"),
            a.Number("longitude_of_central_meridian") ?? a.Number("straight_vertical_longitude_from_pole") ?? a.Number("longitude_of_projection_origin"));
        double scale = a.Number("scale_factor_at_projection_origin") ?? 1;
        var scaled = new Earth(earth.Major * scale, earth.Minor * scale);
        return (a["grid_mapping_name"], origin, meridian) switch
        {
            ("rotated_latitude_longitude", _, _) when a.Number("grid_north_pole_latitude") is { } latitude && a.Number("grid_north_pole_longitude") is { } longitude
                && (a.Number("north_pole_grid_longitude") ?? 0) == 0 => new RotatedPole(-latitude, Position.Wrap(longitude + 180)),
            ("lambert_conformal_conic", { } latitude, { } longitude) when parallels.Length > 0 => new LambertConformal(earth, longitude, latitude, parallels[0], parallels[^1]),
            ("polar_stereographic", { } pole, { } longitude) =>
                parallels.Length > 0 ? new PolarStereographic(earth, longitude, Math.CopySign(parallels[0], pole)) : new PolarStereographic(scaled, longitude, pole),
            ("mercator", _, { } longitude) => parallels.Length > 0 ? new Mercator(earth, longitude, parallels[0]) : new Mercator(scaled, longitude, 0),
            ("lambert_azimuthal_equal_area", { } latitude, { } longitude) => new LambertAzimuthal(earth, new(latitude, longitude)),
            _ => null,
        };
    }
}
