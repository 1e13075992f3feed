using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace PPSuite.EnsembleTransformer;

/// <summary>Each member's mean and deviation over all its channels and points.</summary>
internal sealed class MemberMoments(int members, int width)
{
    private readonly double[] _sums = new double[members];
    private readonly double[] _squares = new double[members];
    private readonly double[] _points = new double[members];

    public double Points => Math.Max(_points[0], 1);

    public double Values => Points * width;

    public float Mean(int member) => (float)(_sums[member] / Values);

    public float InverseDeviation(int member) =>
        (float)(
            1
            / Math.Sqrt(
                Math.Max(_squares[member] / Values - Math.Pow(_sums[member] / Values, 2), 0)
                    + AttentionModule.NormEpsilon
            )
        );

    /// <summary>One thread at a time for each member.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Add(int member, Rows z, Chunk chunk)
    {
        Vector<float> sum = default;
        Vector<float> squares = default;
        for (int at = 0; at < Chunk.Length; at += Vector<float>.Count)
        {
            Vector<float> mask = new Vector<float>(chunk.Mask, at);
            for (int channel = 0; channel < width; channel++)
            {
                Vector<float> value = Vector.Load(z[channel] + at) * mask;
                sum += value;
                squares += value * value;
            }
        }

        _sums[member] += Vector.Sum(sum);
        _squares[member] += Vector.Sum(squares);
        _points[member] += TensorPrimitives.Sum<float>(chunk.Mask);
    }

    public static MemberMoments Of(Activations z, Workers workers)
    {
        var moments = new MemberMoments(z.Members, z.Width);
        workers.ForEach(z.Members, (member, worker) =>
        {
            Rows spare = worker.Scratch.Take(z.Width, Chunk.Length);
            foreach ((int index, Chunk chunk) in z.Chunks.Index())
            {
                moments.Add(member, z.Read(index, member, spare), chunk);
            }
        });
        return moments;
    }
}
