namespace PPSuite.Formats;

/// <summary>Indexes the data variables of a NetCDF file as fields.</summary>
internal sealed class NetCdfReader(InputFile input, ReadOptions options) : IDisposable
{
    // WRF's vertical dimensions have no coordinate variables.
    private static readonly string[] BareLevels = ["bottom_top", "bottom_top_stag", "soil_layers_stag"];
    private static readonly string[] BareMembers = ["number", "realization", "member", "members", "ensemble_member", "ens", "ensemble"];

    private readonly NcFile _file = new(input);
    private readonly Dictionary<string, Geometry> _geometries = [];
    private readonly List<NcBlocks> _blocks = [];

    public IReadOnlyList<Field> Read()
    {
        HashSet<string> bounds = [.. _file.Variables.Select(variable => variable.Attributes["bounds"])];
        Dictionary<NcVariable, Coordinate> kinds = _file.Variables.Where(variable => !bounds.Contains(variable.Name) && (variable.IsNumeric || variable.IsText)).ToDictionary(variable => variable, NcCoordinates.Classify);
        HashSet<string> auxiliary = [.. _file.Variables.SelectMany(variable => variable.Attributes["coordinates"].Split(' ').Concat(variable.Dimensions.Select(dimension => dimension.Name)))];
        List<Field> fields = [.. kinds
            .Where(pair => pair is { Value: Coordinate.None, Key: { IsNumeric: true, Size: > 0 } } && !auxiliary.Contains(pair.Key.Name) && !pair.Key.Attributes.Has("grid_mapping_name"))
            .SelectMany(pair => Read(pair.Key, new(pair.Key, kinds)))];
        if (fields.Count == 0)
        {
            throw new InputException($"{input.Name}: no variable has data on a grid or at stations{(_file.HasGroups ? " (groups are not read)" : "")}. "
                + $"Found: {Text.Some(_file.Variables.Select(variable => variable.Name))}. Fields need latitude and longitude, a grid mapping, or station ids.");
        }

        return [.. fields, .. WrfPrecipitation(fields)];
    }

    public void Dispose()
    {
        _blocks.ForEach(blocks => blocks.Dispose());
        _file.Dispose();
    }

    /// <summary>Every combination of indices along some dimensions. The one dictionary is reused.</summary>
    private static IEnumerable<Dictionary<string, int>> Indices(NcDimension[] dimensions, Dictionary<string, int> indices)
    {
        for (long flat = 0, count = dimensions.Aggregate(1L, (size, dimension) => size * dimension.Length); flat < count; flat++)
        {
            long rest = flat;
            for (int i = dimensions.Length - 1; i >= 0; rest /= dimensions[i--].Length)
            {
                indices[dimensions[i].Name] = (int)(rest % dimensions[i].Length);
            }

            yield return indices;
        }
    }

    private IEnumerable<Field> Read(NcVariable data, NcCoordinates coordinates)
    {
        var times = new NcTimes(coordinates, _file);
        if (NcGeometry.Of(data, coordinates, times.Dimensions, _geometries) is not { } space)
        {
            yield break;
        }

        NcVariable? labelled = coordinates[Coordinate.Threshold] ?? coordinates[Coordinate.Percentile] ?? coordinates[Coordinate.Member];
        NcDimension? layers = labelled is not null ? labelled.Dimensions.FirstOrDefault(data.Dimensions.Contains) : data.Dimensions.FirstOrDefault(dimension => BareMembers.Contains(dimension.Name));
        NcDimension? versions = coordinates[Coordinate.Version]?.Dimensions.Except(times.Dimensions).FirstOrDefault();
        NcDimension[] inTime = [.. times.Dimensions.Where(data.Dimensions.Contains).Except(space.Dimensions)];
        NcDimension[] rest = [.. data.Dimensions.Except([.. space.Dimensions, .. inTime]).Where(dimension => dimension != layers && dimension != versions && dimension.Length > 1)];
        NcVariable? vertical = coordinates[Coordinate.Vertical];
        NcDimension? unexplained = times.Dimensions.Intersect(space.Dimensions).Concat(rest).FirstOrDefault(dimension =>
            vertical?.Dimensions.Contains(dimension) != true && !BareLevels.Contains(dimension.Name) && coordinates[Coordinate.Member]?.Dimensions.Contains(dimension) != true);
        if (inTime.Concat(rest).Aggregate(1.0, (size, dimension) => size * dimension.Length) > Limits.FieldsInVariable || layers?.Length > Limits.Members)
        {
            throw new InputException($"{input.Name}: {data.Name} is past the limit of {Limits.FieldsInVariable:N0} times and levels, or {Limits.Members:N0} members. Split the file.");
        }

        double[] labels = labelled is { IsNumeric: true } ? [.. labelled.Values.Select(value => Math.Round(labelled.Name == "quantile" ? 100 * value : value, 9))] : [.. Enumerable.Range(0, layers?.Length ?? 1).Select(i => (double)i)];
        labels = labels.Length == (layers?.Length ?? 1) && labels.All(double.IsFinite) ? labels : [.. Enumerable.Range(0, layers?.Length ?? 1).Select(i => (double)i)];
        var blocks = new NcBlocks(data, space.Dimensions, layers, versions);
        _blocks.Add(blocks);
        foreach (Dictionary<string, int> indices in Indices(unexplained is null ? rest : [], []))
        {
            Level level = rest.Length > 0 && vertical?.Dimensions.Contains(rest[0]) != true ? new("", $"{rest[0].Name} {indices.GetValueOrDefault(rest[0].Name)}") : NcIdentity.LevelOf(vertical, indices);
            (FieldType type, TimeSpan? window) = NcIdentity.Of(data, coordinates, unexplained is null ? level : Level.Unstated, options.Variables);
            type = unexplained is null ? type : type with
            {
                Problem = $"its dimension {unexplained.Name} ({unexplained.Length}) is not a time, member, level or place that is known. Select one index of it, or give its coordinate a CF standard_name.",
            };
            foreach (Dictionary<string, int> at in Indices(inTime, indices))
            {
                if (times.At(at) is { } time)
                {
                    // A forecast's sum with no stated window runs from the reference time.
                    TimeSpan? runTotal = type.Statistic == Statistic.Sum && times.HasLeads && time.Lead > TimeSpan.Zero && options.SumWindow is null ? time.Lead : null;
                    yield return new NcField(type, time with { Window = type.Statistic == Statistic.Instant ? null : time.Window ?? window ?? runTotal }, space.At(at), labels, blocks,
                        [.. data.Dimensions.Select(dimension => at.GetValueOrDefault(dimension.Name))]);
                }
            }
        }
    }

    /// <summary>WRF splits precipitation by scheme, and may count full buckets apart.</summary>
    private IEnumerable<Field> WrfPrecipitation(List<Field> fields)
    {
        double bucket = Math.Max(_file.Attributes.Number("BUCKET_MM") ?? 0, 0);
        var type = new FieldType("tp", "RAINC + RAINSH + RAINNC", Level.Unstated, Statistic.Sum, "mm", options.Variables["tp"]);
        return fields.Where(field => field.Type.OwnName is "RAINC" or "RAINSH" or "RAINNC" or "I_RAINC" or "I_RAINNC").GroupBy(field => field.Time).Select(group =>
        {
            float[] weights = [.. group.Select(field => field.Type.OwnName[0] == 'I' ? (float)bucket : 1)];
            return new CombinedField(type, group.Key with { Window = group.Key.Lead }, [.. group], (values, _) => System.Numerics.Tensors.TensorPrimitives.Dot(values, weights));
        });
    }

    private sealed class NcField(FieldType type, FieldTime time, Geometry geometry, double[] labels, NcBlocks blocks, int[] indices) : Field(type, time, geometry, labels)
    {
        public override string Source => $"{blocks.Variable.File.Name} (variable {blocks.Variable.Name})";

        public override double Precision => blocks.Variable.Precision;

        public override void Read(int layer, int[]? points, Span<float> into) => blocks.Read(indices, layer, points, into);
    }
}
