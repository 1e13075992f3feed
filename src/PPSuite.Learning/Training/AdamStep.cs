using System.Numerics;
using System.Runtime.CompilerServices;

namespace PPSuite.Learning;

/// <summary>One step of Adam, and of the running mean of the weights. It is written out because its state must go into checkpoints.</summary>
internal readonly record struct AdamStep(Tensor Weights, Tensor Momentum, Tensor Energy, Tensor Average)
{
    public void Plain(Tensor gradient, double rate, double share)
    {
        Momentum.mul_(0.9).add_(gradient, 0.1);
        Energy.mul_(0.999).addcmul_(gradient, gradient, 0.001);
        Weights.addcdiv_(Momentum, Energy.sqrt().add_(1e-8), -rate);
        Average.mul_(1 - share).add_(Weights, share);
    }

    /// <summary>The same in one pass, for tensors in main memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fused(Tensor gradient, double rate, double share)
    {
        Span<float> slopes = gradient.Floats(), weights = Weights.Floats(), momentum = Momentum.Floats(), energy = Energy.Floats(), average = Average.Floats();
        int at = 0;
        for (; at + Vector<float>.Count <= weights.Length; at += Vector<float>.Count)
        {
            Vector<float> g = new(slopes[at..]), m = 0.9f * new Vector<float>(momentum[at..]) + 0.1f * g, e = 0.999f * new Vector<float>(energy[at..]) + 0.001f * g * g;
            Vector<float> w = new Vector<float>(weights[at..]) - (float)rate * m / (Vector.SquareRoot(e) + new Vector<float>(1e-8f));
            m.CopyTo(momentum[at..]);
            e.CopyTo(energy[at..]);
            w.CopyTo(weights[at..]);
            ((float)(1 - share) * new Vector<float>(average[at..]) + (float)share * w).CopyTo(average[at..]);
        }

        for (; at < weights.Length; at++)
        {
            (momentum[at], energy[at]) = (0.9f * momentum[at] + 0.1f * slopes[at], 0.999f * energy[at] + 0.001f * slopes[at] * slopes[at]);
            weights[at] -= (float)rate * momentum[at] / (MathF.Sqrt(energy[at]) + 1e-8f);
            average[at] = (float)(1 - share) * average[at] + (float)share * weights[at];
        }
    }
}
