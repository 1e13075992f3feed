namespace PPSuite.Cli;

internal sealed class ExplainVerb : Verb
{
    private readonly Option<string> _model;
    private readonly Option<int> _seed;
    private readonly ForecastOptions _forecasts;
    private readonly TruthOptions _truth;
    private readonly ReportOptions _report;
    private readonly MethodOptions _methods;
    private readonly FileOptions _files;

    public ExplainVerb()
        : base("explain", "Show which inputs, which aspects of the ensemble and which leads a model relies on.", "explain --model t2m.ppm --forecasts later/ --observations obs.csv --report why.html")
    {
        (_model, _forecasts, _truth) = (Add<string>("--model", "A model from `ppsuite train`.", "MODEL.ppm", isRequired: true), new(this, choosesVariable: false), new(this, isTraining: false));
        (_seed, _report, _methods, _files) = (Add<int>("--seed", "Of the shuffles. Default: 0.", "N"), new(this, hasFan: false), new(this), new(this));
    }

    protected override int Run(Session session)
    {
        ReadOptions options = _files.Read(session.Reporter);
        (var request, ObservationRequest observations) = (new ApplyRequest(ModelFile.Load(Get(_model)!), _forecasts.Read(options), []) { Device = _methods.Device(session.Reporter) }, _truth.Read(options)!);
        _report.Check([Get(_model)!, .. request.Forecasts.Files, .. observations.Files]);
        Explanation result = new Explainer(_methods.Plugins, session.Reporter, session.Cancellation).Explain(request, observations, Get(_seed));
        _truth.Checks.Report(observations, session.Reporter);
        _report.Write(() => ScoreJson.Of(result), $"What {Path.GetFileName(Get(_model))} relies on", title => ReportPages.Of(result, title), session.Reporter);
        session.Output.WriteLine(Text.Printable($"{ReportPages.Answer(result)}\n"));
        session.Output.Table(ScoreTables.Influences(result));
        session.Output.WriteLine();
        session.Output.Table([["lead [h]", "its own input", "the next in importance"], .. result.ByLead.Select((row, output) => new[]
        {
            Text.Hours(result.Leads[output]), ScoreTables.Percent(row[output]),
            row.Index().Where(input => input.Index != output && input.Item > 0.0005).OrderByDescending(input => input.Item).Select(input => $"{Text.Hours(result.Leads[input.Index])} h: {ScoreTables.Percent(input.Item)}").FirstOrDefault("none"),
        })]);
        return Program.Done;
    }
}
