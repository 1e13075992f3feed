using System.Numerics.Tensors;

namespace PPSuite.EnsembleTransformer;

/// <summary>
/// <see cref="AttentionModule"/> for one sample, a chunk at a time. It keeps only Z, and works out Q, K and V again
/// wherever they are needed, which is quicker than fetching them from memory.
/// </summary>
internal sealed class FusedAttention(
    FusedNorm norm,
    FusedConvolution projections,
    FusedConvolution output,
    double rootPoints,
    Workers workers
)
{
    private const int Length = Chunk.Length;

    // Where Q, K and V lie among a member's rows, in heads.
    private const int Queries = 0;
    private const int Keys = 1;
    private const int Values = 2;

    private readonly int _heads = output.Inputs;
    private readonly int _width = output.Outputs;
    private Activations _z = null!;
    private Activations _result = null!;
    private MemberMoments _moments = null!;

    // Both on (head, member, member): the softmax w, and w less the even share plus the identity.
    private float[] _weights = [];
    private float[] _mixing = [];

    private int Members => _z.Members;

    private int Pairs => Members * Members;

    private float ScoreScale => (float)(rootPoints / _moments.Points);

    /// <summary>
    /// <paramref name="result"/> may be <paramref name="z"/> itself, unless <see cref="Backward"/> is to follow.
    /// </summary>
    public void Forward(Activations z, MemberMoments moments, float[] present, Activations result)
    {
        _z = z;
        _result = result;
        _moments = moments;
        float[] products = workers.Sum(z.Chunks.Count, _heads * Pairs, (chunk, worker, sums) =>
        {
            Rows projected = Project(chunk, worker, Queries, Values);
            AddDotsByHead(projected, Queries, projected, Keys, sums);
        });
        SettleWeights(products, present);
        workers.ForEach(z.Chunks.Count, (chunk, worker) =>
        {
            Rows projected = Project(chunk, worker, Values, Values + 1);
            MixByHead(_mixing, projected, Values, projected, Queries);
            Rows spare = worker.Scratch.Take(_width, Length);
            int[] offsets = projected.Offsets(_heads);
            for (int member = 0; member < Members; member++)
            {
                Rows into = result.Room(chunk, member, spare);
                output.Forward(
                    Of(projected, member, Queries),
                    offsets,
                    into,
                    Length,
                    start: z.Read(chunk, member, spare),
                    rectifies: true
                );
                result.Write(chunk, member, into);
            }
        });
    }

    /// <summary>Turns the slopes by the result into those by Z, in place.</summary>
    public void Backward(Activations slopes)
    {
        float[] byMixing = workers.Sum(_z.Chunks.Count, _heads * Pairs, (chunk, worker, sums) =>
            ThroughOutput(chunk, worker, slopes, sums)
        );
        float[] byProducts = ThroughSoftmax(byMixing);
        float[][] transposed = [Transposed(_mixing), Transposed(byProducts)];
        float[] sums = workers.Sum(_z.Chunks.Count, 2 * Members, (chunk, worker, own) =>
        {
            Rows projected = Project(chunk, worker, Queries, Values);
            Rows byProjected = ByTransformed(chunk, worker, slopes);
            MixByHead(transposed[0], byProjected, Queries, byProjected, Values);
            MixByHead(byProducts, projected, Keys, byProjected, Queries);
            MixByHead(transposed[1], projected, Queries, byProjected, Keys);
            ThroughProjections(chunk, worker, byProjected, slopes, own);
        });
        workers.ForEach(_z.Chunks.Count, (chunk, _) =>
        {
            for (int member = 0; member < Members; member++)
            {
                norm.ThroughMoments(
                    _z.Chunks[chunk],
                    _z.Read(chunk, member, default),
                    _moments,
                    member,
                    sums[2 * member],
                    sums[2 * member + 1],
                    slopes.Read(chunk, member, default)
                );
            }
        });
    }

    private Rows Of(Rows projected, int member, int part) => projected.From((3 * member + part) * _heads);

    /// <summary>One head of all the members.</summary>
    private Rows Across(Rows projected, int part, int head) => projected.From(part * _heads + head, step: 3 * _heads);

    /// <summary>
    /// On (member, Q or K or V, head), of which it fills those from <paramref name="first"/> up to
    /// <paramref name="end"/>.
    /// </summary>
    private Rows Project(int chunk, Worker worker, int first, int end)
    {
        Rows projected = worker.Scratch.Take(Members * 3 * _heads, Length);
        Rows local = norm.At(_z.Chunks[chunk], worker.Scratch);
        Rows normed = worker.Scratch.Take(_width, Length);
        int[] offsets = normed.Offsets(_width);
        for (int member = 0; member < Members; member++)
        {
            norm.Forward(_z.Read(chunk, member, normed), local, _moments, member, normed);
            Kernels.Mix(
                projections.Weights.AsSpan((first * _heads * _width)..(end * _heads * _width)),
                normed,
                offsets,
                Of(projected, member, first),
                Length
            );
        }

        return projected;
    }

    private void MixByHead(float[] matrices, Rows source, int part, Rows into, int intoPart)
    {
        int[] offsets = Across(source, part, 0).Offsets(Members);
        for (int head = 0; head < _heads; head++)
        {
            Kernels.Mix(
                matrices.AsSpan(head * Pairs, Pairs),
                Across(source, part, head),
                offsets,
                Across(into, intoPart, head),
                Length
            );
        }
    }

    private void AddDotsByHead(Rows left, int leftPart, Rows right, int rightPart, float[] sums)
    {
        int[] offsets = Across(right, rightPart, 0).Offsets(Members);
        for (int head = 0; head < _heads; head++)
        {
            Kernels.Dots(
                Across(left, leftPart, head),
                Across(right, rightPart, head),
                offsets,
                Length,
                sums.AsSpan(head * Pairs, Pairs)
            );
        }
    }

    private void SettleWeights(float[] products, float[] present)
    {
        float count = Math.Max(present.Sum(), 1);
        _weights = products;
        _mixing = new float[products.Length];
        for (int first = 0; first < products.Length; first += Members)
        {
            Span<float> row = _weights.AsSpan(first, Members);
            for (int other = 0; other < Members; other++)
            {
                row[other] = row[other] * ScoreScale + (present[other] - 1) * (float)AttentionModule.Absent;
            }

            TensorPrimitives.Subtract(row, TensorPrimitives.Max<float>(row), row);
            TensorPrimitives.SoftMax(row, row);
            for (int other = 0; other < Members; other++)
            {
                _mixing[first + other] =
                    row[other] - present[other] / count + (other == first / Members % Members ? 1 : 0);
            }
        }
    }

    private float[] Transposed(float[] byHead) =>
        [.. byHead.Chunk(Pairs).SelectMany(matrix => Kernels.Transposed(matrix, Members))];

    /// <summary>The slopes by the transformed members, in the place of Q.</summary>
    private Rows ByTransformed(int chunk, Worker worker, Activations slopes)
    {
        Rows into = worker.Scratch.Take(Members * 3 * _heads, Length);
        int[] offsets = slopes.Read(chunk, 0, default).Offsets(_width);
        for (int member = 0; member < Members; member++)
        {
            Kernels.Mix(
                output.Backwards,
                slopes.Read(chunk, member, default),
                offsets,
                Of(into, member, Queries),
                Length
            );
        }

        return into;
    }

    private void ThroughOutput(int chunk, Worker worker, Activations slopes, float[] byMixing)
    {
        Rows projected = Project(chunk, worker, Values, Values + 1);
        MixByHead(_mixing, projected, Values, projected, Queries);
        int[] offsets = projected.Offsets(_heads);
        for (int member = 0; member < Members; member++)
        {
            Rows slope = slopes.Read(chunk, member, default);
            Kernels.ThroughRelu(slope, _result.Read(chunk, member, default), _width, Length);
            output.AddSlopes(worker, slope, Of(projected, member, Queries), offsets, Length);
        }

        AddDotsByHead(ByTransformed(chunk, worker, slopes), Queries, projected, Values, byMixing);
    }

    private float[] ThroughSoftmax(float[] slopes)
    {
        for (int first = 0; first < slopes.Length; first += Members)
        {
            Span<float> row = slopes.AsSpan(first, Members);
            ReadOnlySpan<float> weights = _weights.AsSpan(first, Members);
            TensorPrimitives.Subtract(row, TensorPrimitives.Dot(row, weights), row);
            TensorPrimitives.Multiply(row, weights, row);
            TensorPrimitives.Multiply(row, ScoreScale, row);
        }

        return slopes;
    }

    private void ThroughProjections(int chunk, Worker worker, Rows byProjected, Activations slopes, float[] sums)
    {
        Rows local = norm.At(_z.Chunks[chunk], worker.Scratch);
        Rows byLocal = worker.Scratch.Take(2 * _width, Length);
        Rows normed = worker.Scratch.Take(_width, Length);
        int[] channels = normed.Offsets(_width);
        int[] heads = byProjected.Offsets(3 * _heads);
        for (int row = 0; row < 2 * _width; row++)
        {
            byLocal.Span(row, Length).Clear();
        }

        for (int member = 0; member < Members; member++)
        {
            Rows z = _z.Read(chunk, member, default);
            norm.Forward(z, local, _moments, member, normed);
            projections.AddSlopes(worker, Of(byProjected, member, Queries), normed, channels, Length);
            Kernels.Mix(projections.Backwards, Of(byProjected, member, Queries), heads, normed, Length);
            (float plain, float weighted) = norm.Backward(
                normed,
                z,
                local,
                _moments,
                member,
                byLocal,
                slopes.Read(chunk, member, default)
            );
            sums[2 * member] += plain;
            sums[2 * member + 1] += weighted;
        }

        norm.AddSlopes(worker, _z.Chunks[chunk], byLocal);
    }
}
