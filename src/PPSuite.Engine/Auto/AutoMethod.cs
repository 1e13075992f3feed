namespace PPSuite.Engine;

/// <summary>Tries the methods that suit the data, and blends the best. It lives in the host because it needs the whole catalog.</summary>
internal sealed class AutoMethod(PluginCatalog catalog) : IMethod
{
    public const string Name = "auto";

    public MethodDescription Description { get; } = new(Name, "Cross-validates the methods that suit the data, and blends the best.", MethodKind.DeterministicToProbabilistic, Domains.All)
    {
        Options =
        [
            MethodOption.Text("budget", "10min", "The time to plan for, on two cores. A bare number is seconds.", Durations.Expected, text => Budget(text) > 0),
            MethodOption.Text("candidates", "by the data", $"The methods to try. With {Candidate.Suffix}, a method also gets predictors derived from the forecast.", "names with commas between them", text => text.Length > 0),
        ],
    };

    public IModel Train(TrainingContext context)
    {
        (ModelSetup setup, IReporter reporter) = (context.Setup, context.Setup.Reporter);
        AutoPlan plan = AutoPlan.For(catalog, context, Budget(setup.Options.Text("budget", "10min")), setup.Options.Settled.GetValueOrDefault("candidates"));
        reporter.Info($"auto tries {Text.Some(plan.Candidates.Select(candidate => candidate.Name), 30)}, on {Text.Count(plan.Folds.Length, "held-out fold")} of days."
            + (plan.OverBudget.Length > 0 ? $" The budget leaves out {Text.Some(plan.OverBudget)}." : ""));
        var trial = new CrossValidation(context, plan);
        Dictionary<Candidate, float[]> held = [];
        foreach (Candidate candidate in plan.Candidates)
        {
            Contained(candidate, reporter, () => held[candidate] = trial.Quantiles(candidate));
        }

        // A candidate that fails on the whole record is dropped, and the rest are weighed again.
        Dictionary<Candidate, BlendPart> trained = [];
        while (held.Count > 0)
        {
            Blend blend = Blend.Fit([.. held.Values], trial.Observed, trial.Weights, trial.Days);
            (Candidate Candidate, double Weight)[] kept = [.. held.Keys.Zip(blend.Weights).Where(each => each.Second > 0)];
            if (kept.FirstOrDefault(each => !trained.ContainsKey(each.Candidate) && !Contained(each.Candidate, reporter, () => trained[each.Candidate] = each.Candidate.Train(context, context.Data))).Candidate is { } failed)
            {
                held.Remove(failed);
                continue;
            }

            Report(context, [.. held.Keys], blend);
            trained.Where(each => kept.All(other => other.Candidate != each.Key)).ToList().ForEach(each => each.Value.Dispose());
            setup.Options.Text("kept", string.Join(',', kept.Select(each => each.Candidate.Name)));
            foreach ((Candidate candidate, _) in kept)
            {
                trained[candidate].Options.Settled.ToList().ForEach(option => setup.Options.Text($"{candidate.Name}:{option.Key}", option.Value));
            }

            return new BlendModel([.. kept.Select(each => trained[each.Candidate])], [.. kept.Select(each => (float)each.Weight)]);
        }

        throw new InputException("None of auto's candidates could be trained; the warnings above say why. Give a longer record, or name a method with --method.");
    }

    public IModel Load(ModelSetup setup, Weights weights) =>
        new BlendModel([.. setup.Options.Settled["kept"].Split(',').Select(name => Candidate.Named(catalog, name).Load(setup, weights))], weights["blend"]);

    private static double Budget(string text) => (Durations.TryParse(text) ?? Durations.TryParse($"{text}s"))?.TotalSeconds ?? 0;

    private static bool Contained(Candidate candidate, IReporter reporter, Action work)
    {
        try
        {
            work();
            return true;
        }
        catch (Exception error) when (Errors.Unwrap(error) is not OperationCanceledException)
        {
            reporter.Warn($"auto leaves out {candidate.Name}: {Errors.Unwrap(error).Message.Split('\n')[0]}");
            return false;
        }
    }

    private static void Report(TrainingContext context, Candidate[] candidates, Blend blend)
    {
        foreach (int i in Enumerable.Range(0, candidates.Length).OrderBy(i => blend.Scores[i]))
        {
            double behind = blend.Scores[i] / blend.Scores.Min() - 1;
            context.ValidationScores[$"crps of {candidates[i].Name}"] = blend.Scores[i];
            context.Setup.Reporter.Info($"  {candidates[i].Name,-22} held-out CRPS {blend.Scores[i]:0.0000}  "
                + (blend.Weights[i] > 0 ? $"kept, with weight {blend.Weights[i]:0.00}" : behind > Blend.FurthestBehind ? $"dropped: {ScoreTables.Percent(behind)} behind the best" : "dropped: it adds too little to the others"));
        }

        context.Setup.Reporter.Info($"  {"the blend",-22} held-out CRPS {context.ValidationScores["crps"] = blend.Score:0.0000}");
    }
}
