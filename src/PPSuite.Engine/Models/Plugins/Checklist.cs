using PPSuite.Engine.Support;

namespace PPSuite.Engine.Models.Plugins;

/// <summary>Runs the checks of one thing that a plugin offers, and reports each.</summary>
internal sealed class Checklist(string subject, IReporter reporter)
{
    public bool AllHold { get; private set; } = true;

    /// <summary><paramref name="findFault"/> gives null where there is none.</summary>
    public void Expect(string what, Func<string?> findFault)
    {
        string? fault;
        try
        {
            fault = findFault();
        }
        catch (Exception caught)
        {
            Exception error = Errors.Unwrap(caught);
            fault = $"it threw {error.GetType().Name}: {error.Message}";
        }

        AllHold &= fault is null;
        reporter.Info(fault is null ? $"ok    {subject} {what}" : $"FAIL  {subject} {what}: {fault}");
    }
}
