using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace PPSuite.EnsembleTransformer;

using V = System.Numerics.Vector<float>;

/// <summary>A module's norm: n = (x̂ · gain + bias) · mask, where x̂ is z in its member's standard units.</summary>
internal sealed unsafe class FusedNorm(Weight gain, Weight bias)
{
    private readonly float[] _gain = gain.Value.ToFloats();
    private readonly float[] _bias = bias.Value.ToFloats();
    private readonly int _width = (int)gain.Value.shape[1];
    private readonly int _columns = (int)gain.Value.shape[3];

    private int Points => _gain.Length / _width;

    /// <summary>The gains and then the biases at a chunk's points, zero where it is masked.</summary>
    public Rows At(Chunk chunk, Arena arena)
    {
        Rows both = arena.Take(2 * _width, Chunk.Length);
        for (int row = 0; row < 2 * _width; row++)
        {
            Span<float> into = both.Span(row, Chunk.Length);
            ReadOnlySpan<float> own = (row < _width ? _gain : _bias).AsSpan(row % _width * Points, Points);
            into.Fill(own[0]);
            foreach ((int start, int line, int column, int count) in Points > 1 ? chunk.Runs() : [])
            {
                own.Slice(PointOf(chunk, line, column), count).CopyTo(into[start..]);
            }

            TensorPrimitives.Multiply(into, chunk.Mask, into);
        }

        return both;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(Rows z, Rows local, MemberMoments moments, int member, Rows into)
    {
        V mean = Vector.Create(moments.Mean(member));
        float inverse = moments.InverseDeviation(member);
        for (int channel = 0; channel < _width; channel++)
        {
            for (int at = 0; at < Chunk.Length; at += Vector<float>.Count)
            {
                V standard = (Vector.Load(z[channel] + at) - mean) * inverse;
                (standard * Vector.Load(local[channel] + at) + Vector.Load(local[_width + channel] + at)).Store(
                    into[channel] + at
                );
            }
        }
    }

    /// <summary>
    /// Adds the slopes by the gains and biases to <paramref name="byLocal"/>, and to <paramref name="byZ"/> that by z
    /// with the moments held still.
    /// </summary>
    /// <returns>Σ ∂x̂ and Σ x̂ ∂x̂, for <see cref="ThroughMoments"/>.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (float Plain, float Weighted) Backward(
        Rows byNormed,
        Rows z,
        Rows local,
        MemberMoments moments,
        int member,
        Rows byLocal,
        Rows byZ
    )
    {
        V mean = Vector.Create(moments.Mean(member));
        float inverse = moments.InverseDeviation(member);
        V plain = V.Zero;
        V weighted = V.Zero;
        for (int channel = 0; channel < _width; channel++)
        {
            for (int at = 0; at < Chunk.Length; at += Vector<float>.Count)
            {
                V slope = Vector.Load(byNormed[channel] + at);
                V standard = (Vector.Load(z[channel] + at) - mean) * inverse;
                V byStandard = slope * Vector.Load(local[channel] + at);
                (Vector.Load(byLocal[channel] + at) + slope * standard).Store(byLocal[channel] + at);
                (Vector.Load(byLocal[_width + channel] + at) + slope).Store(byLocal[_width + channel] + at);
                (Vector.Load(byZ[channel] + at) + byStandard * inverse).Store(byZ[channel] + at);
                plain += byStandard;
                weighted += byStandard * standard;
            }
        }

        return (Vector.Sum(plain), Vector.Sum(weighted));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ThroughMoments(
        Chunk chunk,
        Rows z,
        MemberMoments moments,
        int member,
        float plain,
        float weighted,
        Rows byZ
    )
    {
        V mean = Vector.Create(moments.Mean(member));
        float inverse = moments.InverseDeviation(member);
        for (int at = 0; at < Chunk.Length; at += Vector<float>.Count)
        {
            V share = new Vector<float>(chunk.Mask, at) * (float)(inverse / moments.Values);
            for (int channel = 0; channel < _width; channel++)
            {
                V standard = (Vector.Load(z[channel] + at) - mean) * inverse;
                (Vector.Load(byZ[channel] + at) - share * (Vector.Create(plain) + standard * weighted)).Store(
                    byZ[channel] + at
                );
            }
        }
    }

    public void AddSlopes(Worker worker, Chunk chunk, Rows byLocal)
    {
        for (int row = 0; row < 2 * _width; row++)
        {
            Span<float> slopes = byLocal.Span(row, Chunk.Length);
            Span<float> into = worker
                .SlopesOf(row < _width ? gain : bias, _gain.Length)
                .AsSpan(row % _width * Points, Points);
            TensorPrimitives.Multiply(slopes, chunk.Mask, slopes);
            if (Points == 1)
            {
                into[0] += TensorPrimitives.Sum<float>(slopes);
                continue;
            }

            foreach ((int start, int line, int column, int count) in chunk.Runs())
            {
                Span<float> own = into.Slice(PointOf(chunk, line, column), count);
                TensorPrimitives.Add(own, slopes.Slice(start, count), own);
            }
        }
    }

    private int PointOf(Chunk chunk, int row, int column) =>
        (chunk.Core.Row + row) * _columns + chunk.Core.Column + column;
}
