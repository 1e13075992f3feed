using PPSuite.Engine.Models.Plugins;

namespace PPSuite.Engine.Models.Auto;

/// <summary>
/// What auto will try. It is worked out from the size of the data and never from a clock, so that a seed fixes the
/// model on any machine. Cross-validation uses every <c>Stride</c>-th cycle.
/// </summary>
internal sealed record AutoPlan(Candidate[] Candidates, int[] Folds, int Stride, string[] OverBudget)
{
    private const long MostCasesInTrial = 2_000_000;
    private const int FewestCyclesInTrial = 100;
    private const int FewerFolds = 3;

    /// <summary><paramref name="asked"/> names the candidates, which are then all tried whatever the budget.</summary>
    public static AutoPlan For(PluginCatalog catalog, TrainingContext context, double budget, string? asked)
    {
        ITrainingData data = context.Data;
        int longestStride = Math.Max(data.Cycles.Count / FewestCyclesInTrial, 1);
        int stride = (int)Math.Clamp(TrainingCost.CellsOf(data) / MostCasesInTrial, 1, longestStride);
        Candidate[] suitable = asked is null ? UsualCandidates.For(catalog, context) : Named(catalog, asked);
        Candidate[] Affordable(int folds) =>
            asked is null ? WithinBudget(suitable, data, folds, stride, budget) : suitable;

        // Fewer folds make room for more candidates. A single fold is taken only where there would be nothing to blend.
        int folds = Calendar.Folds;
        if (Affordable(FewerFolds).Length > Affordable(folds).Length)
        {
            folds = FewerFolds;
        }

        if (Affordable(folds).Length < 2 && Affordable(1).Length > Affordable(folds).Length)
        {
            folds = 1;
        }

        Candidate[] chosen = Affordable(folds);
        string[] overBudget = [.. suitable.Except(chosen).Select(candidate => candidate.Name)];
        return new(chosen, chosen.Length == 0 ? [] : HeldOutFolds(data, folds), stride, overBudget);
    }

    private static Candidate[] Named(PluginCatalog catalog, string names) =>
        [.. names.Split(',', StringSplitOptions.TrimEntries).Distinct().Select(name => Candidate.Named(catalog, name))];

    /// <summary>The first is always tried. One that is too dear is passed over for cheaper ones after it.</summary>
    private static Candidate[] WithinBudget(
        Candidate[] candidates,
        ITrainingData data,
        int folds,
        int stride,
        double budget
    )
    {
        long cells = TrainingCost.CellsOf(data);
        List<Candidate> fitting = [];
        double left = budget;
        foreach (Candidate candidate in candidates)
        {
            double cost =
                TrainingCost.Seconds(candidate, data, cells)
                + folds * TrainingCost.Seconds(candidate, data, cells / stride);
            if (cost <= left || fitting.Count == 0)
            {
                fitting.Add(candidate);
                left -= cost;
            }
        }

        return [.. fitting];
    }

    /// <summary>
    /// The latest days are always held out, being most like the future. Three folds are every other one.
    /// </summary>
    private static int[] HeldOutFolds(ITrainingData data, int count)
    {
        IEnumerable<int> latestFirst = Calendar.FoldsOf(data.Cycles).Distinct().OrderDescending();
        int step = count == FewerFolds ? 2 : 1;
        return [.. latestFirst.Where((_, index) => index % step == 0).Take(count)];
    }
}
