namespace PPSuite.Cli;

internal sealed class ObservationsVerb : Verb
{
    private readonly Argument<string[]> _inputs;
    private readonly Option<string> _out;
    private readonly Option<string?> _variable;
    private readonly ObservationOptions _observations;
    private readonly FileOptions _files;

    public ObservationsVerb()
        : base("observations", "Decode station reports into one tidy table.", "observations metar/ --date 2024-01-31 --out observations.csv")
    {
        _inputs = AddArgument<string[]>("F", "METAR text, BUFR, tables or NetCDF station series.", ArgumentArity.OneOrMore);
        (_out, _variable) = (Add<string>("--out", "The file to write.", "X.csv|X.nc", isRequired: true), Add<string?>("--variable", "What a table holds whose headers name no variable.", "V"));
        (_observations, _files) = (new(this, checksByDefault: false), new(this));
    }

    protected override int Run(Session session)
    {
        ObservationRequest request = _observations.Read(Get(_inputs)!, _files.Read(session.Reporter) with { Variable = Get(_variable) });
        string path = Outputs.Checked(Get(_out)!, request.Files);
        Reports reports = StationReports.Read(request);
        ObservationWriter.Write(path, reports, request.Options.Variables);
        _observations.Report(request, session.Reporter);
        session.Reporter.Info($"Wrote {path}.");
        return Program.Done;
    }
}
