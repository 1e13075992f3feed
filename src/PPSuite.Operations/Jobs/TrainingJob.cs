using PPSuite.Engine.Alignment;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Issuing;
using PPSuite.Engine.Models;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Engine.Training;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Jobs;

/// <summary>
/// Trains on the archive's rolling window. A candidate is promoted only where it beats the model in force on later days
/// that neither saw.
/// </summary>
internal sealed class TrainingJob(JobSite site, string[] plugins)
{
    private const int FewestTrialCycles = 3;
    private const int FewestCyclesOfSource = 10;

    // A model that has a predictor or a lead which its rival lacks is wanted for that, unless it is clearly worse.
    private const double ToleranceForMore = 1.02;

    // With more cycles than this and no observation of any, something is wrong that waiting will not cure.
    private const int MostCyclesUnobserved = 10;

    private readonly Pipeline _pipeline = site.Pipeline;

    public JobResult Run(string method, bool isFallback)
    {
        if (!site.Plugins.Find(method).Description.NeedsTraining())
        {
            return WithoutTraining(method, isFallback);
        }

        ObservedRecord record = ReadRecord(needsPredictors: !isFallback);
        return isFallback ? TrainFallback(method, record) : TrainCandidate(method, record);
    }

    private static InputException TooEarly(string why) => new(why, new TooLittleDataException(why));

    private static double RivalCrps(VerificationResult result) => result.Scores.GetValueOrDefault("reference_crps");

    /// <summary>Several variables have no common unit, so each counts by its ratio to the rival's.</summary>
    private static (double Crps, double RivalCrps) Overall(VerificationResult[] results) =>
        results is [var only]
            ? (only.Scores["crps"], RivalCrps(only))
            : (results.Average(each => RivalCrps(each) > 0 ? each.Scores["crps"] / RivalCrps(each) : 1), 1);

    /// <summary>A method that needs no training takes over at once from a model of another.</summary>
    private JobResult WithoutTraining(string method, bool isFallback)
    {
        bool isReplacing = !isFallback && site.Registry.InForce() is { } model && model.Method != method;
        if (!isReplacing || site.Forecasts.Usable(site.Forecasts.Cycles) is not [.., var newest])
        {
            return new(JobState.Done, $"{method} needs no training.");
        }

        ForecastRequest forecasts = site.Forecasts.Request([newest], site.Reporter) with
        {
            Variable = _pipeline.VariableList,
            Predictors = _pipeline.Predictors,
        };
        StoredModel stored = site.Registry.Add(site.Untrained(method, forecasts), "it needs no training");
        site.Registry.Promote(stored.Id);
        return new(JobState.Done, $"Model {stored.Id} ({method}) was promoted: it needs no training.")
        {
            IsPromoted = true,
        };
    }

    private bool HasMoreThan(StoredModel? rival, StoredModel candidate, double[] leadHours)
    {
        int Lacks(StoredModel model) =>
            site.Registry.ManifestOf(model.Id) is { } manifest
                ? ModelFit.Lacks(model, manifest, _pipeline, leadHours).Count
                : 0;
        return rival is not null && Lacks(candidate) < Lacks(rival);
    }

    private JobResult TrainFallback(string method, ObservedRecord record)
    {
        ModelFile model = Train(RequestFor(method, record.Cycles, record.Observations));
        StoredModel stored = site.Registry.Add(model, "for fallback", record => record with { IsFallback = true });
        return new(JobState.Done, $"Model {stored.Id} ({method}) is ready as a fallback.");
    }

    private JobResult TrainCandidate(string method, ObservedRecord record)
    {
        StoredModel? rival = site.Registry.InForce();
        DateTime[] trial = TrialCycles(record.Cycles, rival);

        // The last forecasts of training must be verified before the first of the trial is.
        DateTime[] training =
            trial.Length == 0 ? [] : [.. record.Cycles.Where(cycle => cycle + record.LeadSpan < trial[0])];
        if (trial.Length < FewestTrialCycles || training.Length == 0)
        {
            return new(
                JobState.TooEarly,
                $"The archive has {Text.Count(record.Cycles.Length, "cycle")} with observations, "
                    + $"of which {trial.Length} can be held out to try a model. "
                    + $"It takes {FewestTrialCycles}, and earlier ones to train on."
            );
        }

        TrainRequest plain = RequestFor(method, training, record.Observations);
        ModelFile candidate = Train(
            plain with
            {
                Forecasts = plain.Forecasts with { Predictors = _pipeline.Predictors },
                Settings = _pipeline.Options,
            }
        );
        (VerificationResult[] results, string rivalName) = Try(candidate, rival, trial, record.Observations);
        (double crps, double rivalCrps) = Overall(results);
        IEnumerable<string> scores = results.Select(each =>
            $"{(results.Length > 1 ? $"{each.Quantity.Name} " : "")}{each.Scores["crps"]:0.0000} against "
            + $"{RivalCrps(each):0.0000}"
        );
        string verdict =
            $"CRPS {string.Join(", ", scores)} of {rivalName}, on {Text.Count(trial.Length, "cycle")} "
            + $"({Text.Period(trial)})";
        StoredModel stored = site.Registry.Add(candidate, verdict, made =>
            made with
            {
                Crps = crps,
                RivalCrps = rivalCrps,
                Options = ModelFit.OptionsOf(_pipeline),
                OfferedLeadHours =
                [
                    .. training.SelectMany(cycle => site.Forecasts.Find(cycle)!.Shape.LeadHours).Distinct().Order(),
                ],
            }
        );
        double tolerance = HasMoreThan(rival, stored, record.LeadHours) ? ToleranceForMore : 1;

        // Someone may have chosen another model by hand meanwhile.
        bool wins = crps < tolerance * rivalCrps && site.Registry.InForce()?.Id == rival?.Id;
        if (wins)
        {
            site.Registry.Promote(stored.Id);
        }

        return new(JobState.Done, $"Model {stored.Id} ({method}) was {(wins ? "" : "not ")}promoted: {verdict}.")
        {
            IsPromoted = wins,
        };
    }

    /// <summary>The latest cycles, up to a quarter of the record, that the rival was not trained on.</summary>
    private DateTime[] TrialCycles(DateTime[] cycles, StoredModel? rival)
    {
        long ticks = Math.Min(_pipeline.Training.Holdout.Ticks, (cycles[^1] - cycles[0]).Ticks / 4);
        DateTime start = cycles[^1].AddTicks(-ticks);
        return [.. cycles.Where(cycle => cycle > start && (rival is null || cycle > rival.Training.To))];
    }

    /// <summary>
    /// The archive's window. Cycles that were taken with other settings or fewer leads are taken again, where their raw
    /// files are still there.
    /// </summary>
    private DateTime[] WindowOfArchive()
    {
        DateTime[] all = site.Forecasts.Cycles;
        DateTime[] window = [.. all.Where(cycle => all[^1] - cycle <= _pipeline.Training.Window)];
        foreach (DateTime cycle in window)
        {
            if (site.Forecasts.Find(cycle) is { } record && !site.Forecasts.IsCurrent(record))
            {
                site.Sources[0].Intake.TryTake(cycle, new(record.Shape));
            }
        }

        return site.Forecasts.Usable(window);
    }

    /// <summary>A predictor that was added later is learned from the first cycle that has it.</summary>
    private DateTime[] WithPredictors(DateTime[] cycles)
    {
        DateTime[] having =
        [
            .. cycles.SkipWhile(cycle =>
                _pipeline.First.Predictors.Except(site.Forecasts.Find(cycle)!.Variables).Any()
            ),
        ];
        if (having.Length == 0)
        {
            throw TooEarly($"No archived cycle has all of {Text.Some(_pipeline.First.Predictors)} yet.");
        }

        return having;
    }

    private ObservedRecord ReadRecord(bool needsPredictors)
    {
        DateTime[] window = WindowOfArchive();
        if (window.Length == 0)
        {
            throw TooEarly(
                $"The archive has no cycle of {_pipeline.Variable}. `ppsuite reprocess` fills it from past files."
            );
        }

        DateTime[] all = needsPredictors || _pipeline.Modelled.Count > 1 ? WithPredictors(window) : window;
        double[] leads = site.Forecasts.Find(all[^1])!.Shape.LeadHours;
        DateTime lastValid = all[^1].AddHours(leads[^1]);
        site.Observations.Update(window[0], lastValid + ObservationArchive.Margin, site.Reporter, default);
        ObservationRequest observations = ObservationWatch.Trusted(site, window[0], lastValid)
            ?? throw TooEarly("The archive has no observations yet.");

        using ForecastSource source = ForecastSource.Open(site.Forecasts.Request(all, site.Reporter));
        using Observed observed = Observed.Open(observations, source);
        DateTime[] cycles = observed.CyclesOf(source);
        if (cycles.Length == 0)
        {
            throw all.Length > MostCyclesUnobserved
                ? observed.NoOverlap(source)
                : TooEarly("No archived forecast has an observation yet.");
        }

        return new(cycles, observations, leads);
    }

    /// <summary>With no predictors and no options, as a fallback has.</summary>
    private TrainRequest RequestFor(string method, DateTime[] cycles, ObservationRequest observations) =>
        new(
            method,
            site.Archived(cycles, FewestCyclesOfSource) with
            {
                Variable = _pipeline.VariableList,
            },
            observations with
            {
                Control = new(),
            }
        )
        {
            Seed = _pipeline.Training.Seed,
            Changed = site.Plugins.Find(method).Description.WeighsCycles ? _pipeline.Training.Changed : null,
            Device = site.Suite.Device,
        };

    private ModelFile Train(TrainRequest request) => new Trainer(site.Plugins, site.Reporter, default).Train(request);

    /// <summary>
    /// Both go through the code that makes products, so a candidate that would fail there fails here.
    /// </summary>
    private (VerificationResult[] Results, string RivalName) Try(
        ModelFile candidate,
        StoredModel? rival,
        DateTime[] trial,
        ObservationRequest observations
    )
    {
        ForecastRequest raw = site.Archived(trial);
        TimeSpan[] leads = JudgedLeads.Of(site, trial);
        string Issue(ModelFile model) => IssueTrial(model, raw, trial, usesRecentErrors: leads.Length > 0);

        string ours = Issue(candidate);
        (IReadOnlyList<string> theirs, string rivalName) = IssueRival(rival, raw, Issue);
        ForecastRequest judged = raw with
        {
            Variable = string.Join(',', _pipeline.Modelled),
            Files = [ours],
            Sources = [],
            Leads = leads.Length > 0 ? leads : null,
        };
        var request = new VerifyRequest(judged, observations with { Control = new() })
        {
            Reference = theirs,
            ScoresCoherence = false,
        };
        var verifier = new JointVerifier(new WarningsOnly(site.Reporter), default);
        return (verifier.Verify(request, thresholds: []).Variables, rivalName);
    }

    /// <summary>With no lead after the cut-off, all are judged, and so none may be corrected with observations.</summary>
    private string IssueTrial(ModelFile model, ForecastRequest raw, DateTime[] trial, bool usesRecentErrors)
    {
        using var shared = new SharedFiles();
        var models = new ModelSet(model);
        var order = new ForecastOrder(models, raw.Among(models.SourceNames) with { From = trial[0] })
        {
            Device = site.Suite.Device,
        };
        if (usesRecentErrors)
        {
            order = new RecentHistory(site, plugins, shared).AddTo(order, trial[0], trial[^1]);
        }

        return new ForecastEngine(site.Plugins, new WarningsOnly(site.Reporter), default).IssueForScoring(order).Path;
    }

    private (IReadOnlyList<string> Files, string Name) IssueRival(
        StoredModel? rival,
        ForecastRequest raw,
        Func<ModelFile, string> issue
    )
    {
        if (rival is not null)
        {
            try
            {
                return ([issue(site.Load(rival.Id, forArchive: true))], $"model {rival.Id}");
            }
            catch (Exception error) when (Errors.Unwrap(error) is MethodException or InputException)
            {
                site.Reporter.Warn(
                    "The model in force cannot run, so the candidate need only beat the raw forecast. "
                        + $"{Errors.Unwrap(error).Message}"
                );
            }
        }

        return (raw.Files, "the raw forecast");
    }

    /// <summary>
    /// The window's cycles that have observations. <c>LeadHours</c> are those of the newest.
    /// </summary>
    private sealed record ObservedRecord(DateTime[] Cycles, ObservationRequest Observations, double[] LeadHours)
    {
        public TimeSpan LeadSpan => TimeSpan.FromHours(LeadHours[^1] - LeadHours[0]);
    }
}
