using PPSuite.Cli.Terminal;
using PPSuite.Engine.Formulas;
using PPSuite.Engine.Products;
using PPSuite.Operations.Configuration;

namespace PPSuite.Cli.Options;

/// <summary>The options that say what is derived from a forecast. apply makes that, and verify scores it.</summary>
internal sealed class FormulaOptions(Verb verb)
{
    private readonly Option<string[]> _derived = verb.Add<string[]>(
        "--derive",
        "A variable from the members: a named formula such as wet_bulb or ptype, or as in 'tx=max(t2m, 24h)'.",
        "WHAT"
    );

    private readonly Option<string[]> _events = verb.Add<string[]>(
        "--event",
        "The probability of an event, as in 'frost=t2m < 0 degC and si10 < 2 m/s'.",
        "NAME=WHEN"
    );

    private readonly Option<string?> _formulas = verb.AddInput<string?>(
        "--formulas",
        "A suite whose named formulas may be used.",
        "suite.yaml"
    );

    private readonly Option<string?> _regions = verb.Add<string?>(
        "--regions",
        "Give values for these regions: GeoJSON, a shapefile, or a table of groups of stations.",
        "FILE"
    );

    private readonly Option<string?> _regionName = verb.Add<string?>(
        "--region-name",
        "The property that names each region. Default: name.",
        "PROPERTY"
    );

    private readonly Option<string[]> _units = verb.Add<string[]>(
        "--units",
        "The product's: of its values and thresholds, and of plain numbers in events. GRIB2 keeps its own.",
        "[V=]U"
    );

    public bool AreGiven => verb.Has(_derived) || verb.Has(_events) || verb.Has(_regions);

    public bool HasUnits => verb.Has(_units);

    public ProductSpec Read(string path)
    {
        if (verb.Has(_regionName) && !verb.Has(_regions))
        {
            throw new InputException("--region-name is for --regions. Pass those too.");
        }

        string folder = Environment.CurrentDirectory;
        string[] units =
        [
            .. (verb.Get(_units) ?? []).SelectMany(text => text.Contains('=') ? Values.List(text) : [text]),
        ];
        return new(path)
        {
            Derived = [.. (verb.Get(_derived) ?? []).SelectMany(text => FormulaText.ParseDerived(text, folder))],
            Events = [.. (verb.Get(_events) ?? []).Select(text => FormulaText.ParseEvent(text, folder))],
            Formulas = verb.Get(_formulas) is { } suite ? SuiteReader.Read(suite).Formulas : [],
            Regions = verb.Get(_regions) is { } regions ? new(regions, verb.Get(_regionName)) : null,
            Units = Values.Pairs(_units.Name, units, bareKey: ""),
        };
    }
}
