using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Settings;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs;

internal sealed class ExtractVerb : Verb
{
    private readonly ForecastOptions _forecasts;
    private readonly Printout _out;
    private readonly ReadingOptions _files;
    private readonly LayoutOptions _layout;
    private readonly TruthOptions _truth;

    public ExtractVerb()
        : base(
            "extract",
            "Take forecasts to stations, as they are, and pair them with any observations.",
            "extract --forecasts 'ens/*.grib2' --stations stations.csv --variable t2m --out t2m.csv"
        )
    {
        _forecasts = new(this, choosesVariable: true);
        _out = AddOut("The file to write.", "X.csv|X.nc|X.parquet");
        _truth = new(
            this,
            "Write these beside the forecasts that they verify, after quality control.",
            checksByDefault: true
        );
        _layout = new(this);
        _files = new(this);
    }

    protected override int Run(Session session)
    {
        ReadOptions options = _files.Read(session.Reporter);
        ForecastRequest request = _forecasts.Read(options);
        ProductFile.RequireKnownFormat(_out.Path);
        var extractor = new Extractor(session.Reporter, session.Cancellation) { Observations = _truth.Read(options) };
        extractor.Extract(request, _layout.AddTo(new(_out.Path)).Checked());
        _truth.Checks.Report(extractor.Observations, session.Reporter);
        _out.SayWritten(session.Reporter);
        return ExitCode.Done;
    }
}
