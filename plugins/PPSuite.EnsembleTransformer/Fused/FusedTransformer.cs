using System.Runtime.Intrinsics;

namespace PPSuite.EnsembleTransformer;

/// <summary>
/// The transformer on the processor, with its layers fused so that each pass stays in the cache.
/// <see cref="Transformer"/> is the plain form that it must agree with.
/// </summary>
internal sealed class FusedTransformer(
    ParameterSet parameters,
    MemberEmbedding embedding,
    AttentionModule[] modules,
    Convolution output
)
{
    private const long MostValuesInFullPrecision = 250_000_000;
    private const long MostValuesKept = 4_000_000_000;

    private readonly Workers _workers = new();
    private readonly Arena _arena = new();

    public static bool IsAvailable =>
        Vector256.IsHardwareAccelerated && Environment.GetEnvironmentVariable("PPSUITE_PLAIN") != "1";

    /// <summary>
    /// The output layer's values on (sample, member, output, row, column). In training, the weights get their slopes
    /// through it.
    /// </summary>
    public Tensor Forward(GridBatch batch)
    {
        _arena.Reset();
        int samples = (int)batch.Own.shape[0];
        int members = (int)batch.Own.shape[1];
        FusedConvolution[] layers = embedding.Fused();
        var last = new FusedConvolution(output);
        Func<Workers, FusedAttention>[] makers = [.. modules.Select(module => module.Fused())];
        int size = members * last.Outputs * batch.Cores[0].Points;
        var values = new float[samples * size];
        List<Action<float[]>> backwards = [];
        foreach (int sample in Enumerable.Range(0, samples))
        {
            if (!parameters.IsTraining)
            {
                _arena.Reset();
            }

            var embedded = new FusedEmbedding(
                layers,
                embedding.SeesEnsemble,
                _workers,
                parameters.IsTraining ? _arena : null
            );
            var z = new Activations(members, last.Inputs, isHalf: false, _arena);
            var moments = new MemberMoments(members, last.Inputs);
            embedded.Forward(batch, sample, z, moments, _arena);
            FusedAttention[] attention = [.. makers.Select(make => make(_workers))];
            z = Attend(
                z,
                moments,
                FusedEmbedding.Part(batch.Present, sample).ToArray(),
                attention,
                keepsEach: parameters.IsTraining
            );
            int Start(int member, int row, Chunk chunk) =>
                sample * size + (member * last.Outputs + row) * chunk.Core.Points + chunk.First;
            ForEachOutput(z, last, (chunk, member, rows) =>
            {
                for (int row = 0; row < last.Outputs; row++)
                {
                    rows.Span(row, chunk.Count).CopyTo(values.AsSpan(Start(member, row, chunk)));
                }
            });
            backwards.Add(slopes =>
                Backward(embedded, attention, z, last, (member, row, chunk) =>
                    slopes.AsMemory(Start(member, row, chunk), chunk.Count)
                )
            );
        }

        Tensor outputs = tensor(values, [samples, members, last.Outputs, batch.Cores[0].Rows, batch.Cores[0].Columns]);
        return !parameters.IsTraining ? outputs : parameters.Bridge(outputs, slopes =>
            {
                backwards.ForEach(backward => backward(slopes));
                return _workers.TakeSlopes();
            });
    }

    /// <summary>
    /// The corrected departures of a whole domain, on (member, point). Z is kept between the sums over the domain: on a
    /// large one in half precision. Null where even that would be too much.
    /// </summary>
    public float[]? Forward(IEnumerable<GridBatch> bands, int members, int points, Action<Span<float>, Rows> correct)
    {
        FusedConvolution[] layers = embedding.Fused();
        var last = new FusedConvolution(output);
        long values = (long)members * points * last.Inputs;
        if (values > MostValuesKept)
        {
            return null;
        }

        _arena.Reset();
        var z = new Activations(members, last.Inputs, isHalf: values > MostValuesInFullPrecision, _arena);
        var moments = new MemberMoments(members, last.Inputs);
        float[] departures = GC.AllocateUninitializedArray<float>(checked(members * points));
        float[] present = [];
        int firstRow = -1;
        var forBand = new Arena();
        foreach (GridBatch band in bands)
        {
            forBand.Reset();
            new FusedEmbedding(layers, embedding.SeesEnsemble, _workers, kept: null).Forward(
                band,
                0,
                z,
                moments,
                forBand
            );
            present = FusedEmbedding.Part(band.Present, 0).ToArray();
            Window core = band.Cores[0];
            firstRow = firstRow < 0 ? core.Row : firstRow;
            ReadOnlySpan<float> raw = FusedEmbedding.Part(band.Departures, 0);
            for (int member = 0; member < members; member++)
            {
                raw.Slice(member * (raw.Length / members) + band.HaloAbove * core.Columns, core.Points)
                    .CopyTo(departures.AsSpan(member * points + (core.Row - firstRow) * core.Columns));
            }
        }

        Attend(z, moments, present, [.. modules.Select(module => module.Fused()(_workers))], keepsEach: false);
        ForEachOutput(z, last, (chunk, member, rows) =>
            correct(
                departures.AsSpan(
                    member * points + (chunk.Core.Row - firstRow) * chunk.Core.Columns + chunk.First,
                    chunk.Count
                ),
                rows
            )
        );
        GC.KeepAlive(forBand);
        return departures;
    }

    private Activations Attend(
        Activations z,
        MemberMoments moments,
        float[] present,
        FusedAttention[] attention,
        bool keepsEach
    )
    {
        foreach ((int index, FusedAttention module) in attention.Index())
        {
            Activations result = keepsEach ? z.Alike() : z;
            module.Forward(z, index == 0 ? moments : MemberMoments.Of(z, _workers), present, result);
            z = result;
        }

        return z;
    }

    private void ForEachOutput(Activations z, FusedConvolution last, Action<Chunk, int, Rows> take) =>
        _workers.ForEach(z.Chunks.Count, (chunk, worker) =>
        {
            Rows spare = worker.Scratch.Take(z.Width, Chunk.Length);
            Rows outputs = worker.Scratch.Take(last.Outputs, Chunk.Length);
            int[] offsets = z.Room(chunk, 0, spare).Offsets(z.Width);
            for (int member = 0; member < z.Members; member++)
            {
                last.Forward(z.Read(chunk, member, spare), offsets, outputs, Chunk.Length);
                take(z.Chunks[chunk], member, outputs);
            }
        });

    private void Backward(
        FusedEmbedding embedded,
        FusedAttention[] attention,
        Activations z,
        FusedConvolution last,
        Func<int, int, Chunk, Memory<float>> slopesAt
    )
    {
        Activations slopes = z.Alike();
        _workers.ForEach(z.Chunks.Count, (chunk, worker) =>
        {
            Rows byOutputs = worker.Scratch.Take(last.Outputs, Chunk.Length);
            int[] channels = z.Read(chunk, 0, default).Offsets(z.Width);
            int[] outputs = byOutputs.Offsets(last.Outputs);
            for (int member = 0; member < z.Members; member++)
            {
                for (int row = 0; row < last.Outputs; row++)
                {
                    byOutputs.Span(row, Chunk.Length).Clear();
                    slopesAt(member, row, z.Chunks[chunk]).Span.CopyTo(byOutputs.Span(row, Chunk.Length));
                }

                last.AddSlopes(worker, byOutputs, z.Read(chunk, member, default), channels, Chunk.Length);
                Kernels.Mix(last.Backwards, byOutputs, outputs, slopes.Read(chunk, member, default), Chunk.Length);
            }
        });
        foreach (FusedAttention module in attention.Reverse())
        {
            module.Backward(slopes);
        }

        embedded.Backward(slopes);
        embedded.BackwardShared();
    }
}
