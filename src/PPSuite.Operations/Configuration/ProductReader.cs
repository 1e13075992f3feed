using PPSuite.Engine.Derived;
using PPSuite.Engine.Plots;
using PPSuite.Engine.Products;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;
using static PPSuite.Operations.Configuration.Scalars;

namespace PPSuite.Operations.Configuration;

/// <summary>Reads one of a pipeline's products.</summary>
internal sealed class ProductReader(string folder)
{
    public Product Read(Section section)
    {
        PathTemplate path = section.Required("path", ProductPath, new(folder, ""));
        Dictionary<string, string[]> thresholds = section.IsMapping("thresholds")
            ? section.Lists("thresholds", Threshold)
            : new() { [""] = section.List("thresholds", Threshold) };
        ProductSpec request = new ProductSpec("").WithThresholds(thresholds) with
        {
            Members = section.Value("members", ProductMembers, null),
            Percentiles = section.List("percentiles", Percentile),
            Moments = section.Value("moments", Flag, false),
            Sectors = section.Optional("sectors", Count(ProductSpec.FewestSectors, ProductSpec.MostSectors)),
            Derived =
            [
                .. section.List("derive", text => DerivedText.ParseAll(text, folder)).SelectMany(recipes => recipes),
            ],
            Events = section.List("events", EventText.Parse),
            Units = section.IsMapping("units") ? null : section.Optional("units"),
            UnitsByVariable = section.IsMapping("units") ? section.Pairs("units") : [],
            Radius = section.Optional("radius", Vicinity.Parse),
            IsByValidTime = section.Value("layout", Choice("cycles", "valid-time"), "cycles") == "valid-time",
        };
        if (request.IsByValidTime && !ProductFile.IsNetCdf(path.Pattern))
        {
            section.NoteOn("layout", "only NetCDF has layouts. Write .nc, or leave it out.");
        }

        if (request is { Radius: not null, HasThresholds: false })
        {
            section.NoteOn("radius", "it is for probabilities. Give thresholds too.");
        }

        string? onto = section.Value<string?>("onto", terrain => Path.GetFullPath(terrain, folder), null);
        return new(path, request, OnGrid: section.Value("grid", Flag, false) || onto is not null)
        {
            Onto = onto,
            Stations = section.List("stations", Any),
        };
    }

    private static string Threshold(string text)
    {
        ProductSpec.ThresholdOf(text);
        return text;
    }

    private static int? ProductMembers(string text) =>
        text switch
        {
            "true" => ProductSpec.AsInput,
            "false" => null,
            _ => Count(1, Limits.Members)(text),
        };

    private PathTemplate ProductPath(string text)
    {
        if (!Pictures.IsPicture(text))
        {
            ProductFile.RequireKnownFormat(text);
        }

        return PathTemplate.Parse(folder, text, "cycle");
    }
}
