using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.Mending;

/// <summary>Where a repair says what it does, and puts what it takes out. In a dry run nothing is touched.</summary>
internal sealed class RepairLog(Suite suite, bool isDryRun, Action<string> say)
{
    private readonly string _aside = Path.Join(suite.State, "set-aside", $"{DateTime.UtcNow:yyyyMMdd'T'HHmmss.fff}");

    public bool IsDryRun => isDryRun;

    public int Findings { get; private set; }

    public void Report(string finding)
    {
        Findings++;
        say(finding);
    }

    /// <returns>Where it now is.</returns>
    public string SetAside(string path)
    {
        string target = Path.Join(_aside, Path.GetRelativePath(suite.State, path));
        if (isDryRun || !File.Exists(path))
        {
            return path;
        }

        Directory.CreateDirectory(Path.GetDirectoryName(target)!);
        File.Move(path, target);
        return target;
    }
}
