using System.Buffers;
using PPSuite.Engine.Models;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Scenarios;

/// <summary>
/// Members that stay coherent across points and leads, from any forecast, for the leads of one cycle in order.
/// </summary>
internal sealed class MemberMaker(int members, Coupling coupling, Copula? copula, Domain domain, int seed)
{
    private GaussianFields? _fields;
    private float[]? _values;

    /// <summary>
    /// <paramref name="raw"/> is on (member, point), and so is the result, which the next call may overwrite.
    /// </summary>
    public float[] Make(Forecast forecast, float[] raw, TimeSpan lead)
    {
        if (coupling == Coupling.Auto && forecast is MemberForecast own && own.Members == members)
        {
            return Flatten(own);
        }

        float[] template = TemplateFor(forecast, raw, lead);
        return Arrange(forecast.AsDistribution(), template);
    }

    private static float[] Flatten(MemberForecast forecast)
    {
        float[] values = GC.AllocateUninitializedArray<float>(forecast.Members * forecast.Points);
        for (int member = 0; member < forecast.Members; member++)
        {
            forecast.Member(member).CopyTo(values.AsSpan(member * forecast.Points));
        }

        return values;
    }

    /// <summary>The ensemble whose ranks the members follow.</summary>
    private float[] TemplateFor(Forecast forecast, float[] raw, TimeSpan lead)
    {
        float[] ensemble = forecast is MemberForecast own ? Flatten(own) : raw;
        bool isSingleRun = ensemble.Length == forecast.Points;
        if (coupling == Coupling.Auto && !isSingleRun)
        {
            return ensemble;
        }

        _fields ??= new(
            coupling == Coupling.Independent ? Copula.Independent : copula ?? Copula.Usual,
            domain,
            members,
            seed
        );
        return _fields.Next(lead);
    }

    private float[] Arrange(DistributionForecast distribution, float[] template)
    {
        var order = new RankOrder(members, seed);
        double[] levels = Scores.EvenLevels(members);
        _values ??= LargeArrays.Uncleared(members * distribution.Points);
        Blocks.ForEach(distribution.Points, (first, count) =>
        {
            float[] buffer = ArrayPool<float>.Shared.Rent(count * members);
            Span<float> quantiles = buffer.AsSpan(0, count * members);
            distribution.Quantiles(levels, first, quantiles);
            order.Arrange(template, distribution.Points, first, quantiles, _values);
            ArrayPool<float>.Shared.Return(buffer);
        });
        return _values;
    }
}
