namespace PPSuite.Engine.Corrections;

/// <summary>
/// A forecast, and what recent errors make of it at each point. <c>IsInformed</c> is true where a point has errors of
/// its own.
/// </summary>
internal sealed record RecentShift(
    Forecast Forecast,
    float[] Medians,
    float[] Shifts,
    float[] Factors,
    bool[] IsInformed
)
{
    /// <summary>With a factor of one, the medians do not matter.</summary>
    public static RecentShift None(Forecast forecast) =>
        new(
            forecast,
            new float[forecast.Points],
            new float[forecast.Points],
            [.. Enumerable.Repeat(1f, forecast.Points)],
            new bool[forecast.Points]
        );

    public Forecast Applied(WorkingScale scale) => ShiftedForecast.Of(Forecast, scale, Medians, Shifts, Factors);
}
