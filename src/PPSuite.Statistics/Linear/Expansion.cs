namespace PPSuite.Statistics;

internal sealed record Expansion(double[] Location, double[] LogScale)
{
    /// <summary>The summed CRPS on held-out folds, in units.</summary>
    public double Crps { get; set; }
}
