using PPSuite.Formats.Geometries;

namespace PPSuite.Formats.NetCdf;

/// <summary>The spatial dimensions and coordinates of a NetCDF file that we write.</summary>
internal sealed record NcPlace(int[] Dimensions, long[] Shape, string? Coordinates, string? Mapping)
{
    private static readonly (string, object?)[] Latitude = [("standard_name", "latitude"), ("units", "degrees_north")];
    private static readonly (string, object?)[] Longitude = [("standard_name", "longitude"), ("units", "degrees_east")];

    /// <summary>
    /// CF does not let a variable of text have its dimension's name, so a time series has station_id.
    /// </summary>
    public static NcPlace Write(DatasetWriter file, Geometry geometry, bool isTimeSeries = false) =>
        geometry switch
        {
            RectangularGrid { Projection: LatitudeLongitude } plain => WritePlain(file, plain),
            RectangularGrid projected => WriteProjected(file, projected),
            RegionSet regions => WriteRegions(file, regions, isTimeSeries ? "region_id" : "region"),
            StationSet stations => WriteStations(file, stations, isTimeSeries ? "station_id" : "station"),
            _ => WritePoints(file, geometry),
        };

    private static NcPlace WritePlain(DatasetWriter file, RectangularGrid grid)
    {
        int rows = file.Coordinate("latitude", [.. grid.Y.Values], Latitude);
        int columns = file.Coordinate("longitude", [.. grid.X.Values], Longitude);
        return new([rows, columns], [grid.Y.Count, grid.X.Count], Coordinates: null, Mapping: null);
    }

    private static NcPlace WriteProjected(DatasetWriter file, RectangularGrid grid)
    {
        int[] dimensions = [ProjectedAxis(file, grid, "y", grid.Y), ProjectedAxis(file, grid, "x", grid.X)];
        WritePositions(file, grid, dimensions);
        file.Constant("crs", [], [0], Parameters(grid.Projection), whole: true);
        return new(dimensions, [grid.Y.Count, grid.X.Count], "latitude longitude", "crs");
    }

    private static NcPlace WriteStations(DatasetWriter file, StationSet set, string ids)
    {
        int[] dimensions = [file.Identifiers("station", ids, [.. set.Stations.Select(station => station.Id)])];
        WritePositions(file, set, dimensions);
        file.Constant(
            "altitude",
            dimensions,
            [.. set.Stations.Select(station => station.Elevation)],
            [("standard_name", "altitude"), ("units", "m"), ("positive", "up")]
        );

        string coordinates = ids == "station" ? "latitude longitude altitude" : $"latitude longitude altitude {ids}";
        if (set.Stations.Any(station => !double.IsNaN(station.Orography)))
        {
            file.Constant(
                "model_orography",
                dimensions,
                [.. set.Stations.Select(station => station.Orography)],
                [("long_name", "height of the model's surface"), ("units", "m")]
            );
            coordinates += " model_orography";
        }

        return new(dimensions, [set.Count], coordinates, Mapping: null);
    }

    /// <summary>The position of a region is a point within it.</summary>
    private static NcPlace WriteRegions(DatasetWriter file, RegionSet set, string ids)
    {
        int[] dimensions = [file.Identifiers("region", ids, [.. set.Regions.Select(region => region.Name)])];
        WritePositions(file, set, dimensions);
        return new(
            dimensions,
            [set.Count],
            ids == "region" ? "latitude longitude" : $"latitude longitude {ids}",
            Mapping: null
        );
    }

    /// <summary>A grid that is known only by its points.</summary>
    private static NcPlace WritePoints(DatasetWriter file, Geometry grid)
    {
        int Indices(string name, int length) =>
            file.Coordinate(
                name,
                [.. Enumerable.Range(0, length).Select(i => (double)i)],
                [("long_name", $"{name} index")],
                whole: true
            );
        int columns = grid.Count / grid.Rows;
        int[] dimensions =
            grid.Rows > 1 ? [Indices("y", grid.Rows), Indices("x", columns)] : [Indices("cell", columns)];
        WritePositions(file, grid, dimensions);
        return new(dimensions, grid.Rows > 1 ? [grid.Rows, columns] : [columns], "latitude longitude", Mapping: null);
    }

    private static void WritePositions(DatasetWriter file, Geometry geometry, int[] dimensions)
    {
        Position[] positions = [.. Enumerable.Range(0, geometry.Count).Select(point => geometry[point])];
        file.Constant("latitude", dimensions, [.. positions.Select(position => position.Latitude)], Latitude);
        file.Constant("longitude", dimensions, [.. positions.Select(position => position.Longitude)], Longitude);
    }

    private static int ProjectedAxis(DatasetWriter file, RectangularGrid grid, string name, Axis axis) =>
        file.Coordinate(
            name,
            [.. axis.Values],
            grid.Projection.IsAngular
                ? [("standard_name", name == "x" ? "grid_longitude" : "grid_latitude"), ("units", "degrees")]
                : [("standard_name", $"projection_{name}_coordinate"), ("units", "m")]
        );

    private static (string, object?)[] Parameters(Projection projection) =>
        projection switch
        {
            RotatedPole rotated =>
            [
                ("grid_mapping_name", "rotated_latitude_longitude"),
                ("grid_north_pole_latitude", -rotated.SouthPoleLatitude),
                ("grid_north_pole_longitude", Position.Wrap(rotated.SouthPoleLongitude + 180)),
            ],
            LambertConformal lambert =>
            [
                ("grid_mapping_name", "lambert_conformal_conic"),
                ("standard_parallel", new[] { lambert.FirstParallel, lambert.SecondParallel }),
                ("longitude_of_central_meridian", lambert.Meridian),
                ("latitude_of_projection_origin", lambert.OriginLatitude),
                .. EarthParameters(lambert.Earth),
            ],
            PolarStereographic polar =>
            [
                ("grid_mapping_name", "polar_stereographic"),
                ("straight_vertical_longitude_from_pole", polar.Meridian),
                ("latitude_of_projection_origin", Math.CopySign(90, polar.TrueLatitude)),
                ("standard_parallel", polar.TrueLatitude),
                .. EarthParameters(polar.Earth),
            ],
            Mercator mercator =>
            [
                ("grid_mapping_name", "mercator"),
                ("longitude_of_projection_origin", mercator.Meridian),
                ("standard_parallel", mercator.TrueLatitude),
                .. EarthParameters(mercator.Earth),
            ],
            LambertAzimuthal azimuthal =>
            [
                ("grid_mapping_name", "lambert_azimuthal_equal_area"),
                ("latitude_of_projection_origin", azimuthal.Centre.Latitude),
                ("longitude_of_projection_origin", azimuthal.Centre.Longitude),
                .. EarthParameters(azimuthal.Earth),
            ],
            _ => [("grid_mapping_name", "latitude_longitude")],
        };

    private static (string, object?)[] EarthParameters(Earth earth)
    {
        (string, object?)[] size =
            earth.Eccentricity == 0
                ? [("earth_radius", earth.Major)]
                : [("semi_major_axis", earth.Major), ("semi_minor_axis", earth.Minor)];
        return [("false_easting", 0.0), ("false_northing", 0.0), .. size];
    }
}
