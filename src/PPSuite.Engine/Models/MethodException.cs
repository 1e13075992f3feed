using PPSuite.Engine.Support;

namespace PPSuite.Engine.Models;

/// <summary>A method broke, or broke its contract. The input may be sound.</summary>
internal sealed class MethodException(string method, string what, Exception? cause = null)
    : Exception($"The method '{method}' {what}", cause)
{
    /// <summary>Runs a plugin's code. Faults of the input and cancellation pass through as they are.</summary>
    public static T Guard<T>(string method, Func<T> call)
    {
        try
        {
            return call();
        }
        catch (Exception error) when (IsFaultOfMethod(Errors.Unwrap(error)))
        {
            throw new MethodException(method, $"failed: {Errors.FirstLine(error)}", error);
        }
    }

    public static void Guard(string method, Action call) => Guard(method, () =>
        {
            call();
            return true;
        });

    private static bool IsFaultOfMethod(Exception error) =>
        error is not (InputException or OperationCanceledException or MethodException or IOException);
}
