namespace PPSuite.Learning;

/// <summary>What the loop trains on. Both methods give a loss for each network.</summary>
public interface ITrainingTask
{
    /// <summary>How many samples each network can draw from.</summary>
    long Samples { get; }

    /// <summary>The loss on a batch drawn with <paramref name="random"/>.</summary>
    Tensor Loss(Random random);

    Tensor Validate();
}
