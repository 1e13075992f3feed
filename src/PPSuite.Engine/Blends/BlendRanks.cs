using System.Numerics.Tensors;
using PPSuite.Engine.Dependence;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Blends;

/// <summary>
/// The ensemble whose ranks a blend's members follow. Member k adds up member k of each source, standardised, so that
/// each source gives its weight's share of the variance. As the weights move smoothly, so do the members.
/// </summary>
internal sealed class BlendRanks(int members, int points, IFields fields)
{
    /// <summary>
    /// Below this share of the squared mean, a variance from sums of squares has lost too many digits.
    /// </summary>
    private const double LeastRelativeVariance = 1e-7;

    /// <summary>On (member, point). A single run has no ranks, so a random field stands for it.</summary>
    public float[] Of(LeadForecast?[] parts, Mixture mixture, TimeSpan lead)
    {
        List<(MemberForecast Members, float[] Weights)> ensembles = [];
        var singleShare = new float[points];
        foreach ((LeadForecast? part, float[] weights) in parts.Zip(mixture.Weights))
        {
            MemberForecast? ensemble = part is null
                ? null
                : part.Forecast as MemberForecast ?? new(part.Raw, part.Raw.Length / points);
            if (ensemble is { Members: > 1 })
            {
                ensembles.Add((ensemble, weights));
            }
            else
            {
                TensorPrimitives.Add(singleShare, weights, singleShare);
            }
        }

        if (members > 1 && singleShare.AsSpan().ContainsAnyExcept(0))
        {
            ensembles.Add((new(fields.Next(lead), members), singleShare));
        }

        float[] ranks = ArrayStock.Take(members * points);
        Blocks.ForEach(points, (first, count) =>
        {
            Start(mixture, first, count, ranks);
            foreach ((MemberForecast ensemble, float[] weights) in ensembles)
            {
                Add(ensemble, weights.AsSpan(first, count), first, ranks);
            }
        });
        return ranks;
    }

    /// <summary>The mean and the deviation of the members that are there, at some points.</summary>
    private static (float[] Means, float[] Deviations) MomentsOf(MemberForecast ensemble, int first, int count)
    {
        var values = new double[count];
        var sums = new double[count];
        var squares = new double[count];
        for (int member = 0; member < ensemble.Members; member++)
        {
            TensorPrimitives.ConvertTruncating<float, double>(ensemble.Member(member).Slice(first, count), values);
            TensorPrimitives.Add(sums, values, sums);
            TensorPrimitives.MultiplyAdd<double>(values, values, squares, squares);
        }

        var means = new float[count];
        var deviations = new float[count];
        for (int i = 0; i < count; i++)
        {
            double mean = sums[i] / ensemble.Members;
            double variance = (squares[i] - mean * sums[i]) / (ensemble.Members - 1);
            bool isExact = variance > LeastRelativeVariance * mean * mean;
            (means[i], deviations[i]) = isExact
                ? ((float)mean, (float)Math.Sqrt(variance))
                : MomentsAt(ensemble, first + i);
        }

        return (means, deviations);
    }

    /// <summary>The slow way, for a point with gaps or with hardly any spread.</summary>
    private static (float Mean, float Deviation) MomentsAt(MemberForecast ensemble, int point)
    {
        RunningMoments moments = default;
        for (int member = 0; member < ensemble.Members; member++)
        {
            moments.Add(ensemble.Member(member)[point]);
        }

        return ((float)moments.Mean, (float)moments.Deviation);
    }

    /// <summary>Zero, or missing where no source counts.</summary>
    private void Start(Mixture mixture, int first, int count, float[] ranks)
    {
        var start = new float[count];
        foreach (float[] weights in mixture.Weights)
        {
            TensorPrimitives.Add(start, weights.AsSpan(first, count), start);
        }

        foreach (ref float value in start.AsSpan())
        {
            value = value > 0 ? 0 : float.NaN;
        }

        for (int member = 0; member < members; member++)
        {
            start.CopyTo(ranks, member * points + first);
        }
    }

    private void Add(MemberForecast ensemble, ReadOnlySpan<float> weights, int first, float[] ranks)
    {
        int count = weights.Length;
        (float[] means, float[] gains) = MomentsOf(ensemble, first, count);
        for (int i = 0; i < count; i++)
        {
            gains[i] = gains[i] > 0 ? MathF.Sqrt(weights[i]) / gains[i] : 0;
        }

        var anomalies = new float[count];
        for (int member = 0; member < members; member++)
        {
            TensorPrimitives.Subtract(ensemble.Member(member % ensemble.Members).Slice(first, count), means, anomalies);
            TensorPrimitives.Multiply(anomalies, gains, anomalies);
            if (float.IsNaN(TensorPrimitives.Sum<float>(anomalies)))
            {
                anomalies.AsSpan().Replace(float.NaN, 0);
            }

            Span<float> sums = ranks.AsSpan(member * points + first, count);
            TensorPrimitives.Add(sums, anomalies, sums);
        }
    }
}
