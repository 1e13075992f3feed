using System.Numerics.Tensors;

namespace PPSuite.Engine.Models;

/// <summary>
/// How the calibrated sources err together at one lead. The weights and the spread of any subset follow from it.
/// </summary>
/// <param name="Covariances">On (source, source).</param>
/// <param name="Days">How many days each source was verified on.</param>
/// <param name="Reaches">For each source, false where training never had it at this lead.</param>
internal sealed record SourceErrors(double[][] Covariances, int[] Days, bool[] Reaches)
{
    /// <summary>
    /// A source is taken to have errors of its own of this over its days, times its variance. That draws the weights of
    /// a short record towards equal, and keeps a newcomer's small.
    /// </summary>
    private const double DaysOfDoubt = 10;

    private const int Sweeps = 300;

    /// <summary>
    /// The weights that give the least squared error, and are nowhere below zero. <paramref name="subset"/> has a bit
    /// for each source.
    /// </summary>
    public double[] WeightsOf(int subset)
    {
        var weights = new double[Days.Length];
        int[] sources = [.. Enumerable.Range(0, Days.Length).Where(source => (subset >> source & 1) != 0)];
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            foreach (int source in sources)
            {
                weights[source] = 0;
                double doubt = 1 + DaysOfDoubt / Math.Max(Days[source], 1);
                double pull = 1 - TensorPrimitives.Dot<double>(Covariances[source], weights);
                weights[source] = Math.Max(pull / (doubt * Covariances[source][source]), 0);
            }
        }

        TensorPrimitives.Divide(weights, weights.Sum(), weights);
        return weights;
    }

    /// <summary>
    /// The size of the blend's error over the weighted mean of the sources'. It is 1 for a source alone.
    /// </summary>
    public double Narrowing(double[] weights)
    {
        double variance = 0;
        double meanDeviation = 0;
        foreach ((int source, double weight) in weights.Index())
        {
            variance += weight * TensorPrimitives.Dot<double>(Covariances[source], weights);
            meanDeviation += weight * Math.Sqrt(Covariances[source][source]);
        }

        return meanDeviation > 0 ? Math.Sqrt(variance) / meanDeviation : 1;
    }

    /// <summary>The errors by which, of any sources, the first has all the weight.</summary>
    public SourceErrors InTurn()
    {
        // Each source has the errors of the one before it, only larger, and so can add nothing to it.
        const double Worsening = 100;
        int[] sources = [.. Enumerable.Range(0, Days.Length)];
        return this with
        {
            Covariances =
            [
                .. sources.Select(source =>
                    Array.ConvertAll(sources, other => Math.Pow(Worsening, (source + other) / 2.0))
                ),
            ],
            Days = [.. sources.Select(_ => int.MaxValue)],
        };
    }

    /// <summary>
    /// The same where each source has lately erred by so many times its usual variance, in a way that the others do not
    /// share.
    /// </summary>
    public SourceErrors Inflated(double[] factors) =>
        this with
        {
            Covariances =
            [
                .. Covariances.Select(
                    (row, source) =>
                        row.Select((value, other) => other == source ? value * factors[source] : value).ToArray()
                ),
            ],
        };
}
