using System.Numerics;
using System.Runtime.CompilerServices;
using V = System.Numerics.Vector<float>;

namespace PPSuite.Learning;

/// <summary>
/// One step of Adam, and of the running mean of the weights. It is written out because its state must go into
/// checkpoints.
/// </summary>
internal readonly record struct AdamStep(Tensor Weights, Tensor Momentum, Tensor Energy, Tensor Average)
{
    // Kingma and Ba's values. The complements are written out, because subtraction would round them differently.
    private const double Beta1 = 0.9;
    private const double OneLessBeta1 = 0.1;
    private const double Beta2 = 0.999;
    private const double OneLessBeta2 = 0.001;
    private const double Epsilon = 1e-8;

    /// <summary>The rate, corrected for moments that start at zero.</summary>
    public static double Unbiased(double rate, long taken) =>
        rate * Math.Sqrt(1 - Math.Pow(Beta2, taken)) / (1 - Math.Pow(Beta1, taken));

    /// <summary><paramref name="share"/> is how much of the new weights goes into the running mean.</summary>
    public void Take(Tensor gradient, double rate, double share)
    {
        if (gradient.device_type == DeviceType.CPU)
        {
            Fused(gradient, rate, share);
        }
        else
        {
            Plain(gradient, rate, share);
        }
    }

    public void Plain(Tensor gradient, double rate, double share)
    {
        Momentum.mul_(Beta1).add_(gradient, OneLessBeta1);
        Energy.mul_(Beta2).addcmul_(gradient, gradient, OneLessBeta2);
        Weights.addcdiv_(Momentum, Energy.sqrt().add_(Epsilon), -rate);
        Average.mul_(1 - share).add_(Weights, share);
    }

    /// <summary>The same in one pass, for tensors in main memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fused(Tensor gradient, double rate, double share)
    {
        Span<float> slopes = gradient.Floats();
        Span<float> weights = Weights.Floats();
        Span<float> momentum = Momentum.Floats();
        Span<float> energy = Energy.Floats();
        Span<float> average = Average.Floats();
        int at = 0;
        for (; at + V.Count <= weights.Length; at += V.Count)
        {
            V g = new(slopes[at..]);
            V m = (float)Beta1 * new V(momentum[at..]) + (float)OneLessBeta1 * g;
            V e = (float)Beta2 * new V(energy[at..]) + (float)OneLessBeta2 * g * g;
            V w = new V(weights[at..]) - (float)rate * m / (Vector.SquareRoot(e) + new V((float)Epsilon));
            V mean = (float)(1 - share) * new V(average[at..]) + (float)share * w;
            m.CopyTo(momentum[at..]);
            e.CopyTo(energy[at..]);
            w.CopyTo(weights[at..]);
            mean.CopyTo(average[at..]);
        }

        for (; at < weights.Length; at++)
        {
            momentum[at] = (float)Beta1 * momentum[at] + (float)OneLessBeta1 * slopes[at];
            energy[at] = (float)Beta2 * energy[at] + (float)OneLessBeta2 * slopes[at] * slopes[at];
            weights[at] -= (float)rate * momentum[at] / (MathF.Sqrt(energy[at]) + (float)Epsilon);
            average[at] = (float)(1 - share) * average[at] + (float)share * weights[at];
        }
    }
}
