using System.Collections.Concurrent;

namespace PPSuite.Engine;

internal enum Interpolation
{
    Nearest,
    Bilinear,
}

/// <summary>How values are taken from a grid to a station.</summary>
internal sealed record Sampling
{
    public Interpolation Interpolation { get; init; }

    /// <summary>Passes over the sea points among a station's neighbours, unless all are sea.</summary>
    public bool PrefersLand { get; init; }

    /// <summary>Takes the neighbour that is closest to the station in height.</summary>
    public bool MatchesHeight { get; init; }

    /// <summary>In K per km. Temperatures are corrected by it for the station's height above the model's surface.</summary>
    public double LapseRate { get; init; }
}

/// <summary>Reads fields of any geometry onto one set of points. The weights are worked out once for each geometry.</summary>
internal sealed class Sampler(Geometry target, Sampling sampling, FieldSelector selector)
{
    private const int Corners = 4;

    private readonly ConcurrentDictionary<Geometry, Lazy<Plan>> _plans = new();

    public Geometry Target => target;

    public bool Covers(Geometry source, int point) => PlanFor(source).Covers(point);

    /// <summary>The model's surface height at each point; NaN where the files do not give it.</summary>
    public float[] Orography(Geometry source)
    {
        float[] heights = [.. Enumerable.Repeat(float.NaN, target.Count)];
        PlanFor(source).Apply(Static("orog", source, null), 0, heights);
        return heights;
    }

    /// <summary>Fills <paramref name="into"/> from the fields of one time. Points that none covers, and a member that none has, are missing.</summary>
    public void Read(IReadOnlyList<Field> fields, double? label, Span<float> into)
    {
        if (fields is not [var only] || PlanFor(only.Geometry).Points is not null || (label is not null && Array.BinarySearch(only.Labels, label.Value) < 0))
        {
            into.Fill(float.NaN);
        }
        for (int index = 0; index < fields.Count; index++)
        {
            (Field field, Plan plan) = (fields[index], PlanFor(fields[index].Geometry));
            for (int earlier = 0; earlier < index; earlier++)
            {
                RequireApart(fields[earlier], field);
            }

            if ((label is null ? 0 : Array.BinarySearch(field.Labels, label.Value)) is var layer and >= 0)
            {
                plan.Apply(field, layer, into, field.Type.Variable?.Name is "t2m" or "tmax" or "tmin" or "skt" ? plan.Warming : null);
            }
        }
    }

    private void RequireApart(Field one, Field other)
    {
        (Plan first, Plan second) = (PlanFor(one.Geometry), PlanFor(other.Geometry));
        if (Enumerable.Range(0, target.Count).Any(point => first.Covers(point) && second.Covers(point)))
        {
            throw new InputException($"{one.Source} and {other.Source}: {one.Type.OwnName} of {one.Time} is there on two sets of points that both serve: "
                + $"[{one.Geometry.Description}] and [{other.Geometry.Description}]. Choose one with --grid-number N, as `ppsuite inspect` numbers them.");
        }
    }

    private Plan PlanFor(Geometry source) => (_plans.TryGetValue(source, out Lazy<Plan>? plan) ? plan : _plans.GetOrAdd(source, geometry => new(() => Make(geometry)))).Value;

    private Field? Static(string name, Geometry source, string? neededFor)
    {
        Field? field = selector.TrySelect(name)?.Fields.LastOrDefault(each => each.Geometry == source);
        return field is null && neededFor is not null
            ? throw new InputException($"{neededFor} needs {name} on the forecast's grid, and the files do not have it. Add the file with {name} to --forecasts.")
            : field;
    }

    private Plan Make(Geometry source)
    {
        if (source.Matches(target))
        {
            return new(null, null, null);
        }

        if (source is StationSet sites)
        {
            return target is StationSet wanted
                ? Plan.Of([.. wanted.Stations.Select(station => sites.IndexOf(station) is var point and >= 0 ? [new Neighbour(point, 1)] : Array.Empty<Neighbour>())], 1)
                : throw new InputException($"A field at {sites.Description} cannot be put on a grid. Give gridded files, or pass --stations.");
        }

        Neighbour[][] around = [.. Enumerable.Range(0, target.Count).Select(point => double.IsNaN(target[point].Latitude) ? [] : source.Around(target[point]))];
        IReadOnlyList<Station>? stations = (target as StationSet)?.Stations;
        Func<int, float>? land = stations is not null && sampling.PrefersLand ? Lookup(Static("lsm", source, "--prefer-land")!, around) : null;
        Func<int, float>? height = stations is not null && (sampling.MatchesHeight || sampling.LapseRate != 0) ? Lookup(Static("orog", source, "--match-height or --lapse-rate")!, around) : null;
        for (int point = 0; point < around.Length; point++)
        {
            Position position = target[point];
            Neighbour[] near = land is not null && around[point].Where(each => land(each.Point) >= 0.5).ToArray() is { Length: > 0 } dry ? dry : around[point];
            double elevation = sampling.MatchesHeight ? stations?[point].Elevation ?? double.NaN : double.NaN;
            around[point] = near.Length == 0 ? near
                : !double.IsNaN(elevation) ? [near.MinBy(each => (Math.Abs(height!(each.Point) - elevation), position.ChordTo(source[each.Point]))) with { Weight = 1 }]
                : sampling.Interpolation == Interpolation.Nearest ? [near.MinBy(each => position.ChordTo(source[each.Point])) with { Weight = 1 }]
                : [.. near.Select(each => each with { Weight = (each.Weight + 1e-12) / near.Sum(other => other.Weight + 1e-12) })];
        }

        Plan plan = Plan.Of(around, sampling.Interpolation == Interpolation.Nearest ? 1 : Corners);
        return height is null || sampling.LapseRate == 0 ? plan : plan with
        {
            Warming = [.. around.Select((near, point) => sampling.LapseRate / 1000 * (near.Sum(each => each.Weight * height(each.Point)) - stations![point].Elevation))
                .Select(change => double.IsNaN(change) ? 0 : (float)change)],
        };
    }

    private static Func<int, float> Lookup(Field field, Neighbour[][] around)
    {
        int[] points = [.. around.SelectMany(near => near).Select(each => each.Point).Distinct().Order()];
        var values = new float[points.Length];
        field.Read(0, points, values);
        return point => values[Array.BinarySearch(points, point)];
    }

    /// <summary><c>Points</c> are read from the source; <c>Slots</c> and <c>Weights</c> are on (target point, corner). All are null where the points are the same.</summary>
    private sealed record Plan(int[]? Points, int[]? Slots, float[]? Weights)
    {
        private int _width;

        public float[]? Warming { get; init; }

        public static Plan Of(Neighbour[][] around, int width)
        {
            int[] points = [.. around.SelectMany(near => near).Select(each => each.Point).Distinct().Order()];
            (int[] slots, float[] weights) = ([.. Enumerable.Repeat(-1, around.Length * width)], new float[around.Length * width]);
            for (int at = 0; at < slots.Length; at++)
            {
                if (at % width < around[at / width].Length)
                {
                    (slots[at], weights[at]) = (Array.BinarySearch(points, around[at / width][at % width].Point), (float)around[at / width][at % width].Weight);
                }
            }

            return new(points, slots, weights) { _width = width };
        }

        public bool Covers(int point) => Slots is null || Slots[point * _width] >= 0;

        public void Apply(Field? field, int layer, Span<float> into, float[]? correction = null)
        {
            if (Points is null)
            {
                field?.Read(layer, null, into);
                return;
            }

            if (field is null || Points.Length == 0)
            {
                return;
            }

            var values = new float[Points.Length];
            field.Read(layer, Points, values);
            for (int point = 0; point < into.Length; point++)
            {
                (double sum, double present) = (0, 0);
                for (int at = point * _width; at < (point + 1) * _width && Slots![at] >= 0; at++)
                {
                    (sum, present) = float.IsNaN(values[Slots[at]]) ? (sum, present) : (sum + (double)Weights![at] * values[Slots[at]], present + Weights[at]);
                }

                // Beside a gap the other corners serve, as long as they carry half of the weight.
                into[point] = present >= 0.5 ? (float)(sum / present) + (correction?[point] ?? 0) : into[point];
            }
        }
    }
}
