using System.Collections.Immutable;
using PPSuite.Engine.Models;
using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Streams;

/// <summary>A variable, and until the blend its source.</summary>
internal readonly record struct VariableKey(string Name, string? Source = null);

/// <summary>A corrected forecast, as the method gives it and as a distribution.</summary>
/// <remarks><c>Raw</c> is on (member, point). Members follow its ranks and its gaps.</remarks>
internal sealed record LeadForecast(Forecast Forecast, DistributionForecast Distribution, float[] Raw)
{
    /// <summary>The model's squared errors of the last days over its usual ones, where they are followed.</summary>
    public Lazy<double?>? RecentErrorRatio { get; init; }

    /// <summary>The method's own members where it gives any, and otherwise the raw ones.</summary>
    public float[] Ensemble => Forecast is MemberForecast own ? own.Flattened() : Raw;

    /// <summary>Where the model has a generator of orders: gives so many scenarios, on (member, point).</summary>
    public Func<int, float[]>? Scenarios { get; init; }

    /// <summary>Where a source lacks this lead: the source whose forecast, moved, stands for its own.</summary>
    public string? BorrowedFrom { get; init; }

    /// <summary>Lets the memory of <c>Raw</c> serve again. Only the owner of the stream calls it, and once.</summary>
    public Action? Release { get; init; }

    /// <summary>Of a blend: by source, the weight at each point.</summary>
    public IReadOnlyDictionary<string, float[]>? Weights { get; init; }
}

/// <summary>One cycle and one valid time of a stream. A variable that has no value then is absent.</summary>
/// <remarks>
/// The arrays belong to the step that made them, which may overwrite them for the next slice. Whoever keeps one for
/// longer, or would change one that other branches see, copies it.
/// </remarks>
internal sealed record Slice(DateTime Cycle, TimeSpan Lead)
{
    public IReadOnlyDictionary<VariableKey, LeadForecast> Forecasts { get; init; } =
        ImmutableDictionary<VariableKey, LeadForecast>.Empty;

    /// <summary>The scenarios of each variable, on (member, point), in the units in which values are held.</summary>
    public IReadOnlyDictionary<string, float[]> Members { get; init; } = ImmutableDictionary<string, float[]>.Empty;

    /// <summary>
    /// What is written of each variable: an array on (label, point) for each part, in the product's units.
    /// </summary>
    public IReadOnlyDictionary<string, float[][]> Parts { get; init; } = ImmutableDictionary<string, float[][]>.Empty;

    /// <summary>True in an update, for a time up to its issue.</summary>
    public bool IsReported { get; init; }

    public FieldTime Time => new(Cycle, Lead);

    /// <summary>The same forecasts and members, safe to use after the next slice has been read.</summary>
    public Slice Kept() =>
        this with
        {
            Forecasts = Forecasts.ToDictionary(each => each.Key, each => each.Value with { Raw = [.. each.Value.Raw] }),
            Members = Members.ToDictionary(each => each.Key, each => each.Value.ToArray()),
        };
}
