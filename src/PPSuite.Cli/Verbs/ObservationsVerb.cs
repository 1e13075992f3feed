using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Alignment;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Observations;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs;

internal sealed class ObservationsVerb : Verb
{
    private readonly Argument<string[]> _inputs;
    private readonly Printout _out;
    private readonly Option<string?> _variable;
    private readonly Option<string?> _layout;
    private readonly ObservationOptions _observations;
    private readonly ReadingOptions _files;

    public ObservationsVerb()
        : base(
            "observations",
            "Decode station reports into one tidy table.",
            "observations metar/ --date 2024-01-31 --out observations.csv"
        )
    {
        _inputs = AddArgument<string[]>(
            "F",
            "METAR or SYNOP text, BUFR, tables or NetCDF station series.",
            ArgumentArity.OneOrMore
        );
        Reads(() => Get(_inputs)!);
        _out = AddOut("The file to write.", "X.csv|X.nc|X.parquet");
        _variable = Add<string?>("--variable", "What a table holds whose headers name no variable.", "V");
        _layout = AddChoice(
            "--layout",
            "Of NetCDF. time-series has the ids in station_id, as CF's checkers want them.",
            "time-series"
        );
        _observations = new(this, checksByDefault: false);
        _files = new(this);
    }

    protected override int Run(Session session)
    {
        ObservationRequest request = _observations.Read(
            Get(_inputs)!,
            _files.Read(session.Reporter) with
            {
                Variable = Get(_variable),
            }
        );
        string path = _out.Path;
        StationReports reports = ReportDecoder.Read(request);
        ObservationWriter.Write(path, reports, request.Options.Variables, isTimeSeries: Has(_layout));
        _observations.Report(request, session.Reporter);
        _out.SayWritten(session.Reporter);
        return ExitCode.Done;
    }
}
