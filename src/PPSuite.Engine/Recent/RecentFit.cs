namespace PPSuite.Engine;

/// <summary>Learns, by lead, how much of a model's recent errors lasts: a ridge regression whose penalty is chosen on held-out days.</summary>
internal static class RecentFit
{
    private const int K = ErrorHistory.Inputs, FewestCycles = 12, MostCycles = 2000, MostPoints = 1000;
    private const long MostCases = 1_000_000, MostCellsInCycle = 2_000_000;
    private static readonly int Size = Quadratic.Size(K);

    /// <summary>Null where the record is too short, or a cycle too large.</summary>
    public static RecentTrust[]? Fit(Predictor predictor, ITrainingData data, Quantity quantity, CancellationToken cancellation)
    {
        (int leads, PointRange points, WorkingScale scale) = (data.Leads.Count, PointRange.Sample(data.Domain, data.Domain.IsGrid ? MostPoints : data.Domain.Count), WorkingScale.For(quantity));
        long cells = (long)leads * data.Domain.Count;
        int count = (int)Math.Min(Math.Clamp((data.Domain.IsGrid ? MostCases / 5 : MostCases) / cells, 30, MostCycles), data.Cycles.Count), first = data.Cycles.Count - count;
        if (count < FewestCycles || cells > MostCellsInCycle)
        {
            return null;
        }

        var deviations = new double[leads];
        var history = new ErrorHistory(data.Leads, RecentErrors.NeighboursOf(data.Domain), deviations, points.Count);
        float[][][] errors = [.. Enumerable.Range(first, count).Select(cycle => predictor.Predict(predictor.InputFor(data, cycle, 50)).Select((forecast, lead) =>
        {
            cancellation.ThrowIfCancellationRequested();
            (float[] medians, float[] row) = (forecast.QuantilesAt([0.5]), new float[history.Padded]);
            for (int i = 0; i < row.Length; i++)
            {
                row[i] = i < points.Count ? scale.Forward(data.Truth(cycle, lead)[points[i]]) - scale.Forward(medians[points[i]]) : float.NaN;
            }

            return row;
        }).ToArray())];
        double[] offsets = [.. Enumerable.Range(0, leads).Select(lead => Standardise([.. errors.Select(cycle => cycle[lead])], out deviations[lead]))];
        (Evidence[] evidence, int[] folds) = ([.. data.Leads.Select(_ => new Evidence())], Calendar.FoldsOf([.. data.Cycles.Skip(first)]));
        foreach ((int index, float[][] own) in errors.Index())
        {
            history.Add(data.Cycles[first + index], (lead, _) => own[lead]);
            Func<int, RecentInputs> at = history.At(data.Cycles[first + index]);
            evidence.Index().ToList().ForEach(each => each.Item.Add(folds[index], at(each.Index), own[each.Index], (float)deviations[each.Index]));
        }

        return [.. Solve(evidence, data.Cycles.Skip(first).DistinctBy(cycle => cycle.Date).Count(), quantity.HasMassAtLower).Select((fit, lead) =>
            evidence[lead].Trust(offsets[lead], deviations[lead], fit.Weights, quantity.HasMassAtLower ? 1 : fit.Narrowing))];
    }

    /// <summary>Takes the mean off some errors, and returns it.</summary>
    private static double Standardise(float[][] rows, out double deviation)
    {
        RunningMoments moments = default;
        foreach (float[] row in rows)
        {
            Array.ForEach(row, error => moments.Add(error));
        }

        Array.ForEach(rows, row => System.Numerics.Tensors.TensorPrimitives.Subtract(row, (float)moments.Mean, row));
        deviation = moments.Divisor;
        return moments.Mean;
    }

    private static IEnumerable<(double[] Weights, double Narrowing)> Solve(Evidence[] evidence, int days, bool isAmount)
    {
        // A model's errors on its own training days have no lasting bias, and in use they will. So a short record leans on this guess for the decaying means.
        double[] prior = isAmount ? new double[K] : [0, 0.1, 0.75, .. new double[K - 3]];
        double[][] Fit(int leftOut, double penaltyInDays, double decay)
        {
            double[] all = [.. evidence.SelectMany(each => each.Without(leftOut))], cases = [.. evidence.Select(each => each.Cases)];
            Quadratic.BlendLeads(all, Size, decay);
            Quadratic.BlendLeads(cases, 1, decay);
            return [.. all.Chunk(Size).Select((quadratic, lead) => NotNegative(quadratic, prior, penaltyInDays * cases[lead] / days + 1e-6))];
        }

        double[] Gains(double penalty, double decay) => Enumerable.Range(0, Calendar.Folds).Select(fold => Fit(fold, penalty, decay).Select((weights, lead) => -2 * Quadratic.Value(evidence[lead].ByFold[fold], weights)))
            .Aggregate(new double[evidence.Length], (sum, gains) => [.. sum.Zip(gains, (a, b) => a + b)]);
        (double penalty, double decay, double[] gains) = (from strength in (double[])[4, 16, 64, 256] from each in (double[])[0, 0.5, 0.8] select (strength, each, Gains: Gains(strength, each))).MaxBy(trial => trial.Gains.Sum());
        bool isWorthIt = !isAmount || gains.Sum() > 0.01 * evidence.Sum(each => each.Squares);
        return Fit(-1, penalty, decay).Select((weights, lead) => (isWorthIt ? weights : new double[K], Math.Sqrt(Math.Clamp(1 - gains[lead] / Math.Max(evidence[lead].Squares, 1e-9), 0.1, 1))));
    }

    /// <summary>Errors persist or they do not, so a negative weight would be noise. Coordinate descent finds the best that is nowhere below zero.</summary>
    private static double[] NotNegative(double[] quadratic, double[] prior, double ridge)
    {
        var weights = new double[K];
        for (int step = 0; step < 40 * K; step++)
        {
            (int i, double pull) = (step % K, quadratic[K * K + step % K] + ridge * prior[step % K]);
            for (int j = 0; j < K; j++)
            {
                pull -= j == i ? 0 : quadratic[i * K + j] * weights[j];
            }

            weights[i] = Math.Max(pull / (quadratic[i * K + i] + ridge), 0);
        }

        return weights;
    }

    /// <summary>One lead's normal equations in units of its deviation, for each fold.</summary>
    private sealed class Evidence
    {
        private RunningMoments _freshness, _pointLevels, _domainLevels;

        public double[][] ByFold { get; } = [.. Enumerable.Range(0, Calendar.Folds).Select(_ => new double[Size])];

        public double Cases { get; private set; }

        public double Squares { get; private set; }

        public IEnumerable<double> Without(int fold) => Enumerable.Range(0, Size).Select(at => ByFold.Where((_, other) => other != fold).Sum(each => each[at]));

        public void Add(int fold, RecentInputs recent, float[] errors, float deviation)
        {
            Span<double> inputs = stackalloc double[K];
            RunningMoments levels = default;
            for (int point = 0; point < errors.Length; point++)
            {
                levels.Add(recent.Level[point]);
                _pointLevels.Add(recent.Level[point]);
                if (!float.IsNaN(errors[point]))
                {
                    for (int i = 0; i < K; i++)
                    {
                        inputs[i] = recent.Inputs[i][point] / deviation;
                    }

                    double target = Math.Clamp(errors[point] / deviation, -3, 3);
                    Quadratic.AddCase(ByFold[fold], inputs, target, 1);
                    (Cases, Squares) = (Cases + 1, Squares + target * target);
                    _freshness.Add(recent.Freshness[point]);
                }
            }

            _domainLevels.Add(levels.Count > 0 ? levels.Mean : double.NaN);
        }

        /// <summary>A few weeks hold few independent levels, and understate how far they stray. The rest is made up from what chance alone would give.</summary>
        public RecentTrust Trust(double offset, double deviation, double[] weights, double narrowing)
        {
            double seen = _domainLevels.Count / (_domainLevels.Count + 40.0), chance = 1.1 * deviation / Math.Sqrt(ErrorHistory.LevelSpan);
            double Usual(RunningMoments levels, double guess) => Math.Sqrt(double.Lerp(guess * guess, levels.Deviation * levels.Deviation, seen));
            return new(offset, deviation, weights, narrowing, _freshness.Mean, Math.Max(Usual(_pointLevels, 1.2 * chance), chance), Usual(_domainLevels, chance));
        }
    }
}
