namespace PPSuite.Engine.Support;

/// <summary>Says which part of a model a message is about.</summary>
internal sealed class PrefixedReporter(string name, IReporter reporter) : IReporter
{
    public void Info(string message) => reporter.Info($"{name}: {message}");

    public void Warn(string message) => reporter.Warn($"{name}: {message}");

    public void Progress(string task, double fraction) => reporter.Progress($"{name}: {task}", fraction);
}
