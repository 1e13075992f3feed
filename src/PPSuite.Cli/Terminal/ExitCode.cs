using PPSuite.Operations.Inputs;

namespace PPSuite.Cli.Terminal;

internal static class ExitCode
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int WrongInput = 2;
    public const int TryAgain = 75;
    public const int Interrupted = 130;

    public static int Of(Exception error) =>
        error switch
        {
            InputException => WrongInput,
            InputNotReadyException => TryAgain,
            OperationCanceledException => Interrupted,
            _ => Failed,
        };
}
