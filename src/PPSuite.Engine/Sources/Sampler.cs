using System.Collections.Concurrent;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Sources;

/// <summary>
/// Reads fields of any geometry onto one set of points. The weights are worked out once for each geometry.
/// </summary>
internal sealed class Sampler(Geometry target, Sampling sampling, FieldSelector selector)
{
    private readonly SamplingPlanner _planner = new(target, sampling, selector);
    private readonly ConcurrentDictionary<Geometry, Lazy<SamplingPlan>> _plans = new();

    private readonly ConcurrentDictionary<Geometry, Lazy<LocalLapse?>> _lapses = new();

    /// <summary>Where it is set, temperatures are taken to these heights by a <see cref="LocalLapse"/>.</summary>
    public float[]? TrueHeights { get; init; }

    public static bool FollowsLapseRate(Variable? variable) => variable?.Name is "t2m" or "tmax" or "tmin" or "skt";

    public bool Covers(Geometry source, int point) => PlanFor(source).Covers(point);

    /// <summary>The model's surface height at each point; NaN where the files do not give it.</summary>
    public float[] Orography(Geometry source) =>
        Static("orog", source) ?? [.. Enumerable.Repeat(float.NaN, target.Count)];

    /// <summary>A field that does not change, at each point. Null where the files do not give it.</summary>
    public float[]? Static(string name, Geometry source)
    {
        if (_planner.FindStatic(name, source) is not { } field)
        {
            return null;
        }

        var values = new float[target.Count];
        Array.Fill(values, float.NaN);
        PlanFor(source).Apply(field, 0, values);
        return values;
    }

    /// <summary>
    /// Fills <paramref name="into"/> from the fields of one time. Points that none covers, and a member that none has,
    /// are missing.
    /// </summary>
    public void Read(IReadOnlyList<Field> fields, double? label, Span<float> into)
    {
        bool fillsEveryPoint = fields is [var only] && PlanFor(only.Geometry).IsIdentity && LayerOf(only, label) >= 0;
        if (!fillsEveryPoint)
        {
            into.Fill(float.NaN);
        }

        for (int index = 0; index < fields.Count; index++)
        {
            Field field = fields[index];
            SamplingPlan plan = PlanFor(field.Geometry);
            for (int earlier = 0; earlier < index; earlier++)
            {
                RequireApart(fields[earlier], field);
            }

            int layer = LayerOf(field, label);
            bool isTemperature = FollowsLapseRate(field.Type.Variable);
            if (layer >= 0 && isTemperature && LapseFor(field.Geometry) is { } lapse)
            {
                lapse.Read(field, layer, into);
            }
            else if (layer >= 0 && field.Type.Variable is { IsAngle: true })
            {
                plan.ApplyToAngles(field, layer, into);
            }
            else if (layer >= 0)
            {
                plan.Apply(field, layer, into, isTemperature ? plan.Warming : null);
            }
        }
    }

    /// <summary>Negative where the field lacks the member.</summary>
    private static int LayerOf(Field field, double? label) =>
        label is null ? 0 : Array.BinarySearch(field.Labels, label.Value);

    private LocalLapse? LapseFor(Geometry source)
    {
        LocalLapse? Make() =>
            _planner.FindStatic("orog", source) is { } orography ? new(orography, PlanFor(source), TrueHeights) : null;

        return TrueHeights is null ? null : _lapses.GetOrAdd(source, _ => new(Make)).Value;
    }

    private void RequireApart(Field one, Field other)
    {
        SamplingPlan first = PlanFor(one.Geometry);
        SamplingPlan second = PlanFor(other.Geometry);
        if (Enumerable.Range(0, target.Count).Any(point => first.Covers(point) && second.Covers(point)))
        {
            throw new InputException(
                $"{one.Source} and {other.Source}: {one.Type.OwnName} of {one.Time} is there on two sets of "
                    + $"points that both serve: [{one.Geometry.Description}] and [{other.Geometry.Description}]. "
                    + "Choose one with --grid-number N, as `ppsuite inspect` numbers them."
            );
        }
    }

    private SamplingPlan PlanFor(Geometry source) =>
        _plans.GetOrAdd(source, static (geometry, planner) => new(() => planner.Make(geometry)), _planner).Value;
}
