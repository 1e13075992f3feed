namespace PPSuite.Trees;

/// <summary>Gradient boosting of the first guess's location and log scale, by their CRPS.</summary>
internal sealed class BoostedTrees : IMethod
{
    // A smaller relative gain does not buy more rounds.
    private const double LeastProgress = 1e-4;
    private const int Patience = 25;

    public MethodDescription Description { get; } =
        new(
            "gbt",
            "Boosted trees that correct the location and scale of a linear fit.",
            MethodKind.DeterministicToProbabilistic,
            Domains.All
        )
        {
            Options =
            [
                MethodOption.Count(
                    "rounds",
                    "300",
                    "The most rounds. Held-out days choose how many are kept.",
                    1,
                    10_000
                ),
                MethodOption.Count("leaves", "by the data", "The most leaves of a tree.", 2, 1000),
                MethodOption.Number("learning-rate", "by the data", "The share of each tree that is taken.", 1e-3, 1),
                .. DistributionOptions.Bounds,
            ],
            MinimumCycles = 15,
            UsualSeconds = 10,
            WeighsCycles = true,
        };

    public IModel Train(TrainingContext context)
    {
        FirstGuess guess = FirstGuess.Fit(context, Specify(context.Setup));
        HeldOutCases record = guess.HeldOut(context, TreeModel.MostCases);
        using var binned = new BinnedCases(record.Cases.Features, record.Observed.Length);
        int[] folds = Calendar.FoldsOf(context.Data.Cycles);
        List<BoostingFold> boosters = [];
        try
        {
            foreach (int fold in record.Cycles.Select(cycle => folds[cycle]).Distinct())
            {
                boosters.Add(new(context, guess, record, binned, fold));
            }

            int[] rounds = BestRounds(boosters, context);
            context.Setup.Reporter.Info($"Held-out days chose {rounds.Max()} rounds.");
            return new Model(
                guess,
                [
                    .. boosters
                        .Zip(rounds)
                        .Where(each => each.Second > 0)
                        .Select(each => each.First.Booster.Save(each.Second)),
                ]
            );
        }
        finally
        {
            boosters.ForEach(fold => fold.Booster.Dispose());
        }
    }

    public IModel Load(ModelSetup setup, Weights weights) =>
        new Model(FirstGuess.Load(setup, Specify(setup), weights), TreeModel.TextsIn(weights));

    private static LinearSpecification Specify(ModelSetup setup)
    {
        WorkingScale scale = DistributionOptions.Scale(setup);
        return new(
            scale,
            scale.UsualFamily,
            DistributionOptions.BoundingOf(setup, scale.UsualBounding),
            UsesPredictors: true
        );
    }

    /// <summary>All folds grow in step, and stop where their summed loss is least.</summary>
    private static int[] BestRounds(List<BoostingFold> folds, TrainingContext context)
    {
        int most = context.Setup.Options.Count("rounds", 300);
        double least = folds.Sum(fold => fold.HeldOutLoss);
        var best = new int[folds.Count];
        context.ValidationScores["loss_at_start"] = least;
        int stale = 0;
        for (int round = 0; round < most && stale < Patience; round++)
        {
            Parallel.ForEach(folds, new ParallelOptions { CancellationToken = context.Cancellation }, fold =>
                fold.Grow()
            );
            double loss = folds.Sum(fold => fold.HeldOutLoss);
            stale = loss < (1 - LeastProgress) * least ? 0 : stale + 1;
            if (loss < least)
            {
                least = loss;
                best = [.. folds.Select(fold => fold.Booster.Rounds)];
            }
        }

        context.ValidationScores["loss"] = least;
        return best;
    }

    private sealed class Model(FirstGuess guess, byte[][] texts) : TreeModel(guess, texts, BoostingFold.Outputs)
    {
        protected override float[] Evaluate(GuessedCases cases)
        {
            int rows = cases.Locations.Length;
            var scores = new double[Boosters.Length][];
            Parallel.For(0, scores.Length, fold =>
                scores[fold] = Boosters[fold].Predict(cases.Features, rows, LightGbm.RawScores, BoostingFold.Outputs)
            );
            var values = new float[2 * rows];
            for (int row = 0; row < rows; row++)
            {
                double shift = 0;
                double stretch = 0;
                foreach (double[] own in scores)
                {
                    shift += own[2 * row] / scores.Length;
                    stretch += own[2 * row + 1] / scores.Length;
                }

                (values[2 * row], values[2 * row + 1]) = BoostingFold.Corrected(cases, row, shift, stretch);
            }

            return values;
        }

        protected override Forecast ForecastOf(float[] values) =>
            new LocationScaleForecast(
                Specification.Scale,
                Specification.Family,
                Specification.Bounding,
                [.. values.Where((_, at) => at % 2 == 0)],
                [.. values.Where((_, at) => at % 2 == 1)]
            );
    }
}
