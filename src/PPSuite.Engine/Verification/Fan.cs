namespace PPSuite.Engine;

/// <summary><c>Quantiles</c> are at <see cref="Fan.Levels"/>. <c>Other</c> is the reference's median.</summary>
internal sealed record FanPoint(DateTime Cycle, TimeSpan Lead, float[] Quantiles, float Observed, float Other);

/// <summary>The forecasts at one place for a fan chart: the leads of the latest well-observed cycle or, with few leads, the latest cycles at one lead.</summary>
internal sealed class Fan(string place, int leads)
{
    public static readonly double[] Levels = [0.05, 0.25, 0.5, 0.75, 0.95];
    private const int FewestLeads = 8, MostCycles = 40;

    public string Place => place;

    public List<FanPoint> Points { get; private set; } = [];

    public static float[] Of(ReadOnlySpan<float> sorted) => sorted.ToArray() is var values ? [.. Levels.Select(level => EmpiricalForecast.Quantile(values, level))] : [];

    public void AddCycle(FanPoint[] cycle)
    {
        static int Observed(IEnumerable<FanPoint> points) => points.Count(point => !float.IsNaN(point.Observed));
        Points = leads >= FewestLeads ? Observed(cycle) >= Observed(Points) ? [.. cycle] : Points
            : [.. Points.Concat(cycle.Where(point => !float.IsNaN(point.Observed) && point.Lead == (Points.Count > 0 ? Points[0] : cycle[^1]).Lead)).TakeLast(MostCycles)];
    }
}
