namespace PPSuite.Cli;

internal sealed class CompareVerb : Verb
{
    private readonly Option<string> _methods;
    private readonly Option<string?> _testFrom, _holdOut;
    private readonly ReportOptions _report;
    private readonly TrainingOptions _training;

    public CompareVerb()
        : base("compare", "Train several methods on the same days, and rank them on later days that none saw.",
            "compare --methods naive,emos,drn --variable t2m --forecasts archive/ --observations obs.csv --stations stations.csv --report methods.html")
    {
        (_methods, _testFrom) = (Add<string>("--methods", "The raw forecast is always among them.", "A,B,C", isRequired: true), Add<string?>("--test-from", "The first cycle of the test. Default: the last quarter.", "T"));
        _holdOut = Add<string?>("--hold-out", "Stations to keep out of training and score apart: a share, or their ids.", "20%|A,B");
        (_report, _training) = (new(this, hasFan: true), new(this, "An option of each method that has it, or of one as METHOD:KEY=VALUE."));
    }

    protected override int Run(Session session)
    {
        TrainRequest training = _training.Read("", session.Reporter);
        _report.Check([.. training.Forecasts.Files, .. training.Observations?.Files ?? throw new InputException("Methods are compared against observations. Pass --observations.")]);
        Comparison result = new MethodComparer(_training.Methods.Plugins, session.Reporter, session.Cancellation).Compare(new(Values.List(Get(_methods)), training)
        {
            TestFrom = Values.Time(_testFrom.Name, Get(_testFrom)),
            HeldOut = Values.List(Get(_holdOut)),
            FanAt = _report.FanAt,
        });
        _training.Truth.Checks.Report(training.Observations, session.Reporter);
        _report.Write(() => ScoreJson.Of(result), $"Methods compared for {result.Seen.Quantity.Name}", title => ReportPages.Of(result, title), session.Reporter);
        session.Output.WriteLine(Text.Printable($"{ScoreTables.Answer(result.Seen)}\n{ScoreTables.Basis(result.Seen)} Trained on {Text.Period(result.Trained)}.\n"));
        session.Output.Table(ScoreTables.Ranking(result.Seen, result.Entrants));
        if (result.Unseen is { } unseen)
        {
            session.Output.WriteLine($"\nAt the {Text.Count(result.HeldOut.Length, "station")} held out of training:");
            session.Output.Table(ScoreTables.Ranking(unseen, []));
        }

        session.Output.Write(string.Concat(result.Entrants.Where(each => each.Failure is not null).Select(each => Text.Printable($"\n{each.Method} failed: {each.Failure}\n"))));
        return Program.Done;
    }
}
