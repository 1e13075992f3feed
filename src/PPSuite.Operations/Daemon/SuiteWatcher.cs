namespace PPSuite.Operations;

/// <summary>The last good suite.yaml. It is polled, because notifications do not cross network file systems.</summary>
internal sealed class SuiteWatcher(Suite first)
{
    private string? _seen = first.Source;

    public Suite Suite { get; private set; } = first;

    /// <summary>Why the file as it now stands is not in use.</summary>
    public string? Problem { get; private set; }

    /// <returns>True where <see cref="Suite"/> or <see cref="Problem"/> has changed.</returns>
    public bool Refresh()
    {
        (Suite before, string? problem) = (Suite, Problem);
        try
        {
            // A file is taken only once it has read the same twice: half of one may be valid too.
            if (SuiteReader.ReadText(Suite.Path) is var text && _seen == (_seen = text))
            {
                Suite edited = text == Suite.Source ? Suite : SuiteReader.Parse(Suite.Path, text);
                (Suite, Problem) = (edited.State, edited.Database, edited.Listen).Equals((Suite.State, Suite.Database, Suite.Listen)) ? (edited, null)
                    : (Suite, $"{Suite.Path}: state, database and listen change only with a restart. Restart the daemon, or undo that edit.");
            }
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            Problem = error.Message;
        }

        return !ReferenceEquals(before, Suite) || problem != Problem;
    }
}
