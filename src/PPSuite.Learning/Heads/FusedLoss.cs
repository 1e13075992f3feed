using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using V = System.Numerics.Vector<float>;

namespace PPSuite.Learning;

/// <summary>
/// Runs a kernel in place of dozens of small tensor operations. It works in main memory, so other devices take the
/// plain way.
/// </summary>
internal static class FusedLoss
{
    private const int ValuesForThreads = 100_000;

    /// <summary>
    /// Each network's weighted sum of losses, with the kernel's gradient. <paramref name="outputs"/> are on (network,
    /// ..., output), and <paramref name="targets"/> on (network, ..., the observation, the bound and the weight).
    /// </summary>
    public static Tensor Sum(ILossKernel kernel, Tensor outputs, Tensor targets, bool scalesByWeight)
    {
        Tensor flat = outputs.contiguous();
        Tensor known = targets.contiguous();
        Tensor gradient = empty_like(flat);
        int networks = (int)outputs.shape[0];
        int cases = (int)(known.NumberOfElements / Target.Parts);
        var losses = new float[cases];
        int parts = flat.NumberOfElements >= ValuesForThreads ? Environment.ProcessorCount : 1;
        int each = (cases / parts / V.Count + 1) * V.Count;
        Parallel.For(0, parts, part =>
        {
            int end = Math.Min((part + 1) * each, cases);
            Run(kernel, flat.Floats(), known.Floats(), gradient.Floats(), losses, part * each, end, scalesByWeight);
        });

        var totals = new float[networks];
        for (int network = 0; network < networks; network++)
        {
            totals[network] = TensorPrimitives.Sum<float>(losses.AsSpan(network * cases / networks, cases / networks));
        }

        Tensor sums = tensor(totals);
        if (!outputs.requires_grad)
        {
            return sums;
        }

        // Its value is taken away again, which leaves only its gradient.
        Tensor carrier = (flat * gradient).view(networks, -1).sum(dim: 1);
        return carrier - carrier.detach() + sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Run(
        ILossKernel kernel,
        ReadOnlySpan<float> outputs,
        ReadOnlySpan<float> targets,
        Span<float> gradient,
        float[] losses,
        int from,
        int to,
        bool scalesByWeight
    )
    {
        int size = outputs.Length / losses.Length;

        // A vector for each output, and then for the observation, the bound and the loss.
        int observedRow = size;
        int lowerRow = size + 1;
        int lossRow = size + 2;
        Span<V> rows = new V[lossRow + 1];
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

                lanes[observedRow * V.Count + lane] = targets[Target.Parts * at + Target.Observed];
                lanes[lowerRow * V.Count + lane] = targets[Target.Parts * at + Target.Lower];
            }

            rows[lossRow] = kernel.Differentiate(rows[..size], rows[observedRow], rows[lowerRow]);
            for (int lane = 0; lane < used; lane++)
            {
                float scale = targets[Target.Parts * (first + lane) + Target.Weight];
                float weight = scalesByWeight ? scale : MathF.Sign(scale);
                Span<float> own = gradient.Slice((first + lane) * size, size);
                for (int i = 0; i < own.Length; i++)
                {
                    own[i] = weight * lanes[i * V.Count + lane];
                }

                losses[first + lane] = weight * lanes[lossRow * V.Count + lane];
            }
        }
    }
}
