using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Dependence;

/// <summary>
/// Fields at any number of points, as sums of random plane waves through the globe. The cost grows with the number of
/// points, and not with its square.
/// </summary>
internal sealed class WaveFields : ISmoothFields
{
    private const int Waves = 128;

    /// <summary>
    /// The spectrum of Matérn's function of order 3/2 is Student's distribution with so many degrees.
    /// </summary>
    private const int DegreesOfFreedom = 3;

    private readonly Positions _positions;
    private readonly int _members;
    private readonly int[] _times;
    private readonly int[] _scaleOfWave;
    private readonly double[] _widths;

    /// <summary>For each scale in space, what each scale in time adds to one wave, or to a point's own noise.</summary>
    private readonly float[][] _gains;
    private readonly bool _hasOwnNoise;

    /// <summary>On (member, sine or cosine, wave).</summary>
    private readonly float[] _amplitudes;
    private readonly float[] _fields;
    private float[][] _frequencies = [];
    private LastingNoise _ofWaves = null!;
    private LastingNoise _ofPoints = null!;

    public WaveFields(ErrorShape shape, Positions positions, int members)
    {
        _positions = positions;
        _members = members;
        _times = shape.TimesInUse();
        _hasOwnNoise = shape.ShareOfSpace(ErrorShape.Own) > 0;

        // The widest come first, since the first draws are the best balanced.
        _scaleOfWave =
        [
            .. Enumerable
                .Range(1, ErrorShape.Kilometres.Length - 1)
                .Reverse()
                .SelectMany(space => Enumerable.Repeat(space, WavesOf(shape, space))),
        ];
        _widths = [.. _scaleOfWave.CountBy(space => space).SelectMany(scale => WidthsOf(scale.Key, scale.Value))];
        float[] GainsOf(int space) =>
            Array.ConvertAll(_times, time =>
                (float)Math.Sqrt(shape.ShareOf(space, time) / Math.Max(WavesOf(shape, space), 1))
            );
        _gains = [.. Enumerable.Range(0, ErrorShape.Kilometres.Length).Select(GainsOf)];
        _amplitudes = new float[members * 2 * _scaleOfWave.Length];
        _fields = LargeArrays.Uncleared(members * positions.Count);
    }

    public void BeginCycle(BalancedDraws draws)
    {
        _ofWaves = new(2 * _scaleOfWave.Length, _times, draws);
        _ofPoints = new(_hasOwnNoise ? _positions.Count : 0, _times, draws);
        float[] Axis() => Array.ConvertAll(_widths, width => (float)(Normal.Sample(draws.Random, 0, 1) / width));
        _frequencies = [.. Enumerable.Range(0, Positions.Axes).Select(_ => Axis())];
    }

    public void Pass(TimeSpan lead)
    {
        _ofWaves.AdvanceTo(lead);
        _ofPoints.AdvanceTo(lead);
    }

    public float[] Next(TimeSpan lead)
    {
        Pass(lead);
        for (int at = 0; at < _amplitudes.Length; at++)
        {
            (int member, int row) = Math.DivRem(at, 2 * _scaleOfWave.Length);
            _amplitudes[at] = Sum(_ofWaves, member, row, _scaleOfWave[row % _scaleOfWave.Length]);
        }

        Blocks.ForEach(_positions.Count, Evaluate);
        return _fields;
    }

    /// <summary>They go by the share of the variance. What all points share needs only one.</summary>
    private static int WavesOf(ErrorShape shape, int space)
    {
        double share = space == ErrorShape.Own ? 0 : shape.ShareOfSpace(space);
        if (share == 0)
        {
            return 0;
        }

        return double.IsInfinity(ErrorShape.Kilometres[space]) ? 1 : (int)Math.Ceiling(Waves * share);
    }

    /// <summary>At even levels of their distribution, so that no cycle has too many short waves by chance.</summary>
    private static IEnumerable<double> WidthsOf(int space, int waves) =>
        Scores
            .EvenLevels(waves)
            .Select(level => ErrorShape.Kilometres[space] * Math.Sqrt(ChiSquared.InvCDF(DegreesOfFreedom, level)));

    private float Sum(LastingNoise noise, int member, int row, int space) =>
        TensorPrimitives.Dot(_gains[space], noise.Of(member).Slice(row * _times.Length, _times.Length));

    private void Evaluate(int first, int count)
    {
        int waves = _scaleOfWave.Length;
        var phases = new float[waves];
        var heights = new float[2 * waves];
        for (int point = first; point < first + count; point++)
        {
            Array.Clear(phases);
            for (int axis = 0; axis < Positions.Axes; axis++)
            {
                TensorPrimitives.MultiplyAdd(_frequencies[axis], _positions[point][axis], phases, phases);
            }

            TensorPrimitives.SinCos<float>(phases, heights.AsSpan(0, waves), heights.AsSpan(waves));
            for (int member = 0; member < _members; member++)
            {
                float shared = TensorPrimitives.Dot(
                    heights,
                    _amplitudes.AsSpan(member * heights.Length, heights.Length)
                );
                float own = _hasOwnNoise ? Sum(_ofPoints, member, point, ErrorShape.Own) : 0;
                _fields[member * _positions.Count + point] = shared + own;
            }
        }
    }
}
