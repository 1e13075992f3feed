using PPSuite.Engine.Alignment;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Plots;

internal enum MapKind
{
    Median,
    Spread,
    Probability,
    Members,
}

/// <summary>What to draw of a product. With no variable named, all that it has.</summary>
internal sealed record PlotRequest(ForecastRequest Product)
{
    public ForecastRequest? Raw { get; init; }

    public ObservationRequest? Observations { get; init; }

    /// <summary>With none, the first few.</summary>
    public IReadOnlyList<string> Stations { get; init; } = [];

    /// <summary>With null, the latest.</summary>
    public DateTime? Cycle { get; init; }

    /// <summary>Of maps. With none, up to four through the forecast.</summary>
    public IReadOnlyList<TimeSpan> Leads { get; init; } = [];

    /// <summary>Where it is set, stations too are drawn as a map.</summary>
    public MapKind? Map { get; init; }

    /// <summary>In the units that are shown.</summary>
    public double? Threshold { get; init; }

    /// <summary>In place of the everyday ones, for each variable of their kind.</summary>
    public IReadOnlyList<string> Units { get; init; } = [];

    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>The same request, in which each file is opened once. Drawing needs that.</summary>
    public PlotRequest Sharing(SharedFiles files) =>
        this with
        {
            Product = Product with { Shared = files },
            Raw = Raw is null ? null : Raw with { Shared = Raw.Shared ?? files },
            Observations = Observations is null ? null : Observations with { Shared = files },
        };
}
