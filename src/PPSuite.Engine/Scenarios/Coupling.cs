namespace PPSuite.Engine.Scenarios;

/// <summary>What decides the order of members drawn from a distribution.</summary>
internal enum Coupling
{
    /// <summary>The raw ensemble's ranks, or the Gaussian copula where there is one member.</summary>
    Auto,
    Gaussian,
    Independent,
}
