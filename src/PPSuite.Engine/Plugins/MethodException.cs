namespace PPSuite.Engine;

/// <summary>A method broke, or broke its contract. The input may be sound.</summary>
internal sealed class MethodException(string method, string what, Exception? cause = null) : Exception($"The method '{method}' {what}", cause)
{
    /// <summary>Runs a plugin's code. Faults of the input and cancellation pass through as they are.</summary>
    public static T Guard<T>(string method, Func<T> call)
    {
        try
        {
            return call();
        }
        catch (Exception error) when (Errors.Unwrap(error) is not (InputException or OperationCanceledException or MethodException or IOException))
        {
            throw new MethodException(method, $"failed: {Errors.Unwrap(error).Message.Split('\n')[0]}", error);
        }
    }
}

internal static class Errors
{
    /// <summary>The error that a parallel loop or a static constructor wrapped.</summary>
    public static Exception Unwrap(Exception error) =>
        error is AggregateException or TypeInitializationException && error.InnerException is { } inner ? Unwrap(inner) : error;
}
