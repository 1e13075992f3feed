namespace PPSuite.Contracts;

/// <summary>Where logs and progress go. Thread-safe.</summary>
public interface IReporter
{
    void Info(string message);

    void Warn(string message);

    /// <summary>Reports a fraction from 0 to 1 of a task as done.</summary>
    void Progress(string task, double fraction);
}
