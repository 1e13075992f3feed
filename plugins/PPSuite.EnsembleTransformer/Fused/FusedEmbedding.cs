using System.Runtime.InteropServices;
using TensorPrimitives = System.Numerics.Tensors.TensorPrimitives;

namespace PPSuite.EnsembleTransformer;

/// <summary>
/// <see cref="MemberEmbedding"/> for one sample, a member at a time. With <c>kept</c>, its layers stay there for
/// <see cref="Backward"/>.
/// </summary>
internal sealed class FusedEmbedding(FusedConvolution[] layers, bool seesEnsemble, Workers workers, Arena? kept)
{
    private readonly FusedConvolution _shared = layers[0];

    // The member's own part of the first layer, and then the later layers.
    private readonly FusedConvolution[] _layers = layers[1..];
    private PaddedGrid _grid = null!;
    private Rows _common;
    private Rows[][] _byMember = [];

    private int Width => _shared.Outputs;

    /// <summary>
    /// Adds the sample's chunks to <paramref name="z"/>, and to <paramref name="moments"/> their sums.
    /// </summary>
    public void Forward(GridBatch batch, int sample, Activations z, MemberMoments moments, Arena arena)
    {
        int rows = (int)batch.Fixed.shape[2];
        int columns = (int)batch.Fixed.shape[3];
        _grid = new(rows, columns, _shared.Side / 2, batch.Wraps);
        Rows shared = SharedPart(batch, sample, arena);
        int firstChunk = z.Chunks.Count;
        z.Add(Chunk.Of(batch.Cores[sample], Part(batch.Fixed, sample)[(batch.HaloAbove * columns)..]));
        _byMember = [.. Enumerable.Range(0, kept is null ? 0 : z.Members).Select(_ => Planes(kept!))];
        workers.ForEach(z.Members, (member, worker) =>
        {
            Rows[] planes = kept is null ? Planes(worker.Scratch) : _byMember[member];
            int own = (int)batch.Own.shape[2];
            int size = rows * columns;
            _grid.Fill(Part(batch.Own, sample).Slice(member * own * size, own * size), planes[0]);
            if (seesEnsemble)
            {
                _grid.Fill(Part(batch.Departures, sample).Slice(member * size, size), planes[0].From(own));
            }

            foreach ((int index, FusedConvolution layer) in _layers.Index())
            {
                layer.Forward(
                    planes[index],
                    _grid.Offsets(planes[index], layer.Inputs),
                    planes[index + 1],
                    _grid.Length,
                    index == 0 ? shared : null,
                    rectifies: true
                );
                _grid.Pad(planes[index + 1], Width);
            }

            Rows spare = worker.Scratch.Take(Width, Chunk.Length);
            for (int chunk = firstChunk; chunk < z.Chunks.Count; chunk++)
            {
                Rows into = z.Room(chunk, member, spare);
                Copy(z.Chunks[chunk], planes[^1], into, batch.HaloAbove, isToChunk: true);
                moments.Add(member, into, z.Chunks[chunk]);
                z.Write(chunk, member, into);
            }
        });
    }

    public void Backward(Activations slopes) => workers.ForEach(slopes.Members, (member, worker) =>
        {
            Rows[] planes = _byMember[member];
            Rows slope = _grid.Take(worker.Scratch, Width);
            for (int chunk = 0; chunk < slopes.Chunks.Count; chunk++)
            {
                Copy(slopes.Chunks[chunk], slope, slopes.Read(chunk, member, default), haloAbove: 0, isToChunk: false);
            }

            for (int index = _layers.Length - 1; index >= 0; index--)
            {
                FusedConvolution layer = _layers[index];
                _grid.Pad(slope, Width, mayWrap: false);
                Kernels.ThroughRelu(slope, planes[index + 1], Width, _grid.Length);
                layer.AddSlopes(worker, slope, planes[index], _grid.Offsets(planes[index], layer.Inputs), _grid.Length);
                if (index > 0)
                {
                    Rows earlier = _grid.Take(worker.Scratch, Width);
                    _grid.Pad(slope, Width);
                    Kernels.Mix(layer.Backwards, slope, _grid.Offsets(slope, Width), earlier, _grid.Length);
                    slope = earlier;
                }
            }

            // The last layer's outputs are no longer needed, so their room keeps the first layer's slopes.
            for (int channel = 0; channel < Width; channel++)
            {
                slope.Span(channel, _grid.Length).CopyTo(planes[^1].Span(channel, _grid.Length));
            }
        });

    /// <summary>After <see cref="Backward"/>: what all members share gets the sum of their slopes.</summary>
    public void BackwardShared() => workers.ForEach(1, (_, worker) =>
        {
            Rows sum = _byMember[0][^1];
            foreach (Rows[] planes in _byMember.Skip(1))
            {
                for (int channel = 0; channel < Width; channel++)
                {
                    TensorPrimitives.Add(
                        sum.Span(channel, _grid.Length),
                        planes[^1].Span(channel, _grid.Length),
                        sum.Span(channel, _grid.Length)
                    );
                }
            }

            _shared.AddSlopes(worker, sum, _common, _grid.Offsets(_common, _shared.Inputs), _grid.Length);
        });

    /// <summary>One sample of a contiguous tensor in main memory.</summary>
    public static ReadOnlySpan<float> Part(Tensor tensor, int sample)
    {
        ReadOnlySpan<float> all = MemoryMarshal.Cast<byte, float>(tensor.bytes);
        int size = all.Length / (int)tensor.shape[0];
        return all.Slice(sample * size, size);
    }

    private Rows[] Planes(Arena arena) =>
        [_grid.Take(arena, _layers[0].Inputs), .. _layers.Select(_ => _grid.Take(arena, Width))];

    private Rows SharedPart(GridBatch batch, int sample, Arena arena)
    {
        _common = _grid.Take(arena, _shared.Inputs);
        if (seesEnsemble)
        {
            _grid.Fill(Part(batch.Summary, sample), _common);
        }

        _grid.Fill(Part(batch.Fixed, sample), _common.From(seesEnsemble ? (int)batch.Summary.shape[1] : 0));
        Rows shared = _grid.Take(arena, Width);
        _shared.Forward(_common, _grid.Offsets(_common, _shared.Inputs), shared, _grid.Length);
        return shared;
    }

    private void Copy(Chunk chunk, Rows planes, Rows channels, int haloAbove, bool isToChunk)
    {
        foreach ((int start, int row, int column, int count) in chunk.Runs())
        {
            for (int channel = 0; channel < Width; channel++)
            {
                Span<float> inPlane = planes
                    .Span(channel, _grid.Length)
                    .Slice(_grid.At(haloAbove + row, column), count);
                Span<float> inChunk = channels.Span(channel, Chunk.Length)[start..];
                if (isToChunk)
                {
                    inPlane.CopyTo(inChunk);
                    inChunk[count..(start + count == chunk.Count ? inChunk.Length : count)].Clear();
                }
                else
                {
                    inChunk[..count].CopyTo(inPlane);
                }
            }
        }
    }
}
