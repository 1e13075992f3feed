using System.Numerics.Tensors;

namespace PPSuite.Statistics;

/// <summary>Scores of whole scenarios. Members are on (member, component), with no gaps.</summary>
internal static class MultivariateScores
{
    /// <summary>
    /// E‖X - y‖ - E‖X - X'‖ / 2, with the root mean square as the norm, so that one component gives the CRPS.
    /// </summary>
    public static double Energy(ReadOnlySpan<float> members, ReadOnlySpan<float> observed)
    {
        int size = observed.Length;
        int count = members.Length / observed.Length;
        double distance = 0;
        double pairs = 0;
        for (int i = 0; i < count; i++)
        {
            ReadOnlySpan<float> member = members.Slice(i * size, size);
            distance += TensorPrimitives.Distance(member, observed);
            for (int j = 0; j < i; j++)
            {
                pairs += TensorPrimitives.Distance(member, members.Slice(j * size, size));
            }
        }

        return (distance / count - pairs / count / count) / Math.Sqrt(size);
    }

    /// <summary>
    /// The variogram score of order 1/2 (Scheuerer and Hamill 2015) for each pair: (|y₁ - y₂|^½ - E|X₁ - X₂|^½)². A gap
    /// gives NaN.
    /// </summary>
    public static float[] Variogram(
        ReadOnlySpan<float> members,
        ReadOnlySpan<float> observed,
        ReadOnlySpan<(int First, int Second)> pairs
    )
    {
        int size = observed.Length;
        int count = members.Length / observed.Length;
        float[] scores = new float[pairs.Length];
        for (int member = 0; member < count; member++)
        {
            ReadOnlySpan<float> x = members.Slice(member * size, size);
            for (int i = 0; i < pairs.Length; i++)
            {
                scores[i] += MathF.Sqrt(MathF.Abs(x[pairs[i].First] - x[pairs[i].Second]));
            }
        }

        for (int i = 0; i < pairs.Length; i++)
        {
            float miss =
                MathF.Sqrt(MathF.Abs(observed[pairs[i].First] - observed[pairs[i].Second])) - scores[i] / count;
            scores[i] = miss * miss;
        }

        return scores;
    }
}
