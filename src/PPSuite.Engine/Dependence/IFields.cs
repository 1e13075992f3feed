namespace PPSuite.Engine.Dependence;

/// <summary>Random fields of unit variance, for the leads of one cycle in order.</summary>
internal interface IFields
{
    /// <summary>On (member, point). The caller may change it, and the next call may overwrite it.</summary>
    float[] Next(TimeSpan lead);
}

/// <summary>
/// Fields with the correlations of an <see cref="ErrorShape"/>. They are set up once, for many cycles.
/// </summary>
internal interface ISmoothFields : IFields
{
    void BeginCycle(BalancedDraws draws);
}
