using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Joint;
using PPSuite.Engine.Models;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Products;

namespace PPSuite.Engine.Products;

internal sealed record ApplyRequest(ModelFile Model, ForecastRequest Forecasts, IReadOnlyList<ProductSpec> Products)
    : RunRequest(Model, Forecasts)
{
    /// <summary>The variables to write. With null, all the model's.</summary>
    public IReadOnlyList<string>? Variables { get; init; }

    public IReadOnlyList<string> Names => Variables ?? JointVariables.NamesIn(Model.Manifest);

    public ClimateRequest? Climate { get; init; }

    public Marks Marks { get; init; }

    /// <summary>Further global attributes of NetCDF products.</summary>
    public IReadOnlyList<(string Name, string Value)> Attributes { get; init; } = [];
}
