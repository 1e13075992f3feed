using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Catalog;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs;

internal sealed class ExtractVerb : Verb
{
    private readonly ForecastOptions _forecasts;
    private readonly Option<string> _out;
    private readonly ReadingOptions _files;
    private readonly LayoutOption _layout;

    public ExtractVerb()
        : base(
            "extract",
            "Take forecasts to stations, as they are.",
            "extract --forecasts 'ens/*.grib2' --stations stations.csv --variable t2m --out t2m.csv"
        )
    {
        _forecasts = new(this, choosesVariable: true);
        _out = AddOutput<string>("--out", "The file to write.", "X.csv|X.nc|X.parquet", isRequired: true);
        _layout = new(this);
        _files = new(this);
    }

    protected override int Run(Session session)
    {
        ForecastRequest request = _forecasts.Read(_files.Read(session.Reporter));
        string path = Get(_out)!;
        ProductFile.RequireKnownFormat(path);
        new Extractor(session.Reporter, session.Cancellation) { InNetCdf = _layout.Chosen }.Extract(request, path);
        session.Reporter.Info($"Wrote {path}.");
        return ExitCode.Done;
    }
}
