using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// The equations of optimal interpolation among the stations near one place. Points close to it share them.
/// </summary>
internal sealed class LocalSystem(Kernel kernel, Sites all, int[] candidates)
{
    public const int MostStations = 20;

    /// <summary>The best correlated are looked for among this many of the nearest.</summary>
    public const int Candidates = 48;

    private const float LeastCorrelation = 1e-3f;

    private readonly Sites _sites = new([.. candidates.Select(station => all.All[station])]);
    private readonly float[]?[] _between = new float[candidates.Length][];
    private readonly int[] _chosen = new int[MostStations];

    /// <summary>Cholesky's factor for the chosen, with the inverses on its diagonal.</summary>
    private readonly float[] _factor = new float[MostStations * MostStations];
    private ulong _chosenBits;

    /// <summary>Adds a point's stations and weights to the lists.</summary>
    /// <returns>The share of a station's variance there that they explain.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public float Solve(Site site, List<int> stations, List<float> weights)
    {
        Span<float> correlations = stackalloc float[_sites.Heights.Length];
        kernel.Correlations(site, _sites, correlations);
        int count = Choose(correlations);
        Span<float> solution = stackalloc float[count];
        float explained = 0;
        for (int i = 0; i < count; i++)
        {
            float rest = correlations[_chosen[i]];
            for (int j = 0; j < i; j++)
            {
                rest -= _factor[i * MostStations + j] * solution[j];
            }

            solution[i] = rest * _factor[i * MostStations + i];
            explained += solution[i] * solution[i];
        }

        for (int i = count - 1; i >= 0; i--)
        {
            float weight = solution[i] * _factor[i * MostStations + i];
            for (int j = 0; j < i; j++)
            {
                solution[j] -= _factor[i * MostStations + j] * weight;
            }

            stations.Add(candidates[_chosen[i]]);
            weights.Add(weight);
        }

        return Math.Min(explained, 1) / (float)(1 + kernel.Noise);
    }

    /// <returns>How many were chosen.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Choose(ReadOnlySpan<float> correlations)
    {
        ulong bits = 0;
        for (int candidate = 0; candidate < candidates.Length; candidate++)
        {
            bool isAmongBest =
                correlations[candidate] > LeastCorrelation
                && RankOf(correlations[candidate], correlations) < MostStations
                && BitOperations.PopCount(bits) < MostStations;
            if (isAmongBest)
            {
                bits |= 1UL << candidate;
            }
        }

        if (bits != _chosenBits)
        {
            Factorise(bits);
        }

        return BitOperations.PopCount(bits);
    }

    /// <summary>How many are larger.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int RankOf(float value, ReadOnlySpan<float> values)
    {
        Vector<int> larger = Vector<int>.Zero;
        foreach (Vector<float> some in MemoryMarshal.Cast<float, Vector<float>>(values))
        {
            larger -= Vector.GreaterThan(some, new(value));
        }

        return Vector.Sum(larger);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Factorise(ulong bits)
    {
        _chosenBits = bits;
        for (int i = 0; bits != 0; i++, bits &= bits - 1)
        {
            _chosen[i] = BitOperations.TrailingZeroCount(bits);
            float[] between = CorrelationsOf(_chosen[i]);
            Span<float> row = _factor.AsSpan(i * MostStations, i + 1);
            float pivot = 1 + (float)kernel.Noise;
            for (int j = 0; j < i; j++)
            {
                ReadOnlySpan<float> earlier = _factor.AsSpan(j * MostStations, j + 1);
                float rest = between[_chosen[j]];
                for (int k = 0; k < j; k++)
                {
                    rest -= row[k] * earlier[k];
                }

                row[j] = rest * earlier[j];
                pivot -= row[j] * row[j];
            }

            // The noise keeps it regular even where stations coincide.
            row[i] = 1 / MathF.Sqrt(MathF.Max(pivot, (float)kernel.Noise));
        }
    }

    private float[] CorrelationsOf(int candidate)
    {
        if (_between[candidate] is { } known)
        {
            return known;
        }

        var correlations = new float[_sites.Heights.Length];
        kernel.Correlations(_sites.All[candidate], _sites, correlations);
        _between[candidate] = correlations;
        return correlations;
    }
}
