using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Dependence;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Scenarios;

/// <summary>
/// Gaussian fields with a copula's correlations, a lead at a time. They are sums of random plane waves through the
/// globe, so the cost grows with the number of points and not with its cube. A few points are drawn directly.
/// </summary>
internal sealed class GaussianFields(Copula copula, Domain domain, int members, int seed) : IFields
{
    private const int Waves = 128;

    private const int MostPointsDrawnDirectly = 40;
    private const double LeastOwnVariance = 1e-6;

    private readonly Random _random = new(seed);
    private readonly float[] _amplitudes = new float[domain.Count > MostPointsDrawnDirectly ? members * 2 * Waves : 0];
    private float[] _own = null!;
    private double[][]? _factor;
    private float[][]? _frequencies;
    private TimeSpan? _lastLead;

    /// <summary>
    /// The fields go through all of these, so that a lead's field is the same whichever are asked for.
    /// </summary>
    public TimeSpan[] Leads { get; init; } = [];

    private bool IsDrawnDirectly => domain.Count <= MostPointsDrawnDirectly;

    /// <summary>On (member, point).</summary>
    public float[] Next(TimeSpan lead)
    {
        foreach (TimeSpan passed in Leads.Where(each => each < lead && !(each <= _lastLead)))
        {
            Pass(passed);
        }

        Pass(lead);
        var fields = new float[members * domain.Count];
        if (IsDrawnDirectly)
        {
            Correlate(fields);
            return fields;
        }

        Parallel.For(0, domain.Count, point => Evaluate(_frequencies!, point, fields));
        return fields;
    }

    public void Pass(TimeSpan lead)
    {
        double memory = _lastLead is { } last ? Math.Exp(-(lead - last).TotalHours / copula.Hours) : 0;
        _lastLead = lead;
        _own ??= new float[copula.Shared < 1 || IsDrawnDirectly ? members * domain.Count : members];
        Advance(_amplitudes, memory);
        Advance(_own, memory);
        _frequencies ??= IsDrawnDirectly ? null : Frequencies();
    }

    private void Correlate(float[] fields)
    {
        // A point with no position shares nothing.
        double Between(int one, int other)
        {
            double metres = domain.MetresBetween(one, other);
            return double.IsNaN(metres) ? 0 : copula.Shared * Math.Exp(-metres / 1000 / copula.Kilometres);
        }

        _factor ??= Cholesky.OfCorrelations(domain.Count, Between, LeastOwnVariance);
        for (int at = 0; at < fields.Length; at++)
        {
            int point = at % domain.Count;
            for (int other = 0; other <= point; other++)
            {
                fields[at] += (float)_factor[point][other] * _own[at - point + other];
            }
        }
    }

    private void Evaluate(float[][] frequencies, int point, float[] fields)
    {
        (double z, double ring) = Math.SinCos(double.DegreesToRadians(domain.Latitudes.Span[point]));
        (double y, double x) = Math.SinCos(double.DegreesToRadians(domain.Longitudes.Span[point]));
        Span<float> phases = stackalloc float[Waves];
        TensorPrimitives.Multiply(frequencies[0], (float)(ring * x), phases);
        TensorPrimitives.MultiplyAdd(frequencies[1], (float)(ring * y), phases, phases);
        TensorPrimitives.MultiplyAdd(frequencies[2], (float)z, phases, phases);

        Span<float> waves = stackalloc float[2 * Waves];
        TensorPrimitives.SinCos<float>(phases, waves[..Waves], waves[Waves..]);
        for (int member = 0; member < members; member++)
        {
            int at = member * domain.Count + point;
            float shared = TensorPrimitives.Dot(waves, _amplitudes.AsSpan(member * 2 * Waves, 2 * Waves));

            // A point with no position shares nothing.
            float own = _own[copula.Shared < 1 ? at : member];
            fields[at] = float.IsNaN(shared)
                ? own
                : (float)(Math.Sqrt(copula.Shared / Waves) * shared + Math.Sqrt(1 - copula.Shared) * own);
        }
    }

    /// <summary>
    /// On (axis, wave). The spectrum of an exponential correlation is a multivariate Cauchy distribution.
    /// </summary>
    private float[][] Frequencies()
    {
        float[][] frequencies = [new float[Waves], new float[Waves], new float[Waves]];
        foreach (float[] axis in frequencies)
        {
            for (int wave = 0; wave < Waves; wave++)
            {
                double halfNormal = Family.Normal.Quantile(0.5 + (wave + 0.5) / (2 * Waves));
                double scale = Earth.MeanRadius / 1000 / copula.Kilometres / halfNormal;
                axis[wave] = (float)(scale * Normal.Sample(_random, 0, 1));
            }
        }

        return frequencies;
    }

    private void Advance(float[] state, double memory)
    {
        foreach (ref float value in state.AsSpan())
        {
            value = (float)(memory * value + Normal.Sample(_random, 0, Math.Sqrt(1 - memory * memory)));
        }
    }
}
