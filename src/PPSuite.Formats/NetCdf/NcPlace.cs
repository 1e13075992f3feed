namespace PPSuite.Formats;

/// <summary>The spatial dimensions and coordinates of a NetCDF file that we write.</summary>
internal sealed record NcPlace(int[] Dimensions, long[] Shape, string? Coordinates, string? Mapping)
{
    private static readonly (string, object?)[] Latitude = [("standard_name", "latitude"), ("units", "degrees_north")];
    private static readonly (string, object?)[] Longitude = [("standard_name", "longitude"), ("units", "degrees_east")];

    public static NcPlace Write(NcWriter file, Geometry geometry)
    {
        long[] shape = geometry is RectangularGrid || geometry.Rows > 1 ? [geometry.Rows, geometry.Count / geometry.Rows] : [geometry.Count];
        if (geometry is RectangularGrid { Projection: LatitudeLongitude } plain)
        {
            return new([file.Coordinate("latitude", [.. plain.Y.Values], Latitude), file.Coordinate("longitude", [.. plain.X.Values], Longitude)], shape, null, null);
        }

        int[] dimensions = geometry switch
        {
            StationSet set => [file.Identifiers("station", [.. set.Stations.Select(station => station.Id)])],
            RectangularGrid grid => [ProjectedAxis(file, grid, "y", grid.Y), ProjectedAxis(file, grid, "x", grid.X)],
            _ => [.. (shape.Length == 1 ? ["cell"] : new[] { "y", "x" }).Zip(shape, (name, length) =>
                file.Coordinate(name, [.. Enumerable.Range(0, (int)length).Select(i => (double)i)], [("long_name", $"{name} index")], whole: true))],
        };
        Position[] positions = [.. Enumerable.Range(0, geometry.Count).Select(point => geometry[point])];
        file.Constant("latitude", dimensions, [.. positions.Select(position => position.Latitude)], Latitude);
        file.Constant("longitude", dimensions, [.. positions.Select(position => position.Longitude)], Longitude);
        if (geometry is StationSet { Stations: var stations })
        {
            file.Constant("altitude", dimensions, [.. stations.Select(station => station.Elevation)], [("standard_name", "altitude"), ("units", "m"), ("positive", "up")]);
            bool hasOrography = stations.Any(station => !double.IsNaN(station.Orography));
            if (hasOrography)
            {
                file.Constant("model_orography", dimensions, [.. stations.Select(station => station.Orography)], [("long_name", "height of the model's surface"), ("units", "m")]);
            }

            return new(dimensions, shape, "latitude longitude altitude" + (hasOrography ? " model_orography" : ""), null);
        }

        if (geometry is RectangularGrid projected)
        {
            file.Constant("crs", [], [0], Parameters(projected.Projection), whole: true);
        }

        return new(dimensions, shape, "latitude longitude", geometry is RectangularGrid ? "crs" : null);
    }

    private static int ProjectedAxis(NcWriter file, RectangularGrid grid, string name, Axis axis) => file.Coordinate(name, [.. axis.Values], grid.Projection.IsAngular
        ? [("standard_name", name == "x" ? "grid_longitude" : "grid_latitude"), ("units", "degrees")]
        : [("standard_name", $"projection_{name}_coordinate"), ("units", "m")]);

    private static (string, object?)[] Parameters(Projection projection) => projection switch
    {
        RotatedPole rotated => [("grid_mapping_name", "rotated_latitude_longitude"), ("grid_north_pole_latitude", -rotated.SouthPoleLatitude),
            ("grid_north_pole_longitude", Position.Wrap(rotated.SouthPoleLongitude + 180))],
        LambertConformal lambert => [("grid_mapping_name", "lambert_conformal_conic"), ("standard_parallel", new[] { lambert.FirstParallel, lambert.SecondParallel }),
            ("longitude_of_central_meridian", lambert.Meridian), ("latitude_of_projection_origin", lambert.OriginLatitude), .. Shape3D(lambert.Earth)],
        PolarStereographic polar => [("grid_mapping_name", "polar_stereographic"), ("straight_vertical_longitude_from_pole", polar.Meridian),
            ("latitude_of_projection_origin", Math.CopySign(90, polar.TrueLatitude)), ("standard_parallel", polar.TrueLatitude), .. Shape3D(polar.Earth)],
        Mercator mercator => [("grid_mapping_name", "mercator"), ("longitude_of_projection_origin", mercator.Meridian), ("standard_parallel", mercator.TrueLatitude), .. Shape3D(mercator.Earth)],
        LambertAzimuthal azimuthal => [("grid_mapping_name", "lambert_azimuthal_equal_area"), ("latitude_of_projection_origin", azimuthal.Centre.Latitude),
            ("longitude_of_projection_origin", azimuthal.Centre.Longitude), .. Shape3D(azimuthal.Earth)],
        _ => [("grid_mapping_name", "latitude_longitude")],
    };

    private static (string, object?)[] Shape3D(Earth earth) =>
        [("false_easting", 0.0), ("false_northing", 0.0), .. earth.Eccentricity == 0 ? [("earth_radius", earth.Major)] : new (string, object?)[] { ("semi_major_axis", earth.Major), ("semi_minor_axis", earth.Minor) }];
}
