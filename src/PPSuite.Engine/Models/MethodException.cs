using PPSuite.Engine.Support;

namespace PPSuite.Engine.Models;

/// <summary>A method broke, or broke its contract. The input may be sound.</summary>
internal sealed class MethodException(string method, string what, Exception? cause = null)
    : Exception($"The method '{method}' {what}", cause)
{
    /// <summary>The variable whose model it was, where that is known.</summary>
    public string? Variable { get; private set; }

    public static MethodException OfVariable(string variable, string method, string what) =>
        new(method, what) { Variable = variable };

    public static T Blame<T>(string variable, Func<T> call)
    {
        try
        {
            return call();
        }
        catch (Exception error) when (Errors.Unwrap(error) is MethodException fault)
        {
            fault.Variable = variable;
            throw;
        }
    }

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
