namespace PPSuite.Engine.Support;

internal static class Errors
{
    /// <summary>True where PPSUITE_DEBUG asks for stack traces.</summary>
    public static bool ShowsTraces => Environment.GetEnvironmentVariable("PPSUITE_DEBUG") == "1";

    /// <summary>The error that a parallel loop or a static constructor wrapped.</summary>
    public static Exception Unwrap(Exception error)
    {
        while (error is AggregateException or TypeInitializationException && error.InnerException is not null)
        {
            error = error.InnerException;
        }

        return error;
    }

    public static bool IsCancellation(Exception error) => Unwrap(error) is OperationCanceledException;

    /// <summary>libtorch's messages go on with a native stack trace.</summary>
    public static string FirstLine(Exception error) => Unwrap(error).Message.Split('\n')[0];
}

/// <summary>The cause of an <see cref="InputException"/> that says no forecast has an observation.</summary>
internal sealed class NoOverlapException : Exception;

/// <summary>
/// The cause of an <see cref="InputException"/> that a longer record would cure. Its text says what is lacking, and no
/// cure.
/// </summary>
internal sealed class TooLittleDataException(string message) : Exception(message);
