using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Settings;

namespace PPSuite.Engine.Sources;

/// <summary>Which forecasts to read, and onto which points.</summary>
internal sealed record ForecastRequest(IReadOnlyList<string> Files, string Variable, ReadOptions Options)
{
    public IReadOnlyList<string> Predictors { get; init; } = [];

    /// <summary>Null for the files' own stations or grid.</summary>
    public Geometry? Target { get; init; }

    public Sampling Sampling { get; init; } = new();

    /// <summary>
    /// Where it is set, values are interpolated to the target, and temperatures taken to its true heights.
    /// </summary>
    public Terrain? Terrain { get; init; }

    public DateTime? From { get; init; }

    public DateTime? To { get; init; }

    /// <summary>Null for all leads.</summary>
    public IReadOnlyList<TimeSpan>? Leads { get; init; }

    /// <summary>What may stand for the variable, in order of preference.</summary>
    public Role[] Roles { get; init; } = [Role.Member];
}
