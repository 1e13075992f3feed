using System.Buffers;
using PPSuite.Engine.Models;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Scenarios;

/// <summary>
/// Members that stay coherent across points and leads, from any forecast, for the leads of one cycle in order.
/// </summary>
internal sealed class MemberMaker(
    int members,
    Quantity quantity,
    Coupling coupling,
    Copula? copula,
    Domain domain,
    int seed
)
{
    private GaussianFields? _fields;
    private float[]? _values;

    /// <inheritdoc cref="GaussianFields.Leads"/>
    public TimeSpan[] Leads { get; init; } = [];

    private bool FollowsRaw => coupling is Coupling.Learned or Coupling.Auto;

    /// <summary>
    /// <paramref name="raw"/> is on (member, point), and so is the result, which the next call may overwrite.
    /// </summary>
    /// <remarks>With <paramref name="field"/>, the members of a distribution follow that.</remarks>
    public float[] Make(
        Forecast forecast,
        DistributionForecast distribution,
        float[] raw,
        TimeSpan lead,
        float[]? field = null
    )
    {
        if (FollowsRaw && forecast is MemberForecast own && own.Members == members)
        {
            _values ??= ArrayStock.Take(members * forecast.Points);
            return own.Flattened(_values);
        }

        float[] template = field ?? TemplateFor(forecast, raw, lead);
        return Arrange(distribution, template);
    }

    /// <summary>The ensemble whose ranks the members follow.</summary>
    private float[] TemplateFor(Forecast forecast, float[] raw, TimeSpan lead)
    {
        float[] ensemble = forecast is MemberForecast own ? own.Flattened() : raw;
        bool followsEnsemble = FollowsRaw && ensemble.Length > forecast.Points;
        if (followsEnsemble && !Ties.Matter(ensemble, forecast.Points, members, quantity))
        {
            return ensemble;
        }

        _fields ??= new(
            coupling == Coupling.Independent ? Copula.Independent : copula ?? Copula.Usual,
            domain,
            members,
            seed
        )
        {
            Leads = Leads,
        };
        float[] field = _fields.Next(lead);
        return followsEnsemble ? Ties.Ranks(ensemble, field, forecast.Points) : field;
    }

    private float[] Arrange(DistributionForecast distribution, float[] template)
    {
        var order = new RankOrder(members, seed);
        double[] levels = Scores.EvenLevels(members);
        _values ??= ArrayStock.Take(members * distribution.Points);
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
