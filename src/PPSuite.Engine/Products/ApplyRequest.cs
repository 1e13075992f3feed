using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Products;

namespace PPSuite.Engine.Products;

/// <summary>
/// The variable, predictors and sampling of <c>Forecasts</c> are replaced by the model's. With no target, the model's
/// stations serve.
/// </summary>
internal sealed record ApplyRequest(ModelFile Model, ForecastRequest Forecasts, IReadOnlyList<ProductRequest> Products)
{
    /// <summary>Applies a model of stations at every point of the input's grid.</summary>
    public bool OnGrid { get; init; }

    public string Device { get; init; } = "auto";

    public ClimateRequest? Climate { get; init; }

    public RecentRequest? Recent { get; init; }

    public Marks Marks { get; init; }

    /// <summary>Further global attributes of NetCDF products.</summary>
    public IReadOnlyList<(string Name, string Value)> Attributes { get; init; } = [];
}
