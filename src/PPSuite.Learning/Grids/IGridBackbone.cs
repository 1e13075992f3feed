namespace PPSuite.Learning;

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
