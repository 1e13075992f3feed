namespace PPSuite.Engine.Verification;

/// <summary><c>Quantiles</c> are at <see cref="Fan.Levels"/>. <c>Other</c> is the reference's median.</summary>
internal sealed record FanPoint(DateTime Cycle, TimeSpan Lead, float[] Quantiles, float Observed, float Other)
{
    public float Median => Fan.MedianOf(Quantiles);
}

/// <summary>
/// The forecasts at one place for a fan chart: the leads of the latest well-observed cycle or, with few leads, the
/// latest cycles at one lead.
/// </summary>
internal sealed class Fan(string place, int leads)
{
    public static readonly double[] Levels = [0.05, 0.25, 0.5, 0.75, 0.95];
    private const int FewestLeads = 8;
    private const int MostCycles = 40;

    public string Place => place;

    public List<FanPoint> Points { get; private set; } = [];

    public static float[] Of(ReadOnlySpan<float> sorted)
    {
        var quantiles = new float[Levels.Length];
        for (int level = 0; level < Levels.Length; level++)
        {
            quantiles[level] = EmpiricalForecast.Quantile(sorted, Levels[level]);
        }

        return quantiles;
    }

    public static float MedianOf(float[] quantiles) => quantiles[Levels.Length / 2];

    public void AddCycle(FanPoint[] cycle)
    {
        if (leads < FewestLeads)
        {
            TimeSpan lead = (Points.Count > 0 ? Points[0] : cycle[^1]).Lead;
            IEnumerable<FanPoint> added = cycle.Where(point => IsObserved(point) && point.Lead == lead);
            Points = [.. Points.Concat(added).TakeLast(MostCycles)];
        }
        else if (cycle.Count(IsObserved) >= Points.Count(IsObserved))
        {
            Points = [.. cycle];
        }
    }

    private static bool IsObserved(FanPoint point) => !float.IsNaN(point.Observed);
}
