namespace PPSuite.Engine.Scenarios;

/// <summary>What decides the order of members drawn from a distribution.</summary>
internal enum Coupling
{
    /// <summary>
    /// The raw members' anomalies, mixed with draws of the errors. A model that learned none takes Auto.
    /// </summary>
    Learned,

    /// <summary>The raw ensemble's ranks, or draws of the errors where there is one member.</summary>
    Auto,
    Gaussian,
    Independent,
}
