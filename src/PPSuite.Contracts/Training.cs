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

public sealed class TrainingContext
{
    public required ModelSetup Setup { get; init; }

    public required ITrainingData Data { get; init; }

    /// <summary>Null where an interrupted run would not be resumed.</summary>
    public ICheckpoint? Checkpoint { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Scores on held-out days, which the method adds for the model's manifest.</summary>
    public IDictionary<string, double> ValidationScores { get; } = new SortedDictionary<string, double>(StringComparer.Ordinal);
}

/// <summary>Keeps the state of a long run. The host returns it only to a run with the same data and settings.</summary>
public interface ICheckpoint
{
    Weights? Load();

    void Save(Weights state);
}

/// <summary>Where logs and progress go. Thread-safe.</summary>
public interface IReporter
{
    void Info(string message);

    void Warn(string message);

    /// <summary>Reports a fraction from 0 to 1 of a task as done.</summary>
    void Progress(string task, double fraction);
}

/// <summary>The user's input or settings are at fault. The message says what was found and what to do.</summary>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);
