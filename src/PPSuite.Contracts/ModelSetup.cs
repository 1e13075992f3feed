namespace PPSuite.Contracts;

/// <summary>What a model is for. The host stores it, and gives it back when the model is loaded.</summary>
public sealed record ModelSetup
{
    public required Quantity Quantity { get; init; }

    public required IReadOnlyList<Quantity> Predictors { get; init; }

    public required Domain Domain { get; init; }

    public required IReadOnlyList<TimeSpan> Leads { get; init; }

    /// <summary>The ensemble's size in training.</summary>
    public required int Members { get; init; }

    public required OptionValues Options { get; init; }

    public required IReporter Reporter { get; init; }

    public int Seed { get; init; }

    /// <summary>auto, cpu, cuda or cuda:N.</summary>
    public string Device { get; init; } = "auto";
}
