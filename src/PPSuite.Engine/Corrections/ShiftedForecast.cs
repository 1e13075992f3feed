using PPSuite.Engine.Models;

namespace PPSuite.Engine.Corrections;

/// <summary>
/// A forecast that is moved, and narrowed about its median, on the working scale. No rain stays no rain.
/// </summary>
internal sealed class ShiftedForecast(
    DistributionForecast original,
    WorkingScale scale,
    float[] medians,
    float[] shifts,
    float[] factors
) : DistributionForecast(original.Points)
{
    public static Forecast Of(Forecast forecast, WorkingScale scale, float[] medians, float[] shifts, float[] factors)
    {
        var shifted = new ShiftedForecast(forecast.AsDistribution(), scale, medians, shifts, factors);
        return forecast is MemberForecast members ? shifted.Move(members) : shifted;
    }

    public override void Quantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        original.Quantiles(levels, firstPoint, into);
        for (int at = 0; at < into.Length; at++)
        {
            into[at] = Move(into[at], firstPoint + at / levels.Length);
        }
    }

    public override double Cdf(int point, double value)
    {
        if (IsUnchanged(point))
        {
            return original.Cdf(point, value);
        }

        if (scale.Quantity is { Lower: null, Upper: null })
        {
            return original.Cdf(point, medians[point] + (value - medians[point] - shifts[point]) / factors[point]);
        }

        return base.Cdf(point, value);
    }

    private bool IsUnchanged(int point) => shifts[point] == 0 && factors[point] == 1;

    private MemberForecast Move(MemberForecast members)
    {
        var values = new float[members.Members * Points];
        for (int member = 0; member < members.Members; member++)
        {
            ReadOnlySpan<float> own = members.Member(member);
            for (int point = 0; point < Points; point++)
            {
                values[member * Points + point] = Move(own[point], point);
            }
        }

        return new(values, members.Members);
    }

    private float Move(float value, int point)
    {
        bool isDry = scale.Quantity.HasMassAtLower && value <= scale.Quantity.Lower;
        if (isDry || IsUnchanged(point))
        {
            return value;
        }

        return scale.Back(medians[point] + shifts[point] + factors[point] * (scale.Forward(value) - medians[point]));
    }
}
