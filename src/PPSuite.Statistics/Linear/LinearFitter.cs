namespace PPSuite.Statistics;

/// <summary>
/// Fits a <see cref="LinearCalibration"/>: the pooled model and the penalties on a sample of points, then each point, a
/// block at a time.
/// </summary>
internal sealed class LinearFitter(TrainingContext context, LinearSpecification specification, bool keepFolds)
{
    private const long ValuesInMemory = 150_000_000;
    private const int BlocksAliveAtOnce = 3;
    private const int MostPointsInBlock = 100_000;

    // Each fold is padded to whole vectors.
    private const int PaddingCases = 40;

    // A record of a sliver of the year is weighed against this many days on which no slope helped.
    private const double DaysOfDoubt = 3;

    // The sample has about this many pairs of a point and a lead.
    private const int SampledCells = 1200;
    private const int FewestSampledPoints = 32;

    private readonly ITrainingData _data = context.Data;
    private readonly Regressors _regressors = Regressors.Measure(
        context.Setup,
        context.Data,
        specification.Scale,
        specification.UsesPredictors
    );

    public LinearCalibration Fit()
    {
        int points = _data.Domain.Count;
        int leads = _data.Leads.Count;
        int block = PointsInBlock();
        int sampleSize = Math.Max(SampledCells / leads, FewestSampledPoints);
        PointRange sample = PointRange.Sample(_data.Domain, Math.Min(block, sampleSize));

        // Where all points fit in memory, the data is passed over once.
        PointRecord[]? whole = points <= block ? Read(new(0, points)) : null;
        PointRecord[] records = whole is null
            ? Read(sample)
            : [.. Enumerable.Range(0, sample.Count).Select(i => whole[sample[i]])];

        ScoringFit pooled = Start(local: false);
        pooled.FitSample(records, Heights, context.Cancellation);
        var model = new LinearCalibration(
            specification,
            _regressors,
            leads,
            points,
            keepFolds ? RidgeHierarchy.Variants : 1
        );
        model.SetPooled(pooled.SharedLocation, pooled.SharedLogScale);

        ScoringFit local = Start(local: true);
        Parallel.ForEach(records, record => Centre(record, model));
        PointFit[] fits = local.FitSample(records, _ => [], context.Cancellation);
        double cases = records.Sum(record => record.Weight);
        model.HeldOutCrps = _regressors.Unit * fits.Sum(fit => fit.Crps) / Math.Max(cases, 1);
        Parallel.For(0, sample.Count, i => model.SetPoint(sample[i], fits[i]));

        for (int first = 0; first < points; first += block)
        {
            context.Setup.Reporter.Progress("Fitting", (double)first / points);
            records = whole ?? Read(new(first, Math.Min(block, points - first)));
            FitEach([.. records.Where(record => record.Point % sample.Stride != 0)], local, model);
        }

        context.Setup.Reporter.Progress("Fitting", 1);
        return model;
    }

    private int PointsInBlock()
    {
        long perPoint =
            (long)_data.Leads.Count
            * (_data.Cycles.Count + PaddingCases)
            * (_regressors.Count + PointRecord.FurtherColumns);
        bool allFit = perPoint * _data.Domain.Count <= ValuesInMemory;
        long room = allFit ? ValuesInMemory : ValuesInMemory / BlocksAliveAtOnce;
        return (int)Math.Clamp(room / perPoint, 1, MostPointsInBlock);
    }

    private PointRecord[] Read(PointRange points) =>
        PointRecord.Read(context, _regressors, specification.Scale, points);

    private void FitEach(PointRecord[] records, ScoringFit local, LinearCalibration model)
    {
        var options = new ParallelOptions { CancellationToken = context.Cancellation };
        Parallel.ForEach(records, options, record =>
        {
            Centre(record, model);
            model.SetPoint(record.Point, local.FitPoint(record));
        });
    }

    /// <summary>Makes a record relative to its own mean inputs, and to the pooled guess of its bias.</summary>
    private void Centre(PointRecord record, LinearCalibration model)
    {
        float[] centres = record.Centre(_regressors.Varying);
        float bias = model.SetCentre(record.Point, centres, Heights(record.Point));
        record.RemoveBias(bias);
    }

    /// <summary>
    /// How strongly slopes are drawn towards those of the raw forecast. What held in a part of the year may have been
    /// that part's weather, which folds of the same days cannot tell.
    /// </summary>
    private double Doubt()
    {
        int days = _data.Cycles.DistinctBy(cycle => cycle.Date).Count();
        return DaysOfDoubt * (1 - Calendar.ShareOfYear(_data.Cycles)) / days;
    }

    private float[] Heights(int point)
    {
        (float aboveModel, float aboveSea) = _regressors.Height(_data.Domain, point);
        return [aboveModel, aboveSea];
    }

    private ScoringFit Start(bool local)
    {
        Term[] location = _regressors.Terms(withHeight: !local);
        Term[] scale = [.. location];
        if (_regressors.LogMean is { } logMean)
        {
            location[logMean] = Term.Unused;
            scale[Regressors.Mean] = Term.Unused;
        }

        if (!specification.UsesPredictors && specification.Scale.Quantity.Lower is null)
        {
            // Classical EMOS. Errors of a bounded quantity grow with its size, so there the cross terms stay.
            location[Regressors.LogSpread] = Term.Unused;
            scale[Regressors.Mean] = Term.Unused;
        }

        return new(
            location,
            scale,
            _data.Leads.Count,
            local && _data.Domain.Count > 1,
            specification.Family,
            specification.Bounding,
            Doubt()
        );
    }
}
