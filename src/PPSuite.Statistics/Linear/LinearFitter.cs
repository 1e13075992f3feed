namespace PPSuite.Statistics;

/// <summary>Fits a <see cref="LinearCalibration"/>: the pooled model and the penalties on a sample of points, then each point, a block at a time.</summary>
internal sealed class LinearFitter(TrainingContext context, LinearSpecification specification, bool keepFolds)
{
    private const long ValuesInMemory = 150_000_000;

    private readonly ITrainingData _data = context.Data;
    private readonly Regressors _regressors = Regressors.Measure(context.Setup, context.Data, specification.Scale, specification.UsesPredictors);

    public LinearCalibration Fit()
    {
        (int points, int leads, int k) = (_data.Domain.Count, _data.Leads.Count, _regressors.Count);
        long perPoint = (long)leads * (_data.Cycles.Count + 40) * (k + 2);
        int block = (int)Math.Clamp(ValuesInMemory / (perPoint * points <= ValuesInMemory ? 1 : 3) / perPoint, 1, 100_000);
        PointRange sample = PointRange.Sample(_data.Domain, Math.Min(block, Math.Max(1200 / leads, 32)));
        // Where all points fit in memory, the data is passed over once.
        PointRecord[]? whole = points <= block ? PointRecord.Read(_data, _regressors, specification.Scale, new(0, points)) : null;
        PointRecord[] records = whole is null ? PointRecord.Read(_data, _regressors, specification.Scale, sample) : [.. Enumerable.Range(0, sample.Count).Select(i => whole[sample[i]])];

        ScoringFit pooled = Start(local: false), local = Start(local: true);
        pooled.FitSample(records, Heights, context.Cancellation);
        var model = new LinearCalibration(specification, _regressors, leads, points, keepFolds ? RidgeHierarchy.Variants : 1);
        model.SetPooled(pooled.SharedLocation, pooled.SharedLogScale);

        void Prepare(PointRecord record) => record.RemoveBias(model.SetCentre(record.Point, record.Centre(_regressors.Varying), Heights(record.Point)));
        Parallel.ForEach(records, Prepare);
        PointFit[] fits = local.FitSample(records, _ => [], context.Cancellation);
        model.HeldOutCrps = _regressors.Unit * fits.Sum(fit => fit.Crps) / Math.Max(records.Sum(record => (long)record.Cases), 1);
        Parallel.For(0, sample.Count, i => model.SetPoint(sample[i], fits[i]));
        for (int first = 0; first < points; first += block)
        {
            context.Setup.Reporter.Progress("Fitting", (double)first / points);
            records = whole ?? PointRecord.Read(_data, _regressors, specification.Scale, new(first, Math.Min(block, points - first)));
            Parallel.ForEach(records.Where(record => record.Point % sample.Stride != 0).ToArray(), new ParallelOptions { CancellationToken = context.Cancellation }, record =>
            {
                Prepare(record);
                model.SetPoint(record.Point, local.FitPoint(record));
            });
        }

        context.Setup.Reporter.Progress("Fitting", 1);
        return model;
    }

    private float[] Heights(int point)
    {
        (float aboveModel, float aboveSea) = _regressors.Height(_data.Domain, point);
        return [aboveModel, aboveSea];
    }

    private ScoringFit Start(bool local)
    {
        Term[] location = _regressors.Terms(withHeight: !local), scale = [.. location];
        if (!specification.UsesPredictors && specification.Scale.Quantity.Lower is null)
        {
            // Classical EMOS. Errors of a bounded quantity grow with its size, so there the cross terms stay.
            (location[Regressors.LogSpread], scale[Regressors.Mean]) = (Term.Unused, Term.Unused);
        }

        return new(location, scale, _data.Leads.Count, local && _data.Domain.Count > 1, specification.Family, specification.Bounding);
    }
}
