namespace PPSuite.Contracts;

/// <summary>
/// A variable that a plugin works out from each member of others. It is a public class with a parameterless
/// constructor, in an assembly that has the <see cref="PluginContractAttribute"/>.
/// </summary>
public interface IDerivedVariable
{
    /// <summary>
    /// The name by which <c>--derive</c> and formulas know it, and the units and bounds of its values.
    /// </summary>
    Quantity Quantity { get; }

    /// <summary>The variables that it is made from, each in the units in which it wants them.</summary>
    IReadOnlyList<Quantity> Inputs { get; }

    /// <summary>
    /// Fills <paramref name="values"/> for one member at one time. Each input has a value for each point of the domain,
    /// and NaN is missing. The result must depend on the arguments alone, since leads may be made in any order.
    /// </summary>
    void Derive(DateTime validTime, Domain domain, IReadOnlyList<ReadOnlyMemory<float>> inputs, Span<float> values);
}
