namespace PPSuite.Formats;

/// <summary>A data variable's spatial dimensions, slowest first, and its geometry at an index of the others.</summary>
internal sealed record NcGeometry(NcDimension[] Dimensions, Func<IReadOnlyDictionary<string, int>, Geometry> At)
{
    /// <summary>Null for a variable that is not on any points. <paramref name="built"/> shares geometries within a file.</summary>
    public static NcGeometry? Of(NcVariable data, NcCoordinates coordinates, NcDimension[] timeDimensions, Dictionary<string, Geometry> built)
    {
        Geometry Once(string key, Func<Geometry> make) => built.GetValueOrDefault(key) ?? (built[key] = make());
        (NcVariable? latitude, NcVariable? longitude, NcVariable? ids) = (coordinates[Coordinate.Latitude], coordinates[Coordinate.Longitude], coordinates[Coordinate.Station]);
        NcVariable? mapping = data.File.Find(data.Attributes["grid_mapping"].Split(':')[0].Trim());
        if (coordinates[Coordinate.Y] is { Dimensions: [var rows] } y && coordinates[Coordinate.X] is { Dimensions: [var columns] } x && rows != columns
            && mapping is not null && NcMapping.Read(mapping) is { } projection)
        {
            RequireWithinLimit(data, [rows, columns]);
            return new([rows, columns], _ => Once($"{mapping.Name} {y.Name} {x.Name}", () =>
                Projected(projection, mapping, y, x, latitude is { Dimensions.Length: 2 } ? (latitude, longitude) : (null, null))));
        }

        if (latitude is null || longitude is null)
        {
            if (ids is not null)
            {
                return new(ids.Dimensions, _ => Once(ids.Name, () => Stations(coordinates, ids.Dimensions)));
            }

            NcDimension[] cells = mapping is not null ? [.. data.Dimensions.TakeLast(2)] : [.. data.Dimensions.Where(dimension => dimension.Name is "ncells" or "cell" or "nCells" or "values")];
            RequireWithinLimit(data, cells);
            string kind = mapping?.Attributes["grid_mapping_name"] ?? "unstructured";
            return cells.Length == 0 ? null : new(cells, _ => Once(kind + cells[0].Name, () => new UnknownGrid(data.File.Name, kind, cells.Aggregate(1, (size, cell) => size * cell.Length))));
        }

        NcDimension[] space = [.. latitude.Dimensions.Union(longitude.Dimensions).Except(timeDimensions).Where(data.Dimensions.Contains)];
        RequireWithinLimit(data, space);
        string name = $"{latitude.Name} {longitude.Name}";
        if (space.Length == 2 && latitude.Dimensions.Length == 1)
        {
            return new(space, _ => Once(name, () => new RectangularGrid(new LatitudeLongitude(), Checked(longitude, Degrees(longitude), true), Checked(latitude, Degrees(latitude), false))));
        }

        bool isMesh = space.Length == 2 || (ids is null && space is [{ Name: "cell" or "ncells" or "nCells" or "values" or "ncol" or "rgrid" }]);
        if (!isMesh && space.Length < 2)
        {
            return new(space, _ => Once(name, () => Stations(coordinates, space)));
        }

        // A nest that moves has positions for each time.
        return space.Length > 2 ? null : new(space, indices => Once($"{name} {latitude.Offset(indices)}", () =>
            new PointGrid(Slice(latitude, space, indices), Slice(longitude, space, indices), space.Length == 2 ? space[0].Length : 1)));
    }

    public static double[] Degrees(NcVariable angle) => angle.Units.StartsWith("rad", StringComparison.OrdinalIgnoreCase) ? [.. angle.Values.Select(double.RadiansToDegrees)] : angle.Values;

    private static void RequireWithinLimit(NcVariable data, NcDimension[] space)
    {
        if (space.Aggregate(1.0, (size, dimension) => size * dimension.Length) is var points and > Limits.PointsInField)
        {
            throw new InputException($"{data.File.Name}: {data.Name} has {points:N0} points a field, and the limit is {Limits.PointsInField:N0}. Cut out the area that you need.");
        }
    }

    private static double[] Slice(NcVariable angle, NcDimension[] space, IReadOnlyDictionary<string, int> indices)
    {
        double[] values = angle.ReadDoubles([.. angle.Dimensions.Select(d => space.Contains(d) ? 0L : indices.GetValueOrDefault(d.Name))], [.. angle.Dimensions.Select(d => space.Contains(d) ? d.Length : 1L)]);
        return angle.Units.StartsWith("rad", StringComparison.OrdinalIgnoreCase) ? [.. values.Select(double.RadiansToDegrees)] : values;
    }

    private static Axis Checked(NcVariable variable, double[] values, bool isLongitude) => values.Length > 0 && new Axis(values, isLongitude) is { IsMonotonic: true } axis
        ? axis
        : throw new InputException($"{variable.File.Name}: the coordinate {variable.Name} is empty, has gaps, or does not run one way. Sort the file along it.");

    private static Geometry Projected(Projection projection, NcVariable mapping, NcVariable y, NcVariable x, (NcVariable? Latitude, NcVariable? Longitude) stated)
    {
        Axis Along(NcVariable axis, string offset, bool isLongitude)
        {
            double factor = projection.IsAngular ? 1 : Units.Between(axis.Units == "" ? "m" : axis.Units, "m")?.Factor
                ?? throw new InputException($"{axis.File.Name}: {axis.Name} has the units {Text.Quote(axis.Units)}. It needs m or km.");
            return Checked(axis, [.. axis.Values.Select(value => (value - (mapping.Attributes.Number(offset) ?? 0)) * factor)], isLongitude);
        }

        var grid = new RectangularGrid(projection, Along(x, "false_easting", projection.IsAngular), Along(y, "false_northing", false));
        if (stated is not ({ } latitude, { } longitude) || latitude.Dimensions[0].Name != y.Dimensions[0].Name)
        {
            return grid;
        }

        // Where a file's own positions disagree with its mapping, the mapping has lost something, such as the Earth's radius.
        var points = new PointGrid(Degrees(latitude), Degrees(longitude), grid.Rows);
        return grid.Matches(points) ? grid : points;
    }

    private static StationSet Stations(NcCoordinates coordinates, NcDimension[] space)
    {
        int count = space is [var along] ? along.Length : 1;
        double[] Column(Coordinate kind) => coordinates[kind] is { } variable && variable.Size == count
            ? [.. variable.Values.Select(value => kind is Coordinate.Latitude or Coordinate.Longitude ? value : value <= -999 ? double.NaN : Units.Between(variable.Units, "m")?.Apply(value) ?? value)]
            : [.. Enumerable.Repeat(double.NaN, count)];
        (double[] latitudes, double[] longitudes, double[] elevations, double[] orography) =
            (Column(Coordinate.Latitude), Column(Coordinate.Longitude), Column(Coordinate.Elevation), Column(Coordinate.Orography));
        string[][] names = [.. coordinates.All(Coordinate.Station).Where(ids => ids.Size == count).Select(ids => ids.Texts())];
        var taken = new HashSet<string>();
        return new([.. Enumerable.Range(0, count).Select(i =>
        {
            // A site with no id is named by its position, which cannot match another station by accident.
            string[] ids = [.. names.Select(column => column[i]).Where(id => id is not ("" or "None" or "nan" or "NaN" or "-99999"))];
            string id = ids.Length > 0 ? ids[0] : $"{latitudes[i]:0.####}_{longitudes[i]:0.####}";
            return new Station(taken.Add(id) ? id : $"{id}#{i}", latitudes[i], longitudes[i], elevations[i], orography[i]) { Aliases = [.. ids.Skip(1)] };
        })]);
    }
}
