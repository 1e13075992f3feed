using PPSuite.Engine.Derived;
using PPSuite.Engine.Formulas;
using PPSuite.Engine.Plots;
using PPSuite.Engine.Products;
using PPSuite.Engine.Remapping;
using PPSuite.Engine.Support;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;
using PPSuite.Formats.Gis;
using PPSuite.Formats.Products;
using static PPSuite.Operations.Configuration.Scalars;

namespace PPSuite.Operations.Configuration;

/// <summary>Reads one of a pipeline's products.</summary>
internal sealed class ProductReader(string folder, IReadOnlyList<NamedFormula> formulas)
{
    public Product Read(Section section)
    {
        PathTemplate path = section.Required("path", ProductPath, new(folder, ""));
        Dictionary<string, string[]> thresholds = section.IsMapping("thresholds")
            ? section.Lists("thresholds", CheckedThreshold)
            : new() { [""] = section.List("thresholds", CheckedThreshold) };
        string? onto = section.Value<string?>("onto", terrain => Path.GetFullPath(terrain, folder), null);
        OutputGrid? regrid = section.Value<OutputGrid?>("regrid", text => OutputGrid.Parse(text, folder), null);
        var spec = new ProductSpec(path.Pattern)
        {
            Points = new(OnGrid: section.Value("grid", Flag, false) || onto is not null || regrid is not null, onto),
            Thresholds = Threshold.ParseAll(thresholds),
            Stations = section.List("stations", Any),
            Leads = [.. section.List("leads", Leads).SelectMany(range => range).Distinct().Order()],
            MayFailAlone = true,
            Members = section.Value("members", ProductMembers, null),
            Percentiles = [.. section.List("percentiles", PercentileRange.Parse).SelectMany(range => range)],
            Moments = section.Value("moments", Flag, false),
            Sectors = section.Optional("sectors", Count(ProductSpec.FewestSectors, ProductSpec.MostSectors)),
            Derived =
            [
                .. section
                    .List("derive", text => FormulaText.ParseDerived(text, folder))
                    .SelectMany(recipes => recipes),
            ],
            Events = section.List("events", text => FormulaText.ParseEvent(text, folder)),
            Formulas = formulas,
            Regrid = regrid,
            Regions = ReadRegions(section),
            Warnings = ReadWarnings(section),
            Units = ReadUnits(section),
            Radius = section.Optional("radius", Vicinity.Parse),
            Arrangement = Arrangements.Named(section.Value("layout", Choice(Arrangements.Names), "cycles")),
            Zone = section.Value<TimeZoneInfo?>("time_zone", Instants.Zone, null),
        };
        foreach ((string key, string problem) in path.Pattern == "" ? [] : spec.Mistakes())
        {
            section.NoteOn(key, problem);
        }

        if (path.HasStation && (spec.Points.OnGrid || spec.Regions is not null))
        {
            section.NoteOn(
                "path",
                $"a product on a grid or of regions has no stations. Leave out {PathTemplate.Station}."
            );
        }

        return new(path, spec) { Latest = section.Value<PathTemplate?>("latest", text => LinkPath(text, path), null) };
    }

    private static Dictionary<string, string> ReadUnits(Section section)
    {
        if (section.IsMapping("units"))
        {
            return section.Pairs("units");
        }

        return section.Optional("units") is { } units ? new() { [""] = units } : [];
    }

    private static string CheckedThreshold(string text)
    {
        Threshold.Parse(text);
        return text;
    }

    private static int? ProductMembers(string text) =>
        text switch
        {
            "true" => ProductSpec.AsInput,
            "false" => null,
            _ => Count(1, Limits.Members)(text),
        };

    private RegionFile? ReadRegions(Section section)
    {
        string? property = section.Optional("region_name");
        if (property is not null)
        {
            section.Require("regions");
        }

        return section.Value<RegionFile?>("regions", path => new(Path.GetFullPath(path, folder), property), null);
    }

    /// <summary>The rules are a list, or the path of a table.</summary>
    private WarningTable? ReadWarnings(Section section)
    {
        TimeWindow? period = section.Value<TimeWindow?>("warning_period", TimeWindow.Parse, null);
        if (period is not null)
        {
            section.Require("warnings");
        }

        WarningTable? table = section.IsList("warnings")
            ? new([.. section.Children("warnings", ReadRule).OfType<WarningRule>()])
            : section.Value<WarningTable?>(
                "warnings",
                path => WarningTable.Read(Path.GetFullPath(path, folder), new(WarningsOnly.Silent)),
                null
            );
        if (table is { Rules.Length: 0 or > WarningTable.MostRules })
        {
            section.NoteOn("warnings", $"there must be from 1 to {WarningTable.MostRules} sound rules.");
            return null;
        }

        return table is null ? null : table with { Period = period };
    }

    /// <summary>Null for one with a mistake.</summary>
    private WarningRule? ReadRule(Section section)
    {
        string? level = section.Required<string?>("level", WarningRule.ParseLevel, null);
        FormulaText? happens = section.Required<FormulaText?>(
            "event",
            text => WarningRule.ParseEvent(text, folder),
            null
        );
        double probability = section.Required("probability", WarningRule.ParseProbability, 1);
        return level is null || happens is null ? null : new(level, happens, probability);
    }

    private PathTemplate ProductPath(string text)
    {
        if (!Pictures.IsPicture(text))
        {
            ProductFile.RequireKnownFormat(text);
        }

        return PathTemplate.Parse(folder, text, "cycle", isOfProduct: true);
    }

    private PathTemplate LinkPath(string text, PathTemplate product)
    {
        PathTemplate link = PathTemplate.Parse(folder, text, "cycle", isOfProduct: true);
        if (link.HasTime || link.HasStation != product.HasStation)
        {
            throw new InputException(
                $"it names a link with no time in it, and with {PathTemplate.Station} just where the path has that."
            );
        }

        return link;
    }
}
