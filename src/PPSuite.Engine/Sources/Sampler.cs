using System.Collections.Concurrent;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Sources;

/// <summary>
/// Reads fields of any geometry onto one set of points. The weights are worked out once for each geometry.
/// </summary>
internal sealed class Sampler(Geometry target, Sampling sampling, FieldSelector selector)
{
    private readonly SamplingPlanner _planner = new(target, sampling, selector);
    private readonly ConcurrentDictionary<Geometry, Lazy<SamplingPlan>> _plans = new();

    public bool Covers(Geometry source, int point) => PlanFor(source).Covers(point);

    /// <summary>The model's surface height at each point; NaN where the files do not give it.</summary>
    public float[] Orography(Geometry source)
    {
        var heights = new float[target.Count];
        Array.Fill(heights, float.NaN);
        SamplingPlan plan = PlanFor(source);
        if (_planner.FindStatic("orog", source) is { } orography)
        {
            plan.Apply(orography, 0, heights);
        }

        return heights;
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
            if (layer >= 0)
            {
                plan.Apply(field, layer, into, FollowsLapseRate(field) ? plan.Warming : null);
            }
        }
    }

    /// <summary>Negative where the field lacks the member.</summary>
    private static int LayerOf(Field field, double? label) =>
        label is null ? 0 : Array.BinarySearch(field.Labels, label.Value);

    private static bool FollowsLapseRate(Field field) =>
        field.Type.Variable?.Name is "t2m" or "tmax" or "tmin" or "skt";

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
