using System.Collections.Concurrent;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace PPSuite.Statistics;

/// <summary>
/// Location and log scale as linear functions of the ensemble, by minimum CRPS. Each point and lead has coefficients of
/// its own, shrunk towards pooled ones by amounts that cross-validation chooses. A point with no history gets the
/// pooled fit.
/// </summary>
public sealed class LinearCalibration
{
    private const int PointsInBlock = 16_384;

    // Where a point's own values lie in its row of _points.
    private const int TrustAt = 0;
    private const int PriorBiasAt = 1;
    private const int CentresAt = 2;

    // A point's own spread counts in full a little before its own bias does.
    private const float SpreadTrust = 1.15f;

    private static readonly ConditionalWeakTable<
        ITrainingData,
        ConcurrentDictionary<(LinearSpecification, Delegate), Lazy<LinearCalibration>>
    > Fitted = [];

    private readonly LinearSpecification _specification;
    private readonly int _leads;
    private readonly int _variants;
    private readonly int _k;

    // On (lead, location or log scale, regressor), with the heights as the last regressors.
    private readonly float[] _pooled;

    // On (point, variant, lead, location or log scale, regressor). The last variant saw every fold.
    private readonly float[] _local;

    // On (point, trust and prior bias and the centre of each varying input).
    private readonly float[] _points;

    internal LinearCalibration(
        LinearSpecification specification,
        Regressors regressors,
        int leads,
        int points,
        int variants,
        Weights? stored = null
    )
    {
        _specification = specification;
        Regressors = regressors;
        _leads = leads;
        _variants = variants;
        _k = regressors.Count;
        _pooled = stored?["linear.pooled"] ?? new float[leads * 2 * (_k + Regressors.Places)];
        _local = stored?["linear.local"] ?? new float[checked(points * variants * leads * 2 * _k)];
        _points = stored?["linear.points"] ?? new float[points * PointSize];
    }

    /// <summary>The mean CRPS on held-out blocks of days, on the working scale. Known only after fitting.</summary>
    public double HeldOutCrps { get; internal set; } = double.NaN;

    internal Regressors Regressors { get; }

    private int PointSize => CentresAt + Regressors.Varying;

    public static LinearCalibration Fit(TrainingContext context, LinearSpecification specification) =>
        new LinearFitter(context, specification, keepFolds: false).Fit();

    /// <summary>
    /// It also keeps the coefficients that did not see each fold. Methods that train on the same data share one fit.
    /// </summary>
    internal static LinearCalibration FitWithFolds(TrainingContext context, LinearSpecification specification) =>
        Fitted
            .GetOrCreateValue(context.Data)
            .GetOrAdd((specification, context.WeightOf), _ =>
                new(() => new LinearFitter(context, specification, keepFolds: true).Fit())
            )
            .Value;

    public static LinearCalibration Load(ModelSetup setup, LinearSpecification specification, Weights weights) =>
        new(
            specification,
            Regressors.Load(setup, specification.Scale, weights),
            setup.Leads.Count,
            setup.Domain.Count,
            1,
            weights
        );

    public void Save(Weights weights)
    {
        int points = _points.Length / PointSize;
        int size = _leads * 2 * _k;
        var local = new float[points * size];
        for (int point = 0; point < points; point++)
        {
            Array.Copy(_local, ((point + 1) * _variants - 1) * size, local, point * size, size);
        }

        Regressors.Save(weights);
        weights.Add("linear.pooled", _pooled, _leads, 2, _k + Regressors.Places);
        weights.Add("linear.local", local, points, _leads, 2, _k);
        weights.Add("linear.points", _points, points, PointSize);
    }

    public LocationScaleForecast Predict(PredictionInput input, int lead)
    {
        int count = input.Data.Domain.Count;
        var locations = new float[count];
        var scales = new float[count];

        void Fill(int block)
        {
            int first = block * PointsInBlock;
            LinearCases cases = Evaluate(input, lead, new(first, Math.Min(PointsInBlock, count - first)));
            cases.Locations.CopyTo(locations, first);
            cases.Scales.CopyTo(scales, first);
        }

        // The first block makes the data load its fields, which the others then share.
        Fill(0);
        if (count > PointsInBlock)
        {
            Parallel.For(1, (count + PointsInBlock - 1) / PointsInBlock, Fill);
        }

        return new(_specification.Scale, _specification.Family, _specification.Bounding, locations, scales);
    }

    /// <summary>With a <paramref name="fold"/>, it uses the coefficients that did not see that fold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal LinearCases Evaluate(PredictionInput input, int lead, PointRange points, int? fold = null)
    {
        IForecastData data = input.Data;
        int varying = Regressors.Varying;
        int trainedLead = input.TrainedLeads[lead];
        int wide = _k + Regressors.Places;
        float[][] inputs = Regressors.Read(data, input.Cycle, lead, points);
        var cases = new LinearCases(
            RawMeans: [.. inputs[0]],
            Locations: new float[points.Count],
            Scales: new float[points.Count],
            Inputs: inputs,
            PastBias: new float[points.Count]
        );
        Span<float> x = stackalloc float[wide];
        x[0] = 1;
        Regressors.Harmonics(data.Cycles[input.Cycle], data.Leads[lead], x[(1 + varying).._k]);
        ReadOnlySpan<float> pooled = _pooled.AsSpan(trainedLead * 2 * wide, 2 * wide);
        for (int i = 0; i < points.Count; i++)
        {
            for (int j = 0; j < varying; j++)
            {
                x[1 + j] = Regressors.Standardise(j, inputs[j][i]);
            }

            (x[_k], x[_k + 1]) = Regressors.Height(data.Domain, points[i]);
            float location = Dot(x, pooled);
            float logScale = Dot(x, pooled[wide..]);
            int known = input.TrainedPoints.Span[points[i]];
            if (known >= 0 && _points[known * PointSize + TrustAt] > 0)
            {
                ReadOnlySpan<float> own = _points.AsSpan(known * PointSize, PointSize);
                int variant = known * _variants + (fold ?? _variants - 1);
                ReadOnlySpan<float> local = _local.AsSpan((variant * _leads + trainedLead) * 2 * _k, 2 * _k);
                for (int j = 0; j < varying; j++)
                {
                    x[1 + j] = float.IsNaN(inputs[j][i]) ? 0 : x[1 + j] - own[CentresAt + j];
                }

                location = own[PriorBiasAt] + Dot(x[.._k], local);

                // A short record leaves the bias uncertain, so the spread stays nearer the pooled one, which includes
                // it.
                float trust = MathF.Min(own[TrustAt] * SpreadTrust, 1);
                logScale = float.Lerp(logScale, Dot(x[.._k], local[_k..]), trust);
                cases.PastBias[i] = own[PriorBiasAt] + local[0];
            }

            cases.Locations[i] = cases.RawMeans[i] + Regressors.Unit * location;
            cases.Scales[i] =
                Regressors.Unit * MathF.Exp(Math.Clamp(logScale, PointRecord.LeastLogScale, PointRecord.MostLogScale));
            for (int j = 0; j < varying; j++)
            {
                inputs[j][i] = x[1 + j];
            }
        }

        return cases;
    }

    internal void SetPooled(double[] location, double[] logScale) =>
        Interleave(location, logScale, 1, _k + Regressors.Places, _pooled);

    /// <returns>The pooled model's guess of the point's bias.</returns>
    internal float SetCentre(int point, float[] centres, float[] heights)
    {
        int wide = _k + Regressors.Places;
        var harmonics = new float[_k - 1 - centres.Length];
        float[] x = [0, .. centres, .. harmonics, .. heights];
        float bias = Enumerable
            .Range(0, _leads)
            .Average(lead => TensorPrimitives.Dot(x, _pooled.AsSpan(lead * 2 * wide, wide)));
        centres.CopyTo(_points, point * PointSize + CentresAt);
        _points[point * PointSize + PriorBiasAt] = bias;
        return bias;
    }

    internal void SetPoint(int point, PointFit fit)
    {
        _points[point * PointSize + TrustAt] = (float)fit.Trust;
        Interleave(fit.Location, fit.LogScale, _variants, _k, _local.AsSpan(point * _variants * _leads * 2 * _k));
    }

    private static float Dot(ReadOnlySpan<float> x, ReadOnlySpan<float> coefficients)
    {
        float sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            sum += x[i] * coefficients[i];
        }

        return sum;
    }

    /// <summary>
    /// Stores the last variants, with each lead's coefficients of location followed by those of log scale.
    /// </summary>
    private void Interleave(double[] location, double[] logScale, int lastVariants, int k, Span<float> into)
    {
        int skipped = (RidgeHierarchy.Variants - lastVariants) * _leads;
        for (int row = 0; row < lastVariants * _leads; row++)
        {
            for (int term = 0; term < k; term++)
            {
                int from = (skipped + row) * k + term;
                into[2 * row * k + term] = (float)location[from];
                into[(2 * row + 1) * k + term] = (float)logScale[from];
            }
        }
    }
}
