using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Backtesting;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Reports;
using PPSuite.Engine.Training;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Files;

namespace PPSuite.Cli.Verbs;

internal sealed class BacktestVerb : Verb
{
    private readonly Option<string> _testFrom;
    private readonly Option<string?> _retrain;
    private readonly Option<string?> _method;
    private readonly TrainingOptions _training;

    /// <summary>Those that can change a model.</summary>
    private readonly Option[] _ofModels;

    private readonly Printout _out;
    private readonly Option<string?> _keep;
    private readonly PointOptions _points;
    private readonly ProductOptions _product;
    private readonly Option<bool> _recent;
    private readonly RecentOptions _reports;
    private readonly ReportOptions _report;
    private readonly ShardOptions _shards;

    public BacktestVerb()
        : base(
            "backtest",
            "Forecast a past period, training on a schedule on only what was known then.",
            "backtest --variable power --bounds power=0..1 --predictors u100,v100 --forecasts archive/ "
                + "--observations farms.csv --test-from 2024-01-01 --retrain 1month --out power.nc --report power.html"
        )
    {
        _testFrom = Add<string>("--test-from", "The first cycle of the test.", "T", isRequired: true);
        _retrain = Add<string?>("--retrain", "The time between trainings, or never. Default: 1month.", "TIME");
        _method = Add<string?>("--method", "Default: auto. `ppsuite plugins list` shows the others.", "M");
        _training = new(this, "An option of the method.");
        _ofModels = [.. Command.Options];

        _out = AddOut("The product to write.", "X.nc|X.grib2|X.csv|X.parquet");
        _keep = Add<string?>("--keep", "Keep the models in this folder.", "DIR");
        _points = new(this);
        _product = new(this);
        Reads(() => [.. _product.NamedFiles, .. _points.NamedFiles]);
        _recent = Add<bool>("--recent-errors", "Correct each cycle from the observations up to it.");
        _reports = new(this, _training.Truth);
        _report = new(this, hasFan: false);
        _shards = new(this, "Only train the Ith of N shares of the models. The command without it then finishes.");
    }

    protected override int Run(Session session)
    {
        TrainRequest training = _training.Read(Get(_method) ?? "auto", session.Reporter);
        if (training.Observations is not { } observations)
        {
            throw new InputException("A backtest learns from observations. Pass --observations.");
        }

        if (_reports.AsOf is { Time: not null })
        {
            throw new InputException("A backtest has many cycles, so --as-of is a time after each. Write it as 6h.");
        }

        string path = _out.Path;
        PluginCatalog plugins = _training.Methods.Plugins;
        bool usesReports = Get(_recent) || _reports.AreGiven;
        var request = new BacktestRequest(
            training,
            Values.Time(_testFrom.Name, Get(_testFrom))!.Value,
            RetrainingStep.Parse(Get(_retrain) ?? "1month"),
            _points.AddTo(_product.Read(path), target: null) with
            { }
        )
        {
            Folder = Get(_keep) ?? $"{path}.backtest",
            Identity = IdentityOf(_ofModels, InputPatterns, plugins.Entries.Select(entry => entry.Build)),
            Shard = _shards.Read(),
            KeepsModels = Has(_keep),
            IsScored = _report.IsWanted,
            WithReports = usesReports
                ? order => _reports.AddTo(order, observations.Again() with { Control = null })
                : null,
        };
        var backtest = new Backtest(plugins, session.Reporter, session.Cancellation);
        VerificationResult[] results = backtest.Run(request, beforeTraining: models => _shards.Share(session, models));
        if (request.Shard is { } shard)
        {
            session.Reporter.Info($"The models of shard {shard} are in {request.Folder}.");
            return ExitCode.Done;
        }

        _shards.DeleteFolder();
        _training.Truth.Checks.Report(observations, session.Reporter);
        _out.SayWritten(session.Reporter);
        Report(new(results, []), isList: training.Forecasts.Variables.Length > 1, session);
        return ExitCode.Done;
    }

    private void Report(JointResult scores, bool isList, Session session)
    {
        _report.Write(
            () => ScoreJson.Of(scores, isList),
            $"Backtest of {Text.Some(scores.Variables.Select(each => each.Quantity.Name))}",
            title => ReportPages.Of(scores, title),
            session.Reporter
        );

        // Standard output may be the product's.
        foreach (VerificationResult result in _out.IsPrinted ? [] : scores.Variables)
        {
            session.Output.Line($"{Sentences.Answer(result)}\n{Sentences.Basis(result)}\n");
            session.Output.Table(ScoreTables.Groups("month", result.Cards[0].ByMonth, result.MainScore));
        }
    }
}
