namespace PPSuite.Operations;

/// <summary>Trains on the archive's rolling window. A candidate is promoted only where it beats the model in force on later days that neither saw.</summary>
internal sealed class TrainingJob(JobSite site)
{
    private const int FewestTrialCycles = 3;
    private readonly Pipeline _pipeline = site.Pipeline;

    public JobResult Run(string method, bool isFallback)
    {
        if (site.Plugins.Find(method).Description.MinimumCycles == 0)
        {
            return new(JobState.Done, $"{method} needs no training.");
        }

        (DateTime[] cycles, ObservationRequest observations, TimeSpan span) = Record();
        if (isFallback)
        {
            return new(JobState.Done, $"Model {site.Registry.Add(Train(method, cycles, observations, isFallback), isFallback, "for fallback").Id} ({method}) is ready as a fallback.");
        }

        StoredModel? rival = site.Registry.InForce();
        DateTime start = cycles[^1] - TimeSpan.FromTicks(Math.Min(_pipeline.Training.Holdout.Ticks, (cycles[^1] - cycles[0]).Ticks / 4));
        DateTime[] trial = [.. cycles.Where(cycle => cycle > start && !(cycle <= rival?.Training.To))];
        // The last forecasts of training must be verified before the first of the trial is.
        DateTime[] training = [.. cycles.Where(cycle => trial.Length > 0 && cycle + span < trial[0])];
        if (trial.Length < FewestTrialCycles || training.Length == 0)
        {
            return new(JobState.TooEarly, $"The archive has {Text.Count(cycles.Length, "cycle")} with observations, of which {trial.Length} can be held out to try a model. It takes {FewestTrialCycles}, and earlier ones to train on.");
        }

        ModelFile candidate = Train(method, training, observations, isFallback);
        (double crps, double rivalCrps, string rivalName) = Try(candidate, rival, trial, observations);
        string verdict = $"CRPS {crps:0.0000} against {rivalCrps:0.0000} of {rivalName}, on {Text.Count(trial.Length, "cycle")} ({Text.Period(trial)})";
        StoredModel stored = site.Registry.Add(candidate, isFallback, verdict, crps, rivalCrps);
        // Someone may have chosen another model by hand meanwhile.
        bool isBetter = crps < rivalCrps && site.Registry.InForce()?.Id == rival?.Id;
        if (isBetter)
        {
            site.Registry.Promote(stored.Id);
        }

        return new(JobState.Done, $"Model {stored.Id} ({method}) was {(isBetter ? "" : "not ")}promoted: {verdict}.") { IsPromoted = isBetter };
    }

    /// <returns>The window's cycles that have observations, and the time from their first lead to their last.</returns>
    private (DateTime[] Cycles, ObservationRequest Observations, TimeSpan Span) Record()
    {
        static InputException TooEarly(string why) => new(why, new TooLittleDataException());
        DateTime[] all = site.Forecasts.Cycles is { Length: > 0 } some ? some : throw TooEarly("The archive is empty. `ppsuite reprocess` fills it from past files.");
        (double[] leads, DateTime from) = (site.Forecasts.Find(all[^1])!.Shape.LeadHours, all[^1] - _pipeline.Training.Window > all[0] ? all[^1] - _pipeline.Training.Window : all[0]);
        site.Observations.Update(from, all[^1].AddHours(leads[^1] + 3), site.Reporter, default);
        ObservationRequest observations = site.Observations.Request(from, all[^1].AddHours(leads[^1]), site.Reporter) ?? throw TooEarly("The archive has no observations yet.");
        using ForecastSource source = ForecastSource.Open(site.Forecasts.Request(all.Where(cycle => cycle >= from), site.Reporter));
        using Observed observed = Observed.Open(observations, source);
        DateTime[] cycles = observed.CyclesOf(source);
        return cycles.Length > 0 ? (cycles, observations, TimeSpan.FromHours(leads[^1] - leads[0]))
            : throw (all.Length > 10 ? observed.NoOverlap(source) : TooEarly("No archived forecast has an observation yet."));
    }

    private ModelFile Train(string method, DateTime[] cycles, ObservationRequest observations, bool isFallback) => new Trainer(site.Plugins, site.Reporter, default).Train(
        new(method, site.Forecasts.Request(cycles, site.Reporter) with { Predictors = isFallback ? [] : _pipeline.Predictors }, observations with { Control = new() })
        {
            Settings = isFallback ? new Dictionary<string, string>() : _pipeline.Options,
            Seed = _pipeline.Training.Seed,
            Device = site.Suite.Device,
        });

    /// <summary>Both go through the code that makes products, so a candidate that would fail there fails here.</summary>
    private (double Crps, double RivalCrps, string RivalName) Try(ModelFile candidate, StoredModel? rival, DateTime[] trial, ObservationRequest observations)
    {
        (ForecastRequest raw, var quiet) = (site.Forecasts.Request(trial, site.Reporter), new WarningsOnly(site.Reporter));
        string Issue(ModelFile model) => new Applier(site.Plugins, quiet, default).ToScratch(model, raw, site.Suite.Device);
        (string ours, IReadOnlyList<string> theirs, string name) = (Issue(candidate), raw.Files, "the raw forecast");
        try
        {
            (theirs, name) = rival is null ? (theirs, name) : ([Issue(site.Load(rival.Id, forArchive: true))], $"model {rival.Id}");
        }
        catch (Exception error) when (Errors.Unwrap(error) is MethodException or InputException)
        {
            site.Reporter.Warn($"The model in force cannot run, so the candidate need only beat the raw forecast. {Errors.Unwrap(error).Message}");
        }

        Verification scores = new Verifier(quiet, default).Verify(new(raw with { Files = [ours] }, observations with { Control = new() }) { Reference = theirs, ScoresCoherence = false });
        return (scores.Scores["crps"], scores.Scores.GetValueOrDefault("reference_crps"), name);
    }
}
