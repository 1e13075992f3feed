using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.NetCdf;

/// <summary>
/// Sorts a data variable's other dimensions, beside those of space: into layers, versions, times and levels.
/// </summary>
internal sealed class NcShape
{
    // WRF's vertical dimensions have no coordinate variables.
    private static readonly string[] BareLevels = ["bottom_top", "bottom_top_stag", "soil_layers_stag"];
    private static readonly string[] BareMembers =
    [
        "number",
        "realization",
        "member",
        "members",
        "ensemble_member",
        "ens",
        "ensemble",
        "sample",
    ];

    private readonly NcVariable? _vertical;
    private readonly NcDimension[] _times;
    private readonly NcDimension[] _levels;
    private readonly NcDimension? _unexplained;

    public NcShape(NcVariable data, NcCoordinates coordinates, NcDimension[] times, NcDimension[] space)
    {
        NcVariable? labelled = coordinates[Coordinate.Threshold]
            ?? coordinates[Coordinate.Percentile]
            ?? coordinates[Coordinate.Member];
        Layers = labelled is null
            ? data.Dimensions.FirstOrDefault(dimension => BareMembers.Contains(dimension.Name))
            : labelled.Dimensions.FirstOrDefault(data.Dimensions.Contains);
        Versions = coordinates[Coordinate.Version]?.Dimensions.Except(times).FirstOrDefault();
        _vertical = coordinates[Coordinate.Vertical];
        _times = [.. times.Where(data.Dimensions.Contains).Except(space)];
        _levels =
        [
            .. data
                .Dimensions.Except([.. space, .. _times])
                .Where(dimension => dimension != Layers && dimension != Versions && dimension.Length > 1),
        ];

        bool IsExplained(NcDimension dimension) =>
            IsAlong(_vertical, dimension)
            || IsAlong(coordinates[Coordinate.Member], dimension)
            || BareLevels.Contains(dimension.Name);
        _unexplained = times.Intersect(space).Concat(_levels).FirstOrDefault(dimension => !IsExplained(dimension));
        if (NcDimension.SizeOf([.. _times, .. _levels]) > Limits.FieldsInVariable || Layers?.Length > Limits.Members)
        {
            throw new InputException(
                $"{data.File.Name}: {data.Name} is past the limit of {Limits.FieldsInVariable:N0} times and "
                    + $"levels, or {Limits.Members:N0} members. Split the file."
            );
        }

        Labels = LabelsOf(labelled, Layers?.Length ?? 1);
    }

    /// <summary>The dimension of the members, percentiles or thresholds.</summary>
    public NcDimension? Layers { get; }

    public NcDimension? Versions { get; }

    public double[] Labels { get; }

    /// <summary>Why the variable cannot be read, if it cannot.</summary>
    public string? Problem =>
        _unexplained is null
            ? null
            : $"its dimension {_unexplained.Name} ({_unexplained.Length}) is not a time, member, "
                + "level or place that is known. Select one index of it, or give its coordinate a CF standard_name.";

    /// <summary>A variable that cannot be read is listed once.</summary>
    public IEnumerable<Dictionary<string, int>> EachLevel() => Indices(_unexplained is null ? _levels : [], []);

    public IEnumerable<Dictionary<string, int>> EachTime(Dictionary<string, int> level) => Indices(_times, level);

    public Level LevelAt(Dictionary<string, int> indices)
    {
        if (_unexplained is not null)
        {
            return Level.Unstated;
        }

        if (_levels is [var first, ..] && !IsAlong(_vertical, first))
        {
            return new("", $"{first.Name} {indices.GetValueOrDefault(first.Name)}");
        }

        return NcIdentity.LevelOf(_vertical, indices);
    }

    private static bool IsAlong(NcVariable? coordinate, NcDimension dimension) =>
        coordinate is not null && coordinate.Dimensions.Contains(dimension);

    /// <summary>The coordinate's own values where they can serve, and else 0, 1, 2 and so on.</summary>
    private static double[] LabelsOf(NcVariable? labelled, int count)
    {
        if (labelled is { IsNumeric: true })
        {
            double factor = labelled.Name == "quantile" ? 100 : 1;
            double[] own = [.. labelled.Values.Select(value => Math.Round(factor * value, 9))];
            if (own.Length == count && own.All(double.IsFinite))
            {
                return own;
            }
        }

        return [.. Enumerable.Range(0, count).Select(i => (double)i)];
    }

    /// <summary>Every combination of indices along some dimensions. The one dictionary is reused.</summary>
    private static IEnumerable<Dictionary<string, int>> Indices(
        NcDimension[] dimensions,
        Dictionary<string, int> indices
    )
    {
        long count = (long)NcDimension.SizeOf(dimensions);
        for (long flat = 0; flat < count; flat++)
        {
            long rest = flat;
            for (int i = dimensions.Length - 1; i >= 0; i--)
            {
                indices[dimensions[i].Name] = (int)(rest % dimensions[i].Length);
                rest /= dimensions[i].Length;
            }

            yield return indices;
        }
    }
}
