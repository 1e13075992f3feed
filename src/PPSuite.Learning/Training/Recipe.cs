namespace PPSuite.Learning;

/// <summary>A network's size and its schedule of training.</summary>
public sealed record Recipe
{
    public int Width { get; init; } = 64;

    public int Depth { get; init; } = 2;

    public int Networks { get; init; } = 1;

    public int Batch { get; init; } = 256;

    public int Epochs { get; init; } = 60;

    /// <summary>
    /// The most steps in an epoch. A large record is then validated several times in one pass over it.
    /// </summary>
    public int Steps { get; init; } = 100_000;

    /// <summary>The fewest steps in an epoch, so that a short record still gets enough of them.</summary>
    public int LeastSteps { get; init; } = 1;

    /// <summary>The most members in a training sample.</summary>
    public int Members { get; init; } = 10_000;

    public double LearningRate { get; init; } = 1e-3;

    public double WeightDecay { get; init; }

    /// <summary>
    /// Each step shrinks the weights by this times the rate, apart from Adam. An L2 penalty passes through Adam's
    /// scaling, and wipes out the layers that have no gradient yet.
    /// </summary>
    internal double Shrinkage { get; init; }

    /// <summary>
    /// Stops all the networks at the epoch that is best for their mean loss. One fold alone is a noisy judge.
    /// </summary>
    internal bool StopsTogether { get; init; }

    /// <summary>
    /// Patience counts only after so many steps. A network often stands still for a while before it finds a curve.
    /// </summary>
    internal int StepsOfGrace { get; init; }

    public int Patience { get; init; } = 10;

    public Pace Pace { get; init; }

    /// <summary>How many epochs without progress lower the rate, and by what factor.</summary>
    public (int Epochs, double Factor) Plateau { get; init; } = (2, 0.5);

    /// <summary>
    /// Validates and keeps a running mean of the weights, which smooths out the noise of single steps.
    /// </summary>
    public bool AveragesWeights { get; init; }

    internal static MethodOption[] Options { get; } =
    [
        MethodOption.Choice(
            "preset",
            "default",
            "Sized to the record, or the published architecture and schedule.",
            "default",
            "paper"
        ),
        MethodOption.Count("width", "by preset", "Units or channels in a hidden layer.", 1, 4096),
        MethodOption.Count("depth", "by preset", "Hidden layers, blocks or modules.", 1, 32),
        MethodOption.Count("batch", "by preset", "Samples in a step."),
        MethodOption.Count("epochs", "by preset", "The most epochs."),
        MethodOption.Count("steps", "by preset", "The most steps in an epoch."),
        MethodOption.Count("patience", "by preset", "Epochs without progress in validation before training stops."),
        MethodOption.Count(
            "members",
            "by preset",
            "The most members in a training sample. All are used in applying.",
            2,
            10_000
        ),
        MethodOption.Number("learning-rate", "by preset", "Adam's step size.", 1e-7, 1e9),
        MethodOption.Number("weight-decay", "by preset", "L2 penalty on the weights.", 0, 1),
    ];

    /// <summary>With the user's settings in place of its own.</summary>
    internal Recipe Settle(OptionValues options) =>
        this with
        {
            Width = options.Count("width", Width),
            Depth = options.Count("depth", Depth),
            Batch = options.Count("batch", Batch),
            Epochs = options.Count("epochs", Epochs),
            Steps = options.Count("steps", Steps),
            Patience = options.Count("patience", Patience),
            Members = options.Count("members", Members),
            LearningRate = options.Number("learning-rate", LearningRate),
            WeightDecay = options.Number("weight-decay", WeightDecay),
        };
}
