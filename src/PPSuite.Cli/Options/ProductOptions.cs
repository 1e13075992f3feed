using PPSuite.Cli.Terminal;
using PPSuite.Engine.Derived;
using PPSuite.Engine.Products;
using PPSuite.Engine.Scenarios;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;

namespace PPSuite.Cli.Options;

/// <summary>The options that say what a product holds.</summary>
internal sealed class ProductOptions(Verb verb)
{
    private readonly Option<int?> _members = MayBeBare(
        verb.Add<int?>(
            "--members",
            "Write members: by default as many as the input has, or 50 from a deterministic run.",
            "N"
        )
    );
    private readonly Option<string?> _percentiles = verb.Add<string?>(
        "--percentiles",
        "Write these percentiles.",
        "10,50,90"
    );
    private readonly Option<string[]> _thresholds = verb.Add<string[]>(
        "--thresholds",
        "Write the probabilities of exceeding these, or as in below:0 of a lower value.",
        "[V=]A,B"
    );
    private readonly Option<string?> _radius = verb.Add<string?>(
        "--radius",
        "Make thresholds and events the chance anywhere within this distance.",
        "20km"
    );
    private readonly Option<bool> _moments = verb.Add<bool>("--moments", "Write the mean and the spread.");
    private readonly Option<int?> _sectors = verb.Add<int?>(
        "--sectors",
        "Of a direction's probabilities. Default: 8.",
        "N"
    );
    private readonly Option<string[]> _derived = verb.Add<string[]>(
        "--derive",
        "Add a variable, from the members: r2, wind_chill, heat_index, or as in 'tx=max(t2m, 24h)'.",
        "WHAT"
    );
    private readonly Option<string[]> _events = verb.Add<string[]>(
        "--event",
        "Add the probability of an event, as in 'frost=t2m<0 and si10<2'.",
        "NAME=WHEN"
    );
    private readonly Option<string[]> _units = verb.Add<string[]>(
        "--units",
        "Of the values, thresholds and events. GRIB2 keeps its own.",
        "[V=]U"
    );
    private readonly Option<string?> _coupling = verb.AddChoice(
        "--coupling",
        "What orders members. Default: learned. With auto they follow the raw ensemble alone.",
        "learned",
        "auto",
        "gaussian",
        "independent"
    );
    private readonly LayoutOption _layout = new(verb);

    public DerivedText[] Derived =>
        [.. (verb.Get(_derived) ?? []).SelectMany(text => DerivedText.ParseAll(text, Environment.CurrentDirectory))];

    public ProductSpec Read(string path)
    {
        string[] unitTexts =
        [
            .. (verb.Get(_units) ?? []).SelectMany(text => text.Contains('=') ? Values.List(text) : [text]),
        ];
        Dictionary<string, string> units = Values.Pairs(_units.Name, unitTexts, bareKey: "");
        var product = new ProductSpec(path)
        {
            Thresholds = Threshold.ParseAll(Values.ByPrefix(verb.Get(_thresholds))),
            Members = Within(_members, 1, Limits.Members) ?? (verb.Has(_members) ? ProductSpec.AsInput : null),
            Percentiles = Values.Numbers(_percentiles.Name, verb.Get(_percentiles)),

            Moments = verb.Get(_moments),
            Sectors = Within(_sectors, ProductSpec.FewestSectors, ProductSpec.MostSectors),
            Derived = Derived,
            Events = [.. (verb.Get(_events) ?? []).Select(EventText.Parse)],
            Units = units,
            Radius = verb.Get(_radius) is { } radius ? Vicinity.Parse(radius) : null,
            InNetCdf = _layout.Chosen,
            Coupling = Enum.Parse<Coupling>(verb.Get(_coupling) ?? "learned", ignoreCase: true),
        };
        if (product.Mistakes().ToArray() is [var (option, problem), ..])
        {
            throw new InputException($"--{option}: {problem}");
        }

        return product;
    }

    private static Option<int?> MayBeBare(Option<int?> option)
    {
        option.Arity = ArgumentArity.ZeroOrOne;
        return option;
    }

    private int? Within(Option<int?> option, int least, int most)
    {
        int? count = verb.Get(option);
        if (count < least || count > most)
        {
            throw new InputException($"{option.Name} {count} is not from {least} to {most:N0}.");
        }

        return count;
    }
}
