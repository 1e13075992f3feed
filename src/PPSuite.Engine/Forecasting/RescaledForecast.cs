using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;

namespace PPSuite.Engine.Forecasting;

/// <summary>A forecast on a model's scale, taken back to the variable's own units and bounds.</summary>
internal sealed class RescaledForecast(DistributionForecast modelled, ModelScale.Rescaling scale)
    : DistributionForecast(modelled.Points)
{
    public static LeadForecast Of(LeadForecast lead, ModelScale.Rescaling scale)
    {
        var distribution = new RescaledForecast(lead.Distribution, scale);
        if (lead.Forecast is not MemberForecast members)
        {
            return new(distribution, distribution, lead.Raw);
        }

        var values = new float[members.Members * members.Points];
        for (int at = 0; at < values.Length; at++)
        {
            (int member, int point) = Math.DivRem(at, members.Points);
            values[at] = scale.Back(members.Member(member)[point], point);
        }

        return new(new MemberForecast(values, members.Members), distribution, lead.Raw);
    }

    public override void Quantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        modelled.Quantiles(levels, firstPoint, into);
        for (int at = 0; at < into.Length; at++)
        {
            into[at] = scale.Back(into[at], firstPoint + at / levels.Length);
        }
    }

    public override double Cdf(int point, double value)
    {
        double share = modelled.Cdf(point, scale.Forward((float)value, point));
        if (double.IsNaN(share))
        {
            return share;
        }

        if (value < scale.Natural.Lower)
        {
            return 0;
        }

        return value >= scale.Back(float.MaxValue, point) ? 1 : share;
    }
}
