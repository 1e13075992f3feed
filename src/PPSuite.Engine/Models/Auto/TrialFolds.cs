namespace PPSuite.Engine.Models.Auto;

/// <summary>
/// Which cycles a trial of <c>auto</c> trains on, and which it holds out. A model of a short record will be used beyond
/// its end, so there each fold lies after all that is trained on for it.
/// </summary>
internal static class TrialFolds
{
    private const double LeastTrainedShare = 0.5;
    private const double MostTrainedShare = 0.8;

    // What the networks need.
    private const int WantedCycles = 15;

    public static bool LookForward(IReadOnlyList<DateTime> cycles) => !Calendar.SpansSeasons(cycles);

    /// <summary><paramref name="folds"/> are the numbers of those to hold out, the latest first.</summary>
    public static (int[] Training, int[] Held)[] Of(IReadOnlyList<DateTime> cycles, int[] folds) =>
        LookForward(cycles)
            ? Forward(cycles.Count, folds.Length)
            : [.. folds.Select(fold => Interleaved(cycles, fold))];

    public static int FewestTrainingCycles(IReadOnlyList<DateTime> cycles)
    {
        if (LookForward(cycles))
        {
            return FirstHeld(cycles.Count);
        }

        return cycles.Count - Calendar.FoldsOf(cycles).CountBy(fold => fold).Max(fold => fold.Value);
    }

    private static int FirstHeld(int cycles) =>
        (int)Math.Max(LeastTrainedShare * cycles, Math.Min(WantedCycles, MostTrainedShare * cycles));

    private static (int[] Training, int[] Held)[] Forward(int cycles, int folds)
    {
        int first = FirstHeld(cycles);
        List<(int[] Training, int[] Held)> splits = [];
        for (int fold = folds - 1; fold >= 0; fold--)
        {
            int start = first + (cycles - first) * fold / folds;
            int end = first + (cycles - first) * (fold + 1) / folds;
            if (end > start)
            {
                splits.Add(([.. Enumerable.Range(0, start)], [.. Enumerable.Range(start, end - start)]));
            }
        }

        return [.. splits];
    }

    private static (int[] Training, int[] Held) Interleaved(IReadOnlyList<DateTime> cycles, int fold)
    {
        int[] folds = Calendar.FoldsOf(cycles);
        ILookup<bool, int> isHeld = Enumerable.Range(0, folds.Length).ToLookup(cycle => folds[cycle] == fold);
        return ([.. isHeld[false]], [.. isHeld[true]]);
    }
}
