using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;

namespace PPSuite.Engine;

/// <summary>Correlations of <c>Shared</c> × exp(-distance / <c>Kilometres</c>) between points, times exp(-gap / <c>Hours</c>) between leads.</summary>
internal sealed record Copula(double Shared, double Kilometres, double Hours)
{
    /// <summary>For a record that has no pairs to fit.</summary>
    public static readonly Copula Usual = new(0.8, 200, 12);

    public static readonly Copula Independent = new(0, 1, 1e-9);
}

/// <summary>
/// Gaussian fields with a copula's correlations, a lead at a time. They are sums of random plane waves through the globe,
/// so the cost grows with the number of points and not with its cube.
/// </summary>
internal sealed class GaussianFields(Copula copula, Domain domain, int members, int seed)
{
    private const int Waves = 128;

    private readonly Random _random = new(seed);
    private readonly float[] _amplitudes = new float[members * 2 * Waves], _own = new float[members * domain.Count];
    private float[][]? _frequencies;
    private TimeSpan? _lastLead;

    /// <summary>On (member, point).</summary>
    public float[] Next(TimeSpan lead)
    {
        float[][] frequencies = _frequencies ??= Frequencies();
        double memory = _lastLead is { } last ? Math.Exp(-(lead - last).TotalHours / copula.Hours) : 0;
        _lastLead = lead;
        Advance(_amplitudes, memory);
        Advance(_own, memory);
        var fields = new float[_own.Length];
        Parallel.For(0, domain.Count, point =>
        {
            Span<float> phases = stackalloc float[Waves], waves = stackalloc float[2 * Waves];
            (double z, double ring) = Math.SinCos(double.DegreesToRadians(domain.Latitudes.Span[point]));
            (double y, double x) = Math.SinCos(double.DegreesToRadians(domain.Longitudes.Span[point]));
            TensorPrimitives.Multiply(frequencies[0], (float)(ring * x), phases);
            TensorPrimitives.MultiplyAdd(frequencies[1], (float)(ring * y), phases, phases);
            TensorPrimitives.MultiplyAdd(frequencies[2], (float)z, phases, phases);
            TensorPrimitives.SinCos<float>(phases, waves[..Waves], waves[Waves..]);
            for (int member = 0; member < members; member++)
            {
                float shared = TensorPrimitives.Dot(waves, _amplitudes.AsSpan(member * 2 * Waves, 2 * Waves)), own = _own[member * domain.Count + point];
                fields[member * domain.Count + point] = float.IsNaN(shared) ? own : (float)(Math.Sqrt(copula.Shared / Waves) * shared + Math.Sqrt(1 - copula.Shared) * own);
            }
        });
        return fields;
    }

    /// <summary>The spectrum of an exponential correlation is a multivariate Cauchy distribution.</summary>
    private float[][] Frequencies()
    {
        double[] scales = [.. Enumerable.Range(0, Waves).Select(wave => Earth.MeanRadius / 1000 / copula.Kilometres / Family.Normal.Quantile(0.5 + (wave + 0.5) / (2 * Waves)))];
        return [.. Enumerable.Range(0, 3).Select(_ => scales.Select(scale => (float)(scale * Normal.Sample(_random, 0, 1))).ToArray())];
    }

    private void Advance(float[] state, double memory)
    {
        foreach (ref float value in state.AsSpan())
        {
            value = (float)(memory * value + Normal.Sample(_random, 0, Math.Sqrt(1 - memory * memory)));
        }
    }
}
