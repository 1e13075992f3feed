using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Models;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Products;

namespace PPSuite.Engine.Products;

internal sealed record ApplyRequest(ModelFile Model, ForecastRequest Forecasts, IReadOnlyList<ProductRequest> Products)
    : RunRequest(Model, Forecasts)
{
    public ClimateRequest? Climate { get; init; }

    public Marks Marks { get; init; }

    /// <summary>Further global attributes of NetCDF products.</summary>
    public IReadOnlyList<(string Name, string Value)> Attributes { get; init; } = [];
}
