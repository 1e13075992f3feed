namespace PPSuite.EnsembleTransformer;

/// <summary>
/// A field as one long row, with <c>half</c> further columns on each side and zeros above and below. A convolution is
/// then a mix of shifted copies of that row.
/// </summary>
internal sealed class PaddedGrid(int rows, int columns, int half, bool wraps)
{
    public int Length => RoundedUp(rows * Width, Kernels.Block);

    private int Width => columns + 2 * half;

    public Rows Take(Arena arena, int channels) =>
        arena.Take(channels, Length, guard: RoundedUp(half * Width + half, Kernels.Lanes));

    public int At(int row, int column) => row * Width + half + column;

    /// <summary>In the order of a convolution's weights: channel, row, column.</summary>
    public int[] Offsets(Rows source, int channels)
    {
        int side = 2 * half + 1;
        var offsets = new int[channels * side * side];
        for (int at = 0; at < offsets.Length; at++)
        {
            offsets[at] = at / (side * side) * source.Stride + (at / side % side - half) * Width + at % side - half;
        }

        return offsets;
    }

    /// <summary><paramref name="fields"/> are on (channel, row, column).</summary>
    public void Fill(ReadOnlySpan<float> fields, Rows into)
    {
        int channels = fields.Length / (rows * columns);
        for (int line = 0; line < channels * rows; line++)
        {
            fields.Slice(line * columns, columns).CopyTo(into.Span(line / rows, Length)[At(line % rows, 0)..]);
        }

        Pad(into, channels);
    }

    /// <summary>Sets all that lies outside the field: to its other side where it wraps, and else to zero.</summary>
    public void Pad(Rows planes, int channels, bool mayWrap = true)
    {
        for (int channel = 0; channel < channels; channel++)
        {
            Span<float> plane = planes.Span(channel, Length);
            plane[(rows * Width)..].Clear();
            for (int first = half; first < rows * Width; first += Width)
            {
                for (int step = 0; step < half; step++)
                {
                    plane[first - 1 - step] = wraps && mayWrap ? plane[first + columns - 1 - step] : 0;
                    plane[first + columns + step] = wraps && mayWrap ? plane[first + step] : 0;
                }
            }
        }
    }

    private static int RoundedUp(int value, int step) => (value + step - 1) / step * step;
}
