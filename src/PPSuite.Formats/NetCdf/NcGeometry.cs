using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.NetCdf;

/// <summary>A data variable's spatial dimensions, slowest first, and its geometry at an index of the others.</summary>
internal sealed record NcSpace(NcDimension[] Dimensions, Func<IReadOnlyDictionary<string, int>, Geometry> At);

/// <summary>Works out where a data variable's points are. <c>built</c> shares geometries within a file.</summary>
internal sealed class NcGeometry(NcVariable data, NcCoordinates coordinates, Dictionary<string, Geometry> built)
{
    private readonly NcVariable? _latitude = coordinates[Coordinate.Latitude];
    private readonly NcVariable? _longitude = coordinates[Coordinate.Longitude];
    private readonly NcVariable? _ids = coordinates[Coordinate.Station];
    private readonly NcVariable? _mapping = data.File.Find(data.Attributes["grid_mapping"].Split(':')[0].Trim());

    public static double[] Degrees(NcVariable angle) => InDegrees(angle, angle.Values);

    /// <summary>Null for a variable that is not on any points.</summary>
    public NcSpace? Find(NcDimension[] timeDimensions)
    {
        if (OnProjection() is { } projected)
        {
            return projected;
        }

        if (_latitude is not null && _longitude is not null)
        {
            return ByPositions(_latitude, _longitude, timeDimensions);
        }

        return _ids is null
            ? WithoutPositions()
            : Fixed(_ids.Dimensions, _ids.Name, () => NcStations.Read(coordinates, _ids.Dimensions));
    }

    private static double[] InDegrees(NcVariable angle, double[] values) =>
        angle.Units.StartsWith("rad", StringComparison.OrdinalIgnoreCase)
            ? [.. values.Select(double.RadiansToDegrees)]
            : values;

    /// <summary>The angles over space, at some index of the other dimensions.</summary>
    private static double[] Slice(NcVariable angle, NcDimension[] space, IReadOnlyDictionary<string, int> indices)
    {
        long[] start =
        [
            .. angle.Dimensions.Select(each => space.Contains(each) ? 0L : indices.GetValueOrDefault(each.Name)),
        ];
        long[] count = [.. angle.Dimensions.Select(each => space.Contains(each) ? each.Length : 1L)];
        return InDegrees(angle, angle.ReadDoubles(start, count));
    }

    private static Axis AxisOf(NcVariable variable, double[] values, bool isLongitude)
    {
        if (values.Length > 0 && new Axis(values, isLongitude) is { IsMonotonic: true } axis)
        {
            return axis;
        }

        throw new InputException(
            $"{variable.File.Name}: the coordinate {variable.Name} is empty, has gaps, "
                + "repeats a value or does not run one way. Correct it in the file."
        );
    }

    private static RectangularGrid Sorted(NcVariable longitude, NcVariable latitude)
    {
        static (Axis Axis, int[]? Order) Along(NcVariable angle, bool isLongitude)
        {
            double[] degrees = Degrees(angle);
            int[]? order =
                degrees.Length > 0 && degrees.All(double.IsFinite) ? Axis.OrderOf(degrees, isLongitude) : null;
            return (
                AxisOf(angle, order is null ? degrees : Array.ConvertAll(order, at => degrees[at]), isLongitude),
                order
            );
        }

        (Axis x, int[]? columns) = Along(longitude, isLongitude: true);
        (Axis y, int[]? rows) = Along(latitude, isLongitude: false);
        int Stored(int point) =>
            (rows?[point / x.Count] ?? point / x.Count) * x.Count + (columns?[point % x.Count] ?? point % x.Count);
        return new(new LatitudeLongitude(), x, y)
        {
            StoredOrder =
                columns is null && rows is null ? null : [.. Enumerable.Range(0, x.Count * y.Count).Select(Stored)],
        };
    }

    private static double MetresIn(NcVariable axis) =>
        Units.Between(axis.Units == "" ? "m" : axis.Units, "m")?.Factor
        ?? throw new InputException(
            $"{axis.File.Name}: {axis.Name} has the units {Text.Quote(axis.Units)}. It needs m or km."
        );

    private NcSpace? OnProjection()
    {
        if (
            _mapping is null
            || coordinates[Coordinate.Y] is not { Dimensions: [var rows] } y
            || coordinates[Coordinate.X] is not { Dimensions: [var columns] } x
        )
        {
            return null;
        }

        if (rows == columns || NcMapping.Read(_mapping) is not { } projection)
        {
            return null;
        }

        RequireWithinLimit([rows, columns]);
        return Fixed([rows, columns], $"{_mapping.Name} {y.Name} {x.Name}", () =>
            Projected(projection, _mapping, y, x)
        );
    }

    private Geometry Projected(Projection projection, NcVariable mapping, NcVariable y, NcVariable x)
    {
        Axis Along(NcVariable axis, string offsetName, bool isLongitude)
        {
            double factor = projection.IsAngular ? 1 : MetresIn(axis);
            double offset = mapping.Attributes.Number(offsetName) ?? 0;
            return AxisOf(axis, [.. axis.Values.Select(value => (value - offset) * factor)], isLongitude);
        }

        var grid = new RectangularGrid(
            projection,
            Along(x, "false_easting", projection.IsAngular),
            Along(y, "false_northing", isLongitude: false)
        );
        if (_latitude is not { Dimensions: [var rows, _] } || _longitude is null || rows.Name != y.Dimensions[0].Name)
        {
            return grid;
        }

        // Where a file's own positions disagree with its mapping, the mapping has lost something, such as the Earth's
        // radius.
        var points = new PointGrid(Degrees(_latitude), Degrees(_longitude), grid.Rows);
        return grid.Matches(points) ? grid : points;
    }

    private NcSpace? ByPositions(NcVariable latitude, NcVariable longitude, NcDimension[] timeDimensions)
    {
        NcDimension[] space =
        [
            .. latitude.Dimensions.Union(longitude.Dimensions).Except(timeDimensions).Where(data.Dimensions.Contains),
        ];
        RequireWithinLimit(space);
        string key = $"{latitude.Name} {longitude.Name}";
        bool isMesh =
            _ids is null && space is [{ Name: "cell" or "ncells" or "nCells" or "values" or "ncol" or "rgrid" }];
        Geometry Regular() => Sorted(longitude, latitude);

        // A nest that moves has positions for each time.
        Geometry Irregular(IReadOnlyDictionary<string, int> indices) =>
            Once($"{key} {latitude.Offset(indices)}", () =>
                new PointGrid(
                    Slice(latitude, space, indices),
                    Slice(longitude, space, indices),
                    rows: isMesh ? 1 : space[0].Length
                )
            );
        return space.Length switch
        {
            > 2 => null,
            2 when latitude.Dimensions.Length == 1 => Fixed(space, key, Regular),
            2 => new(space, Irregular),
            _ when isMesh => new(space, Irregular),
            _ => Fixed(space, key, () => NcStations.Read(coordinates, space)),
        };
    }

    private NcSpace? WithoutPositions()
    {
        NcDimension[] cells = _mapping is not null
            ? [.. data.Dimensions.TakeLast(2)]
            : [.. data.Dimensions.Where(dimension => dimension.Name is "ncells" or "cell" or "nCells" or "values")];
        if (cells.Length == 0)
        {
            return null;
        }

        RequireWithinLimit(cells);
        string kind = _mapping?.Attributes["grid_mapping_name"] ?? "unstructured";
        return Fixed(cells, kind + cells[0].Name, () =>
            new UnknownGrid(data.File.Name, kind, (int)NcDimension.SizeOf(cells))
        );
    }

    private NcSpace Fixed(NcDimension[] dimensions, string key, Func<Geometry> make) =>
        new(dimensions, _ => Once(key, make));

    private Geometry Once(string key, Func<Geometry> make)
    {
        if (!built.TryGetValue(key, out Geometry? geometry))
        {
            geometry = make();
            built[key] = geometry;
        }

        return geometry;
    }

    private void RequireWithinLimit(NcDimension[] space)
    {
        double points = NcDimension.SizeOf(space);
        if (points > Limits.PointsInField)
        {
            throw new InputException(
                $"{data.File.Name}: {data.Name} has {points:N0} points a field, "
                    + $"and the limit is {Limits.PointsInField:N0}. Cut out the area that you need."
            );
        }
    }
}
