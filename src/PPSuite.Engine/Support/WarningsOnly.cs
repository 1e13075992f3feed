namespace PPSuite.Engine.Support;

/// <summary>For a step within a larger task, whose own running commentary would be noise.</summary>
internal sealed class WarningsOnly(IReporter? reporter) : IReporter
{
    public static readonly WarningsOnly Silent = new(null);

    public void Info(string message) { }

    public void Warn(string message) => reporter?.Warn(message);

    public void Progress(string task, double fraction) { }
}
