using System.Runtime.InteropServices;

namespace PPSuite.Cli;

internal static class Program
{
    public const int Done = 0, Failed = 1, WrongInput = 2, TryAgain = 75, Interrupted = 130;

    /// <summary>Runs a command line, and turns every failure into one message and an exit code.</summary>
    public static int Run(string[] words, Session session)
    {
        Verb[] verbs =
        [
            new DemoVerb(), new DoctorVerb(), new InspectVerb(), new ExtractVerb(), new ObservationsVerb(), new TrainVerb(), new ApplyVerb(), new VerifyVerb(), new CompareVerb(), new ExplainVerb(),
            new InitVerb(), new CheckVerb(), new RunVerb(), new ReprocessVerb(), new DaemonVerb(), new StatusVerb(),
        ];
        var root = new RootCommand("Turns raw weather-model output into calibrated forecasts. Start with `ppsuite demo`.")
        {
            new Command("models", "See and change a suite's models.\n\nExample:\n  ppsuite models list --config suite.yaml")
            {
                new ModelsListVerb().Bind(session), new ModelsTrainVerb().Bind(session), new ModelsPromoteVerb().Bind(session), new ModelsRollbackVerb().Bind(session),
            },
            new Command("plugins", "List, start and check plugins.\n\nExample:\n  ppsuite plugins list") { new PluginsListVerb().Bind(session), new PluginsNewVerb().Bind(session), new PluginsCheckVerb().Bind(session) },
        };
        foreach ((int index, Verb verb) in verbs.Index())
        {
            root.Subcommands.Insert(index, verb.Bind(session));
        }

        try
        {
            // With response files on, a station or a path that starts with @ would be read as one.
            ParseResult parsed = root.Parse(words.Length == 0 ? ["--help"] : words, new() { ResponseFileTokenReplacer = null });
            if (parsed.Errors.Count > 0)
            {
                string[] known = [.. parsed.CommandResult.Command.Options.Select(option => option.Name), .. parsed.CommandResult.Command.Subcommands.Select(command => command.Name)];
                throw new InputException(parsed.UnmatchedTokens is [var stray, ..] ? $"{Text.Quote(stray)} is not known here.{Text.Suggest(stray, known)} See --help."
                    : $"{string.Join(' ', parsed.Errors.Select(error => error.Message))} See --help.");
            }

            return parsed.Invoke(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null, Output = session.Output });
        }
        catch (Exception caught)
        {
            Exception error = Errors.Unwrap(caught);
            session.Reporter.Error(Environment.GetEnvironmentVariable("PPSUITE_DEBUG") == "1" ? caught.ToString() : error is OperationCanceledException ? "Interrupted. No file is left half written." : error.Message);
            return error switch { InputException => WrongInput, InputNotReadyException => TryAgain, OperationCanceledException => Interrupted, _ => Failed };
        }
    }

    private static int Main(string[] words)
    {
        Thread? warmup = Warmup.Start(words);
        if (words is [JobProcess.Verb, var scratch])
        {
            JobHost.Serve(scratch, new ConsoleReporter(Console.Error, showsProgress: false));
            return Done;
        }

        using var stopping = new CancellationTokenSource();
        void Stop(PosixSignalContext signal)
        {
            // The first signal asks for a clean stop. A second one ends the process, as does work that has not stopped in ten seconds.
            Task.Delay(TimeSpan.FromSeconds(10)).ContinueWith(_ => Environment.Exit(Interrupted), TaskScheduler.Default);
            signal.Cancel = !stopping.IsCancellationRequested;
            stopping.Cancel();
        }

        using PosixSignalRegistration interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop), terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
        int code = Run(words, new(Console.Out, new(Console.Error, showsProgress: !Console.IsErrorRedirected), stopping.Token));

        // A native library that is still starting does not survive the process's exit.
        warmup?.Join();
        return code;
    }
}
