using PPSuite.Cli.Terminal;
using PPSuite.Engine.Derived;
using PPSuite.Engine.Products;
using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Support;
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
        "Write these percentiles. A range is as in 1..99 or 5..95/5.",
        "10,50,90"
    );
    private readonly Option<string[]> _thresholds = verb.Add<string[]>(
        "--thresholds",
        "Write the probabilities of exceeding these. Other sides are as in below:0, at-least:1 and at-most:0.",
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
    private readonly FormulaOptions _formulas = new(verb);

    private readonly Option<string?> _warnings = verb.Add<string?>(
        "--warnings",
        "Give each region a level, by a table with the columns level, event and probability.",
        "TABLE"
    );

    private readonly Option<string?> _warningPeriod = verb.Add<string?>(
        "--warning-period",
        "Such as 6h, or 'day Europe/Berlin'. Default: each lead.",
        "WINDOW"
    );

    private readonly Option<string?> _coupling = verb.AddChoice(
        "--coupling",
        "What orders members. Default: learned. With auto they follow the raw ensemble alone.",
        "learned",
        "auto",
        "gaussian",
        "independent"
    );
    private readonly LayoutOptions _layout = new(verb);

    /// <summary>The files that the formulas, the regions and the warnings are in.</summary>
    public IEnumerable<string> NamedFiles => (_formulas.Read("") with { Warnings = ReadWarnings() }).NamedFiles;

    public ProductSpec Read(string path)
    {
        ProductSpec product = _layout.AddTo(_formulas.Read(path)) with
        {
            Thresholds = Threshold.ParseAll(Values.ByPrefix(verb.Get(_thresholds))),
            Members = Within(_members, 1, Limits.Members) ?? (verb.Has(_members) ? ProductSpec.AsInput : null),
            Percentiles = [.. Values.List(verb.Get(_percentiles)).SelectMany(PercentileRange.Parse)],
            Moments = verb.Get(_moments),
            Sectors = Within(_sectors, ProductSpec.FewestSectors, ProductSpec.MostSectors),
            Warnings = ReadWarnings(),
            Radius = verb.Get(_radius) is { } radius ? Vicinity.Parse(radius) : null,
            Coupling = Enum.Parse<Coupling>(verb.Get(_coupling) ?? "learned", ignoreCase: true),
        };
        return product.Checked();
    }

    private static Option<int?> MayBeBare(Option<int?> option)
    {
        option.Arity = ArgumentArity.ZeroOrOne;
        return option;
    }

    private WarningTable? ReadWarnings()
    {
        TimeWindow? period = verb.Get(_warningPeriod) is { } text ? TimeWindow.Parse(text) : null;
        if (verb.Get(_warnings) is { } path)
        {
            return WarningTable.Read(path, new(WarningsOnly.Silent)) with { Period = period };
        }

        return period is null ? null : throw new InputException("--warning-period is for --warnings. Pass those too.");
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
