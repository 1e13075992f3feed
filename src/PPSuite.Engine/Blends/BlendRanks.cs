using System.Numerics.Tensors;
using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Blends;

/// <summary>
/// The ensemble whose ranks a blend's members follow. Member k adds up member k of each source, standardised, so that
/// each source gives its weight's share of the variance. As the weights move smoothly, so do the members.
/// </summary>
internal sealed class BlendRanks(int members, Domain domain, Copula copula, int seed)
{
    private readonly GaussianFields _fields = new(copula, domain, members, seed);

    /// <summary>On (member, point). A single run has no ranks, so a random field stands for it.</summary>
    public float[] Of(LeadForecast?[] parts, Mixture mixture, TimeSpan lead)
    {
        int points = domain.Count;
        var ranks = new float[members * points];
        var singleShare = new float[points];
        var total = new float[points];
        foreach ((LeadForecast? part, float[] weights) in parts.Zip(mixture.Weights))
        {
            TensorPrimitives.Add(total, weights, total);
            MemberForecast? ensemble = part is null
                ? null
                : part.Forecast as MemberForecast ?? new(part.Raw, part.Raw.Length / points);
            if (ensemble is { Members: > 1 })
            {
                Add(ensemble, weights, ranks);
            }
            else
            {
                TensorPrimitives.Add(singleShare, weights, singleShare);
            }
        }

        if (members > 1 && singleShare.AsSpan().ContainsAnyExcept(0))
        {
            Add(new(_fields.Next(lead), members), singleShare, ranks);
        }

        for (int at = 0; at < ranks.Length; at++)
        {
            ranks[at] = total[at % points] > 0 ? ranks[at] : float.NaN;
        }

        return ranks;
    }

    private void Add(MemberForecast ensemble, float[] weights, float[] ranks) =>
        Blocks.ForEach(domain.Count, (first, count) =>
        {
            var moments = new RunningMoments[count];
            for (int member = 0; member < ensemble.Members; member++)
            {
                ReadOnlySpan<float> values = ensemble.Member(member).Slice(first, count);
                for (int i = 0; i < count; i++)
                {
                    moments[i].Add(values[i]);
                }
            }

            float[] gains =
            [
                .. moments.Select(
                    (own, i) => own.Deviation > 0 ? MathF.Sqrt(weights[first + i]) / (float)own.Deviation : 0
                ),
            ];
            for (int member = 0; member < members; member++)
            {
                ReadOnlySpan<float> values = ensemble.Member(member % ensemble.Members).Slice(first, count);
                Span<float> sums = ranks.AsSpan(member * domain.Count + first, count);
                for (int i = 0; i < count; i++)
                {
                    sums[i] += float.IsNaN(values[i]) ? 0 : gains[i] * (values[i] - (float)moments[i].Mean);
                }
            }
        });
}
