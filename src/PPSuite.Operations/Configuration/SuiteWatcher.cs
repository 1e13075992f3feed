namespace PPSuite.Operations.Configuration;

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
        Suite suiteBefore = Suite;
        string? problemBefore = Problem;
        try
        {
            // A file is taken only once it has read the same twice: half of one may be valid too.
            string text = SuiteReader.ReadText(Suite.Path);
            bool isSettled = text == _seen;
            _seen = text;
            if (isSettled)
            {
                Adopt(text == Suite.Source ? Suite : SuiteReader.Parse(Suite.Path, text) with { Time = Suite.Time });
            }
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            Problem = error.Message;
        }

        return !ReferenceEquals(suiteBefore, Suite) || problemBefore != Problem;
    }

    private void Adopt(Suite edited)
    {
        if (edited.State != Suite.State || edited.Database != Suite.Database || !Equals(edited.Listen, Suite.Listen))
        {
            Problem =
                $"{Suite.Path}: state, database and listen change only with a restart. "
                + "Restart the daemon, or undo that edit.";
            return;
        }

        Suite = edited;
        Problem = null;
    }
}
