namespace PPSuite.Learning;

/// <summary>
/// A backbone of members that can take a whole domain in one pass over its bands, by keeping what it needs of each.
/// </summary>
public interface IBandedBackbone
{
    /// <summary>
    /// The corrected departures on (member, point). Null, before any band is read, where it declines. A band's tensors
    /// last until the next is asked for.
    /// </summary>
    float[]? Forward(IEnumerable<GridBatch> bands, int members, int points);
}

/// <summary>The part of a gridded network between the inputs and the members or the head.</summary>
public interface IGridBackbone
{
    /// <summary>How many rows away an input can still change an output.</summary>
    int Halo { get; }

    /// <summary>
    /// Without the halo: corrected departures on (sample, member, 1, row, column), or a head's outputs on (sample,
    /// output, row, column). Null where <see cref="GridBatch.Total"/> gave null.
    /// </summary>
    Tensor? Forward(GridBatch batch);
}
