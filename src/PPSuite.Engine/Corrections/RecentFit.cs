using System.Numerics.Tensors;
using PPSuite.Engine.Models;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// Learns, by lead, how much of a model's recent errors lasts, by replaying the end of the training record.
/// </summary>
internal static class RecentFit
{
    private const int FewestCycles = 12;
    private const int FewestCyclesReplayed = 30;
    private const int MostCyclesReplayed = 2000;
    private const int MostGridPoints = 1000;
    private const long MostCellsAtStations = 1_000_000;
    private const long MostCellsOnGrid = 200_000;
    private const long MostCellsInCycle = 2_000_000;

    /// <summary>Null where the record is too short, or a cycle too large.</summary>
    public static RecentTrust[]? Fit(
        Predictor predictor,
        ITrainingData data,
        Quantity quantity,
        CancellationToken cancellation
    )
    {
        long cellsInCycle = (long)data.Leads.Count * data.Domain.Count;
        if (data.Cycles.Count < FewestCycles || cellsInCycle > MostCellsInCycle)
        {
            return null;
        }

        long affordable = (data.Domain.IsGrid ? MostCellsOnGrid : MostCellsAtStations) / cellsInCycle;
        DateTime[] cycles =
        [
            .. data.Cycles.TakeLast((int)Math.Clamp(affordable, FewestCyclesReplayed, MostCyclesReplayed)),
        ];
        PointRange points = PointRange.Sample(data.Domain, data.Domain.IsGrid ? MostGridPoints : data.Domain.Count);
        var deviations = new double[data.Leads.Count];
        var history = new ErrorHistory(data.Leads, data.Domain, deviations, points.Count);

        // On (cycle, lead, point).
        var errors = new float[cycles.Length][][];
        for (int index = 0; index < cycles.Length; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            int cycle = data.Cycles.Count - cycles.Length + index;
            errors[index] = ErrorsOf(predictor, data, cycle, WorkingScale.For(quantity), points, history);
        }

        var evidence = new RecentEvidence[data.Leads.Count];
        for (int lead = 0; lead < evidence.Length; lead++)
        {
            RunningMoments moments = RemoveMean(errors, lead);
            deviations[lead] = moments.Divisor;
            evidence[lead] = new(moments.Mean, moments.Divisor);
        }

        Replay(cycles, errors, history, evidence);
        int days = cycles.DistinctBy(cycle => cycle.Date).Count();
        return new RecentRegression(evidence, days, isAmount: quantity.HasMassAtLower).Solve();
    }

    /// <summary>The errors of the median, on (lead, point).</summary>
    private static float[][] ErrorsOf(
        Predictor predictor,
        ITrainingData data,
        int cycle,
        WorkingScale scale,
        PointRange points,
        ErrorHistory history
    )
    {
        var errors = new float[data.Leads.Count][];
        PredictionInput input = predictor.InputFor(data, cycle, ErrorHistory.MembersForMedian);
        foreach ((int lead, Forecast forecast) in predictor.Predict(input).Index())
        {
            float[] medians = forecast.QuantilesAt([0.5]);
            ReadOnlySpan<float> truth = data.Truth(cycle, lead);
            errors[lead] = history.NoErrors();
            for (int i = 0; i < points.Count; i++)
            {
                errors[lead][i] = scale.Forward(truth[points[i]]) - scale.Forward(medians[points[i]]);
            }
        }

        return errors;
    }

    /// <returns>The moments of one lead's errors before their mean was taken off.</returns>
    private static RunningMoments RemoveMean(float[][][] errors, int lead)
    {
        RunningMoments moments = default;
        foreach (float[][] cycle in errors)
        {
            foreach (float error in cycle[lead])
            {
                moments.Add(error);
            }
        }

        foreach (float[][] cycle in errors)
        {
            TensorPrimitives.Subtract(cycle[lead], (float)moments.Mean, cycle[lead]);
        }

        return moments;
    }

    /// <summary>Sets each cycle's errors beside what the errors before it said.</summary>
    private static void Replay(DateTime[] cycles, float[][][] errors, ErrorHistory history, RecentEvidence[] evidence)
    {
        int[] folds = Calendar.FoldsOf(cycles);
        foreach ((int index, float[][] own) in errors.Index())
        {
            history.Add(cycles[index], (lead, _) => own[lead]);
            RecentView recent = history.At(cycles[index]);
            for (int lead = 0; lead < evidence.Length; lead++)
            {
                evidence[lead].Add(folds[index], recent.InputsFor(lead), own[lead]);
            }
        }
    }
}
