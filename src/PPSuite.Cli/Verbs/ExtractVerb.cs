namespace PPSuite.Cli;

internal sealed class ExtractVerb : Verb
{
    private readonly ForecastOptions _forecasts;
    private readonly Option<string> _out;
    private readonly FileOptions _files;

    public ExtractVerb()
        : base("extract", "Take forecasts to stations, as they are.", "extract --forecasts 'ens/*.grib2' --stations stations.csv --variable t2m --out t2m.csv") =>
        (_forecasts, _out, _files) = (new(this, choosesVariable: true), Add<string>("--out", "The file to write.", "X.csv|X.nc", isRequired: true), new(this));

    protected override int Run(Session session)
    {
        ForecastRequest request = _forecasts.Read(_files.Read(session.Reporter));
        string path = Outputs.Checked(Get(_out)!, request.Files);
        ProductFile.WriterFor(path);
        using ForecastSource source = ForecastSource.Open(request);
        Extractor.Extract(source, path, session.Reporter, session.Cancellation);
        session.Reporter.Info($"Wrote {path}.");
        return Program.Done;
    }
}
