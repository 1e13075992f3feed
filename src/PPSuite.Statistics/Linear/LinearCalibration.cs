using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace PPSuite.Statistics;

public sealed record LinearSpecification(WorkingScale Scale, Family Family, Bounding Bounding, bool UsesPredictors);

/// <summary>
/// Location and log scale as linear functions of the ensemble, by minimum CRPS. Each point and lead has coefficients of its own,
/// shrunk towards pooled ones by amounts that cross-validation chooses. A point with no history gets the pooled fit.
/// </summary>
public sealed class LinearCalibration
{
    private readonly LinearSpecification _specification;
    private readonly int _leads, _variants, _k;

    // On (lead, location or log scale, regressor), with the heights as the last regressors.
    private readonly float[] _pooled;

    // On (point, variant, lead, location or log scale, regressor). The last variant saw every fold.
    private readonly float[] _local;

    // On (point, trust and prior bias and the centre of each varying input).
    private readonly float[] _points;

    internal LinearCalibration(LinearSpecification specification, Regressors regressors, int leads, int points, int variants, Weights? stored = null)
    {
        (_specification, Regressors, _leads, _variants, _k) = (specification, regressors, leads, variants, regressors.Count);
        _pooled = stored?["linear.pooled"] ?? new float[leads * 2 * (_k + Regressors.Places)];
        _local = stored?["linear.local"] ?? new float[checked(points * variants * leads * 2 * _k)];
        _points = stored?["linear.points"] ?? new float[points * PointSize];
    }

    /// <summary>The mean CRPS on held-out blocks of days, on the working scale. Known only after fitting.</summary>
    public double HeldOutCrps { get; internal set; } = double.NaN;

    internal Regressors Regressors { get; }

    private int PointSize => 2 + Regressors.Varying;

    public static LinearCalibration Fit(TrainingContext context, LinearSpecification specification) => new LinearFitter(context, specification, keepFolds: false).Fit();

    public static LinearCalibration Load(ModelSetup setup, LinearSpecification specification, Weights weights) =>
        new(specification, Regressors.Load(setup, specification.Scale, weights), setup.Leads.Count, setup.Domain.Count, 1, weights);

    public void Save(Weights weights)
    {
        int points = _points.Length / PointSize, size = _leads * 2 * _k;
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
        const int Block = 16_384;
        int count = input.Data.Domain.Count;
        float[] locations = new float[count], scales = new float[count];
        void Fill(int block)
        {
            LinearCases cases = Evaluate(input, lead, new(block * Block, Math.Min(Block, count - block * Block)));
            cases.Locations.CopyTo(locations, block * Block);
            cases.Scales.CopyTo(scales, block * Block);
        }

        Fill(0);
        if (count > Block)
        {
            Parallel.For(1, (count + Block - 1) / Block, Fill);
        }

        return new(_specification.Scale, _specification.Family, _specification.Bounding, locations, scales);
    }

    /// <summary>With a <paramref name="fold"/>, it uses the coefficients that did not see that fold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal LinearCases Evaluate(PredictionInput input, int lead, PointRange points, int? fold = null)
    {
        (IForecastData data, int varying, int trainedLead, int wide) = (input.Data, Regressors.Varying, input.TrainedLeads[lead], _k + Regressors.Places);
        float[][] inputs = Regressors.Read(data, input.Cycle, lead, points);
        var cases = new LinearCases([.. inputs[0]], new float[points.Count], new float[points.Count], inputs, new float[points.Count]);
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
            (float location, float logScale) = (Dot(x, pooled), Dot(x, pooled[wide..]));
            int known = input.TrainedPoints.Span[points[i]];
            if (known >= 0 && _points[known * PointSize] > 0)
            {
                ReadOnlySpan<float> own = _points.AsSpan(known * PointSize, PointSize);
                ReadOnlySpan<float> local = _local.AsSpan(((known * _variants + (fold ?? _variants - 1)) * _leads + trainedLead) * 2 * _k, 2 * _k);
                for (int j = 0; j < varying; j++)
                {
                    x[1 + j] = float.IsNaN(inputs[j][i]) ? 0 : x[1 + j] - own[2 + j];
                }

                // A short record leaves the bias uncertain, so the spread stays nearer the pooled one, which includes it.
                (location, logScale) = (own[1] + Dot(x[.._k], local), float.Lerp(logScale, Dot(x[.._k], local[_k..]), MathF.Min(own[0] * 1.15f, 1)));
                cases.PastBias[i] = own[1] + local[0];
            }

            cases.Locations[i] = cases.RawMeans[i] + Regressors.Unit * location;
            cases.Scales[i] = Regressors.Unit * MathF.Exp(Math.Clamp(logScale, PointRecord.LeastLogScale, PointRecord.MostLogScale));
            for (int j = 0; j < varying; j++)
            {
                inputs[j][i] = x[1 + j];
            }
        }

        return cases;
    }

    internal void SetPooled(double[] location, double[] logScale) => Interleave(location, logScale, 1, _k + Regressors.Places, _pooled);

    /// <returns>The pooled model's guess of the point's bias.</returns>
    internal float SetCentre(int point, float[] centres, float[] heights)
    {
        int wide = _k + Regressors.Places;
        float[] x = [0, .. centres, .. new float[_k - 1 - centres.Length], .. heights];
        centres.CopyTo(_points, point * PointSize + 2);
        return _points[point * PointSize + 1] = Enumerable.Range(0, _leads).Average(lead => TensorPrimitives.Dot(x, _pooled.AsSpan(lead * 2 * wide, wide)));
    }

    internal void SetPoint(int point, PointFit fit)
    {
        _points[point * PointSize] = (float)fit.Trust;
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

    private void Interleave(double[] location, double[] logScale, int lastVariants, int k, Span<float> into)
    {
        int skipped = (RidgeHierarchy.Variants - lastVariants) * _leads * k;
        for (int at = 0; at < lastVariants * _leads * k; at++)
        {
            (into[at / k * 2 * k + at % k], into[at / k * 2 * k + k + at % k]) = ((float)location[skipped + at], (float)logScale[skipped + at]);
        }
    }
}

/// <summary>One value a point, on the working scale. <c>Inputs</c> are the standardised varying regressors, on (input, point).</summary>
internal sealed record LinearCases(float[] RawMeans, float[] Locations, float[] Scales, float[][] Inputs, float[] PastBias);
