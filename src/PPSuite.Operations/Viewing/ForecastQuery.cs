using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.Viewing;

/// <summary>What a forecaster has chosen, as it stands in an address. Null is not chosen.</summary>
internal sealed record ForecastQuery
{
    public string? Pipeline { get; init; }

    public string? Cycle { get; init; }

    /// <summary>The <see cref="IssuedProduct.Key"/> of one.</summary>
    public string? Product { get; init; }

    public string? Variable { get; init; }

    public string? Lead { get; init; }

    /// <summary>The id of a station or a region, part of one, or LAT,LON.</summary>
    public string? Station { get; init; }

    public static string NameOf(DateTime cycle) => $"{cycle:yyyyMMddHHmm}";

    public static ForecastQuery Of(Func<string, string?> parameter) =>
        new()
        {
            Pipeline = parameter("pipeline"),
            Cycle = parameter("cycle"),
            Product = parameter("product"),
            Variable = parameter("variable"),
            Lead = parameter("lead"),
            Station = parameter("lat") is { } latitude ? $"{latitude},{parameter("lon")}" : parameter("station"),
        };

    /// <summary>The address of a page with these choices.</summary>
    public string At(string page = "forecast")
    {
        (string Name, string? Value)[] all =
        [
            ("pipeline", Pipeline),
            ("cycle", Cycle),
            ("product", Product),
            ("variable", Variable),
            ("lead", Lead),
            ("station", Station),
        ];
        IEnumerable<string> chosen = all.Where(each => each.Value is not null)
            .Select(each => $"{each.Name}={Uri.EscapeDataString(each.Value!)}");
        return $"{page}?{string.Join('&', chosen)}".TrimEnd('?');
    }
}
