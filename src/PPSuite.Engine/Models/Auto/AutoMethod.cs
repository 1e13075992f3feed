using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Producers;

namespace PPSuite.Engine.Models.Auto;

/// <summary>
/// Tries the methods that suit the data, and blends the best. It lives in the host because it needs the whole catalog.
/// </summary>
internal sealed class AutoMethod(PluginCatalog catalog) : IMethod
{
    public const string Name = "auto";
    private const string UsualBudget = "10min";

    public const string CandidatesOption = "candidates";

    // The option under which a model keeps the names of its parts.
    private const string KeptOption = "kept";
    private const int MostCandidatesNamed = 30;

    public MethodDescription Description { get; } =
        new(
            Name,
            "Races the methods that suit the data, and blends the best.",
            MethodKind.DeterministicToProbabilistic,
            Domains.All
        )
        {
            Options =
            [
                MethodOption.Text(
                    "budget",
                    UsualBudget,
                    "The time to plan for, on two cores. A bare number is seconds.",
                    Durations.Expected,
                    text => Budget(text) > 0
                ),
                MethodOption.Text(
                    CandidatesOption,
                    "by the data",
                    $"The methods to try. With {ContextMethod.Suffix}, "
                        + "a method also gets predictors derived from the forecast.",
                    "names with commas between them",
                    text => text.Length > 0
                ),
            ],
            WeighsCycles = true,
        };

    /// <summary>A model's method or, for <c>auto</c>, those that it kept.</summary>
    public static IEnumerable<string> MethodsIn(Manifest model) =>
        KeptIn(model).DefaultIfEmpty(model.Method).Select(Candidate.MethodOf);

    /// <summary>The candidates that a model of <c>auto</c> kept. Any other model has none.</summary>
    public static string[] KeptIn(Manifest model) => model.Method == Name ? model.Options[KeptOption].Split(',') : [];

    public IModel Train(TrainingContext context)
    {
        OptionValues options = context.Setup.Options;
        double budget = Budget(options.Text("budget", UsualBudget));
        var plan = new AutoPlan(catalog, context.Data, budget, options.Settled.GetValueOrDefault(CandidatesOption));
        IReadOnlyList<Candidate> finalists =
            plan.HasRace && plan.Entrants.Length > 1 ? RunRace(plan, context) : plan.Entrants;
        var trial = new CrossValidation(context, plan.Folds, plan.CyclesInTrial, triesUnseen: true);
        if (plan.HasRace && trial.HidesStations && context.Setup.Predictors.Count > 0)
        {
            finalists = [.. finalists, Candidate.Named(catalog, Candidate.BaselineWithPredictors)];
        }

        ReportPlan(plan, finalists, TrialFolds.LookForward(context.Data.Cycles), context.Setup.Reporter);
        ((TrialCases cases, Dictionary<Candidate, float[]> heldOut), TrialResult unseen) = trial.Run(
            finalists,
            new(catalog, context.Data),
            "Trying"
        );

        // A candidate that fails on the whole record is dropped, and the rest are weighed again.
        Dictionary<Candidate, BlendPart> trained = [];
        while (heldOut.Count > 0)
        {
            Candidate[] candidates = [.. heldOut.Keys];
            Blend blend = Blend.Fit([.. heldOut.Values], cases.Observed, cases.Weights, cases.Days);
            Candidate[] kept = [.. candidates.Where((_, index) => blend.Weights[index] > 0)];
            UnseenBlend? elsewhere = UnseenBlend.Fit(kept, candidates, unseen);
            Candidate[] parts = elsewhere?.Parts ?? kept;
            Candidate[] failed = TrainLacking(parts, trained, context);
            if (failed.Length == 0)
            {
                ReportBlend(context, candidates, blend);
                elsewhere?.Report(context.Setup.Reporter);
                double[] shares = [.. blend.Weights.Where(weight => weight > 0)];
                float[][] quantiles = [.. kept.Select(each => heldOut[each])];
                float[]? byLead = LeadWeights.Fit(quantiles, cases, shares, context.Data.Leads.Count);
                if (byLead is not null)
                {
                    context.Setup.Reporter.Info("  The weights change with the lead.");
                }

                return new BlendModel(
                    Assemble(parts, trained, options),
                    [.. shares.Select(share => (float)share)],
                    context.Setup.Quantity
                )
                {
                    SharesByLead = byLead,
                    UnseenShares = elsewhere?.Shares,
                    Tails = TailFit.Of(quantiles, shares, cases.Observed, context.Setup.Quantity),
                };
            }

            Array.ForEach(failed, candidate => heldOut.Remove(candidate));
        }

        throw new InputException(
            "None of auto's candidates could be trained; the warnings above say why. "
                + "Give a longer record, or name a method with --method."
        );
    }

    /// <summary>A model's blend, with its parts trained again briefly on other days.</summary>
    public IModel Refit(TrainingContext context, ModelFile model)
    {
        Candidate[] kept = [.. KeptIn(model.Manifest).Select(name => Candidate.Named(catalog, name))];
        int atOnce = new Trainings(catalog, context.Data).AtOnce(MethodsIn(model.Manifest));
        BlendPart[] parts = SideBySide.Map(kept, each => each.Train(context, context.Data, isBrief: true), atOnce);
        Dictionary<Candidate, BlendPart> trained = kept.Zip(parts).ToDictionary();
        return BlendModel.Load(Assemble(kept, trained, context.Setup.Options), model.Weights, context.Setup.Quantity);
    }

    public IModel Load(ModelSetup setup, Weights weights)
    {
        List<BlendPart> parts = [];
        foreach (string name in setup.Options.Settled[KeptOption].Split(','))
        {
            parts.Add(Candidate.Named(catalog, name).Load(setup, weights));
        }

        return BlendModel.Load([.. parts], weights, setup.Quantity);
    }

    /// <summary>In seconds, and zero for text that is no length of time.</summary>
    private static double Budget(string text) =>
        (Durations.TryParse(text) ?? Durations.TryParse($"{text}s"))?.TotalSeconds ?? 0;

    private List<Candidate> RunRace(AutoPlan plan, TrainingContext context)
    {
        var race = new CrossValidation(context, plan.Folds[..1], plan.CyclesInRace);
        (TrialCases cases, Dictionary<Candidate, float[]> quantiles) = race.Run(
            plan.Entrants,
            new(catalog, context.Data),
            "Racing"
        ).Seen;
        if (quantiles.Count == 0)
        {
            return [];
        }

        IEnumerable<string> places = quantiles
            .Select(each => (each.Key.Name, Crps: new BlendLoss([each.Value], cases.Observed, cases.Weights).At([1])))
            .OrderBy(each => each.Crps)
            .Select(each => $"{each.Name} {each.Crps:0.0000}");
        context.Setup.Reporter.Info($"auto raced, by CRPS on a sample: {Text.Some(places, MostCandidatesNamed)}.");
        return Race.Finalists(quantiles, cases, plan);
    }

    /// <summary>Trains on the whole record those that are not yet among <paramref name="trained"/>.</summary>
    /// <returns>Those that fail.</returns>
    private Candidate[] TrainLacking(
        Candidate[] candidates,
        Dictionary<Candidate, BlendPart> trained,
        TrainingContext context
    )
    {
        Candidate[] lacking = [.. candidates.Except(trained.Keys)];
        var outcomes = new Trainings(catalog, context.Data).Try(lacking, each => each.Train(context, context.Data));
        foreach ((Candidate candidate, BlendPart? part, Exception? failure) in outcomes)
        {
            if (failure is null)
            {
                trained[candidate] = part!;
            }
            else
            {
                candidate.ReportFailure(failure, context.Setup.Reporter);
            }
        }

        return [.. lacking.Except(trained.Keys)];
    }

    /// <summary>
    /// Lets go of the parts that are not kept, and settles in the options what loading needs.
    /// </summary>
    private static BlendPart[] Assemble(
        Candidate[] kept,
        Dictionary<Candidate, BlendPart> trained,
        OptionValues options
    )
    {
        foreach (Candidate unused in trained.Keys.Except(kept))
        {
            trained[unused].Dispose();
        }

        BlendPart[] parts = [.. kept.Select(candidate => trained[candidate])];
        options.Text(KeptOption, string.Join(',', parts.Select(part => part.Name)));
        foreach (BlendPart part in parts)
        {
            foreach ((string name, string value) in part.Options.Settled)
            {
                options.Text(BlendPart.PrefixOf(part.Name) + name, value);
            }
        }

        return parts;
    }

    private static void ReportPlan(
        AutoPlan plan,
        IEnumerable<Candidate> finalists,
        bool looksForward,
        IReporter reporter
    )
    {
        string names = Text.Some(finalists.Select(candidate => candidate.Name), MostCandidatesNamed);
        string leftOut = plan.OverBudget.Length > 0 ? $" The budget leaves out {Text.Some(plan.OverBudget)}." : "";
        reporter.Info(
            $"auto tries {names}, on {Text.Count(plan.Folds.Length, "held-out fold")} of "
                + $"{(looksForward ? "later " : "")}days.{leftOut}"
        );
    }

    private static void ReportBlend(TrainingContext context, Candidate[] candidates, Blend blend)
    {
        IReporter reporter = context.Setup.Reporter;
        foreach ((int index, double score) in blend.Scores.Index().OrderBy(each => each.Item))
        {
            context.ValidationScores[$"crps of {candidates[index].Name}"] = score;
            reporter.Info($"  {candidates[index].Name, -22} held-out CRPS {score:0.0000}  {Verdict(blend, index)}");
        }

        context.ValidationScores["crps"] = blend.Score;
        reporter.Info($"  {"the blend", -22} held-out CRPS {blend.Score:0.0000}");
    }

    private static string Verdict(Blend blend, int candidate)
    {
        if (blend.Weights[candidate] > 0)
        {
            return $"kept, with weight {blend.Weights[candidate]:0.00}";
        }

        double behind = Blend.Behind(blend.Scores[candidate], blend.Scores.Min());
        return behind > Blend.FurthestBehind
            ? $"dropped: {Text.Percent(behind)} behind the best"
            : "dropped: it adds too little to the others";
    }
}
