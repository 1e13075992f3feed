namespace PPSuite.Engine;

/// <summary>A forecast that is moved, and narrowed about its median, on the working scale. No rain stays no rain.</summary>
internal sealed class ShiftedForecast(DistributionForecast original, WorkingScale scale, float[] medians, float[] shifts, float[] factors) : DistributionForecast(original.Points)
{
    public static Forecast Of(Forecast forecast, WorkingScale scale, float[] medians, float[] shifts, float[] factors)
    {
        var shifted = new ShiftedForecast(forecast.AsDistribution(), scale, medians, shifts, factors);
        return forecast is not MemberForecast members ? shifted
            : new MemberForecast([.. Enumerable.Range(0, members.Members).SelectMany(member => members.Member(member).ToArray().Select(shifted.Move))], members.Members);
    }

    public override void Quantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into)
    {
        original.Quantiles(levels, firstPoint, into);
        for (int at = 0; at < into.Length; at++)
        {
            into[at] = Move(into[at], firstPoint + at / levels.Length);
        }
    }

    public override double Cdf(int point, double value) => IsUnchanged(point) ? original.Cdf(point, value)
        : scale.Quantity is { Lower: null, Upper: null } ? original.Cdf(point, medians[point] + (value - medians[point] - shifts[point]) / factors[point])
        : base.Cdf(point, value);

    private bool IsUnchanged(int point) => shifts[point] == 0 && factors[point] == 1;

    private float Move(float value, int point) => IsUnchanged(point) || (scale.Quantity.HasMassAtLower && value <= scale.Quantity.Lower) ? value
        : scale.Back(medians[point] + shifts[point] + factors[point] * (scale.Forward(value) - medians[point]));
}
