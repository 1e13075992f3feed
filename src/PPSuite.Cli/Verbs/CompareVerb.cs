using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Blends;
using PPSuite.Engine.Reports;
using PPSuite.Engine.Training;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs;

internal sealed class CompareVerb : Verb
{
    private readonly Option<string> _methods;
    private readonly Option<string?> _testFrom;
    private readonly Option<string?> _holdOut;
    private readonly Option<bool> _shuffles;
    private readonly ReportOptions _report;
    private readonly TrainingOptions _training;

    public CompareVerb()
        : base(
            "compare",
            "Train several methods on the same days, and rank them on later days that none saw.",
            "compare --methods naive,emos,drn --variable t2m --forecasts archive/ --observations obs.csv "
                + "--stations stations.csv --report methods.html"
        )
    {
        _methods = Add<string>("--methods", "The raw forecast is always among them.", "A,B,C", isRequired: true);
        _testFrom = Add<string?>("--test-from", "The first cycle of the test. Default: the last quarter.", "T");
        _holdOut = Add<string?>(
            "--hold-out",
            "Stations to keep out of training and score apart: a share, or their ids.",
            "20%|A,B"
        );
        _shuffles = ReportOptions.AddShuffles(this);
        _report = new(this, hasFan: true);
        _training = new(this, "An option of each method that has it, or of one as METHOD:KEY=VALUE.");
    }

    protected override int Run(Session session)
    {
        TrainRequest training = _training.Read(method: "", session.Reporter);
        if (training.Observations is null)
        {
            throw new InputException("Methods are compared against observations. Pass --observations.");
        }

        var comparer = new MethodComparer(_training.Methods.Plugins, session.Reporter, session.Cancellation);
        Comparison[] results = comparer.Compare(
            new(Values.List(Get(_methods)), training)
            {
                TestFrom = Values.Time(_testFrom.Name, Get(_testFrom)),
                HeldOut = Values.List(Get(_holdOut)),
                FanAt = _report.FanAt,
                ScoresShuffles = Get(_shuffles),
            }
        );

        _training.Truth.Checks.Report(training.Observations, session.Reporter);
        _report.Write(
            () => ScoreJson.Of(results, isList: training.Forecasts.Variables.Length > 1),
            $"Methods compared for {Text.Some(results.Select(each => each.Seen.Quantity.Name))}",
            title => ReportPages.Of(results, title),
            session.Reporter
        );
        foreach ((int index, Comparison result) in results.Index())
        {
            session.Output.Write(index > 0 ? "\n" : "");
            Print(session.Output, result);
        }

        return ExitCode.Done;
    }

    private static void Print(TextWriter output, Comparison result)
    {
        output.Line(Sentences.Answer(result.Seen));
        output.Line($"{Sentences.Basis(result.Seen)} Trained on {Text.Period(result.Trained)}.\n");
        output.Table(ScoreTables.Ranking(result.Seen, result.Entrants));
        if (ScoreTables.Coherence(result.Seen).ToArray() is { Length: > 1 } coherence)
        {
            output.Line("\nHow the members go together, and how often their 80% interval holds a mean or a change:");
            output.Table(coherence);
        }

        if (result.Unseen is { } unseen)
        {
            output.Line($"\nAt the {Text.Count(result.HeldOut.Length, "station")} held out of training:");
            output.Table(ScoreTables.Ranking(unseen, []));
        }

        foreach ((string method, BlendWeights weights) in result.Blends)
        {
            output.Line($"\nThe blend of {method}:");
            output.Table(weights.Rows());
        }

        foreach (Entrant entrant in result.Failed)
        {
            output.Line($"\n{entrant.Method} failed: {entrant.Failure}");
        }
    }
}
