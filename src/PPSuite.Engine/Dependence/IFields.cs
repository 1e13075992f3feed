namespace PPSuite.Engine.Dependence;

/// <summary>Random fields of unit variance, for the leads of one cycle in order.</summary>
internal interface IFields
{
    /// <summary>On (member, point). The caller may change it, and the next call may overwrite it.</summary>
    float[] Next(TimeSpan lead);

    /// <summary>
    /// Goes through a lead whose field is not wanted, so that the later ones are the same as if it were.
    /// </summary>
    void Pass(TimeSpan lead) => Next(lead);
}

/// <summary>
/// Fields with the correlations of an <see cref="ErrorShape"/>. They are set up once, for many cycles.
/// </summary>
internal interface ISmoothFields : IFields
{
    void BeginCycle(BalancedDraws draws);
}
