using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using V = System.Numerics.Vector<float>;

namespace PPSuite.Learning;

/// <summary>A head's loss and gradient in one pass, for a vector of cases. It must agree with <see cref="Head.Loss"/> of <see cref="Head.Parameters"/>.</summary>
internal interface ILossKernel
{
    /// <returns>The loss. <paramref name="outputs"/> are replaced by its derivatives.</returns>
    V Differentiate(Span<V> outputs, V observed, V lower);
}

/// <summary>Runs a kernel in place of dozens of small tensor operations. It works in main memory, so other devices take the plain way.</summary>
internal static class FusedLoss
{
    private const int ValuesForThreads = 100_000;

    /// <summary>
    /// Each network's weighted sum of losses, with the kernel's gradient. <paramref name="outputs"/> are on (network, ..., output), and
    /// <paramref name="targets"/> on (network, ..., the observation, the bound and the weight).
    /// </summary>
    public static Tensor Sum(ILossKernel kernel, Tensor outputs, Tensor targets, bool scalesByWeight)
    {
        (Tensor flat, Tensor known) = (outputs.contiguous(), targets.contiguous());
        (int networks, int cases, Tensor gradient) = ((int)outputs.shape[0], (int)(known.NumberOfElements / 3), empty_like(flat));
        var losses = new float[cases];
        int parts = flat.NumberOfElements >= ValuesForThreads ? Environment.ProcessorCount : 1, each = (cases / parts / V.Count + 1) * V.Count;
        Parallel.For(0, parts, part => Run(kernel, flat.Floats(), known.Floats(), gradient.Floats(), losses, part * each, Math.Min((part + 1) * each, cases), scalesByWeight));
        Tensor sums = tensor([.. Enumerable.Range(0, networks).Select(network => System.Numerics.Tensors.TensorPrimitives.Sum<float>(losses.AsSpan(network * cases / networks, cases / networks)))]);

        // Its value is taken away again, which leaves only its gradient.
        Tensor? carrier = outputs.requires_grad ? (flat * gradient).view(networks, -1).sum(dim: 1) : null;
        return carrier is null ? sums : carrier - carrier.detach() + sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Run(ILossKernel kernel, ReadOnlySpan<float> outputs, ReadOnlySpan<float> targets, Span<float> gradient, float[] losses, int from, int to, bool scalesByWeight)
    {
        int size = outputs.Length / losses.Length;
        Span<V> rows = new V[size + 3];
        Span<float> lanes = MemoryMarshal.Cast<V, float>(rows);
        for (int first = from; first < to; first += V.Count)
        {
            int used = Math.Min(V.Count, to - first);
            for (int lane = 0; lane < V.Count; lane++)
            {
                int at = first + Math.Min(lane, used - 1);
                ReadOnlySpan<float> own = outputs.Slice(at * size, size);
                for (int i = 0; i < own.Length; i++)
                {
                    lanes[i * V.Count + lane] = own[i];
                }

                (lanes[size * V.Count + lane], lanes[(size + 1) * V.Count + lane]) = (targets[3 * at], targets[3 * at + 1]);
            }

            rows[^1] = kernel.Differentiate(rows[..size], rows[size], rows[size + 1]);
            for (int lane = 0; lane < used; lane++)
            {
                float weight = scalesByWeight ? targets[3 * (first + lane) + 2] : MathF.Sign(targets[3 * (first + lane) + 2]);
                Span<float> own = gradient.Slice((first + lane) * size, size);
                for (int i = 0; i < own.Length; i++)
                {
                    own[i] = weight * lanes[i * V.Count + lane];
                }

                losses[first + lane] = weight * lanes[(size + 2) * V.Count + lane];
            }
        }
    }
}

/// <summary>The kernel of a <see cref="ParametricHead"/> that is trained on the CRPS.</summary>
internal sealed class ParametricKernel(Family family, Bounding bounding) : ILossKernel
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public V Differentiate(Span<V> outputs, V observed, V lower)
    {
        V held = System.Numerics.Vector.Clamp(outputs[1], new(-7), new(5)), scale = System.Numerics.Vector.Exp(held) / family.NormalScale(), depth = StandardDistribution.DeepestTruncation * scale;
        (V crps, V byLocation, V byLogScale, _) = new CrpsKernel(family, bounding).At(outputs[0], scale, observed, lower);

        // A location that is held above its deepest moves with the scale.
        V byFloor = bounding == Bounding.Truncated ? System.Numerics.Vector.LessThan<float>(outputs[0], lower - depth) & byLocation : V.Zero;
        (outputs[0], outputs[1]) = (byLocation - byFloor, System.Numerics.Vector.Equals<float>(held, outputs[1]) & (byLogScale - byFloor * depth));
        return crps;
    }
}
