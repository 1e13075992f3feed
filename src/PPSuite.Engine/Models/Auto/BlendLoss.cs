using System.Numerics.Tensors;

namespace PPSuite.Engine.Models.Auto;

/// <summary>
/// The CRPS of a weighted mean of quantiles, as twice its mean pinball loss. Each of <c>quantiles</c> is on (case,
/// level).
/// </summary>
internal sealed class BlendLoss(float[][] quantiles, float[] observed, float[] areas)
{
    private readonly double _totalArea = areas.Sum(area => (double)area);

    // All on (case, level). The slopes are the loss's derivatives by each mixed quantile.
    private readonly float[] _mixed = new float[quantiles[0].Length];
    private readonly float[] _slopes = new float[quantiles[0].Length];
    private readonly float[] _away = new float[quantiles[0].Length];

    public double At(double[] weights)
    {
        Array.Clear(_mixed);
        for (int candidate = 0; candidate < weights.Length; candidate++)
        {
            if (weights[candidate] > 0)
            {
                TensorPrimitives.MultiplyAdd(quantiles[candidate], (float)weights[candidate], _mixed, _mixed);
            }
        }

        double[] levels = Blend.Levels;
        double sum = 0;
        for (int each = 0; each < observed.Length; each++)
        {
            for (int level = 0; level < levels.Length; level++)
            {
                int at = each * levels.Length + level;
                _slopes[at] = areas[each] * ((_mixed[at] > observed[each] ? 1 : 0) - (float)levels[level]);
                sum += _slopes[at] * (_mixed[at] - observed[each]);
            }
        }

        return 2 * sum / _totalArea / levels.Length;
    }

    /// <summary>Up to a factor, the slope of a move from the blend towards each candidate.</summary>
    public double[] GradientAt(double[] weights)
    {
        At(weights);
        var gradient = new double[weights.Length];
        for (int candidate = 0; candidate < weights.Length; candidate++)
        {
            if (weights[candidate] > 0)
            {
                TensorPrimitives.Subtract(quantiles[candidate], _mixed, _away);
                gradient[candidate] = TensorPrimitives.Dot(_away, _slopes);
            }
        }

        return gradient;
    }
}
