using MathNet.Numerics.Distributions;

namespace PPSuite.Engine.Dependence;

/// <summary>
/// Rows of normal draws, one for each member. Each row has exactly no mean and unit variance, and those of a block have
/// exactly no correlation. A few members then show the correlations that plain draws would need many for.
/// </summary>
internal sealed class BalancedDraws
{
    private const int MostRowsInBlock = 64;

    private readonly float[][] _block;
    private readonly int[] _order;
    private readonly float[] _row;
    private int _used;

    public BalancedDraws(int members, int seed)
    {
        Random = new(seed);
        _order = [.. Enumerable.Range(0, members)];
        _row = new float[members];
        float[] level = [.. Enumerable.Repeat(1f, members)];
        float[][] rows =
        [
            level,
            .. Enumerable.Range(0, Math.Min(members - 1, MostRowsInBlock)).Select(_ => Plain(members)),
        ];
        Orthonormal.Make(rows);
        _block = rows[1..];
    }

    public Random Random { get; }

    public int Members => _row.Length;

    /// <summary>The next call overwrites it.</summary>
    public ReadOnlySpan<float> Next()
    {
        if (_block.Length == 0)
        {
            _row[0] = (float)Normal.Sample(Random, 0, 1);
            return _row;
        }

        // With its members in another order, the same block serves as a new one.
        if (_used == _block.Length)
        {
            Random.Shuffle(_order);
            _used = 0;
        }

        float[] source = _block[_used++];
        float gain = MathF.Sqrt(Members) * (Random.Next(2) == 0 ? 1 : -1);
        for (int member = 0; member < _row.Length; member++)
        {
            _row[member] = gain * source[_order[member]];
        }

        return _row;
    }

    private float[] Plain(int count) => [.. Normal.Samples(Random, 0, 1).Take(count).Select(draw => (float)draw)];
}
