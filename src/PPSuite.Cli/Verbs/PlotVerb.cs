using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Plots;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs;

internal sealed class PlotVerb : Verb
{
    private readonly Argument<string> _product;
    private readonly Option<string> _out;
    private readonly Option<string?> _variable;
    private readonly Option<string[]> _stations;
    private readonly Option<string?> _cycle;
    private readonly Option<string[]> _raw;
    private readonly TruthOptions _truth;
    private readonly Option<string?> _show;
    private readonly Option<string?> _leads;
    private readonly Option<double?> _threshold;
    private readonly Option<string?> _units;
    private readonly ReadingOptions _files;

    public PlotVerb()
        : base(
            "plot",
            "Draw a product: meteograms at stations, or maps.",
            "plot today.nc --station EDDH --raw today/ --observations metar/ --out EDDH.svg"
        )
    {
        _product = AddArgument<string>("PRODUCT", "A product, or any forecast.", ArgumentArity.ExactlyOne);
        Reads(() => [Get(_product)!]);
        _out = AddOutput<string>("--out", "The picture to write.", "X.html|X.svg", isRequired: true);
        _variable = Add<string?>("--variable", "Default: all that it has.", "V[,V]");
        _stations = Add<string[]>("--station", "Repeat it for several. Default: the first six.", "ID");
        _cycle = Add<string?>("--cycle", "The reference time. Default: the latest.", "T");
        _raw = AddInput<string[]>("--raw", "The raw forecast, for meteograms.", "F...");
        _truth = new(this, "What has been observed so far, for meteograms.");
        _show = AddChoice(
            "--show",
            "Draw maps of this. Default on a grid: median.",
            "median",
            "spread",
            "probability",
            "members"
        );
        _leads = Add<string?>("--leads", "Of maps. Default: up to four.", "24h,48h");
        _threshold = Add<double?>(
            "--threshold",
            "Of --show probability, in the units shown. Default: the product's first.",
            "X"
        );
        _units = Add<string?>("--units", "In place of degC, m/s, hPa and so on.", "degF,kt");
        _files = new(this);
    }

    protected override int Run(Session session)
    {
        ReadOptions options = _files.Read(session.Reporter);
        ReadOptions ofForecasts = options with { TimeZone = null };
        string path = Get(_out)!;
        if (!Pictures.IsPicture(path))
        {
            throw new InputException($"{path}: a picture ends in .html or .svg. Change the name.");
        }

        if (Values.List(Get(_units)).FirstOrDefault(units => !Units.IsKnown(units)) is { } unknown)
        {
            throw new InputException($"--units: {Text.Quote(unknown)} is not known. Give such as degF,kt,in.");
        }

        var request = new PlotRequest(new([Get(_product)!], Get(_variable) ?? "", ofForecasts))
        {
            Raw = Get(_raw) is [_, ..] files ? new(files, "", ofForecasts) : null,
            Observations = _truth.Read(options),
            Stations = Get(_stations) ?? [],
            Cycle = Values.Time(_cycle.Name, Get(_cycle)),
            Leads = [.. Values.List(Get(_leads)).SelectMany(Scalars.Leads)],
            Map =
                Get(_show) is { } kind ? Enum.Parse<MapKind>(kind, ignoreCase: true)
                : Has(_threshold) ? MapKind.Probability
                : null,
            Threshold = Get(_threshold),
            Units = Values.List(Get(_units)),
        };
        AtomicFile.WriteText(path, Pictures.Draw(request, path));
        session.Reporter.Info($"Wrote {path}.");
        return ExitCode.Done;
    }
}
