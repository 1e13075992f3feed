using System.Runtime.InteropServices;
using PPSuite.Cli.Terminal;
using PPSuite.Cli.Verbs;
using PPSuite.Cli.Verbs.Suites;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.State;

namespace PPSuite.Cli;

internal static class Program
{
    private static readonly TimeSpan TimeToStop = TimeSpan.FromSeconds(10);

    /// <summary>Runs a command line, and turns every failure into one message and an exit code.</summary>
    public static int Run(string[] words, Session session)
    {
        try
        {
            // With response files on, a station or a path that starts with @ would be read as one.
            ParseResult parsed = Commands(session)
                .Parse(words.Length == 0 ? ["--help"] : words, new() { ResponseFileTokenReplacer = null });
            if (parsed.Action is System.CommandLine.Help.HelpAction)
            {
                Help.Write(parsed.CommandResult.Command, session.Output);
                return ExitCode.Done;
            }

            if (parsed.Errors.Count > 0)
            {
                throw new InputException($"{MistakeIn(parsed)} See --help.");
            }

            return parsed.Invoke(
                new()
                {
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = null,
                    Output = session.Output,
                }
            );
        }
        catch (Exception caught)
        {
            Exception error = Errors.Unwrap(caught);
            string message =
                error is OperationCanceledException ? "Interrupted. No file is left half written." : error.Message;
            session.Reporter.Error(Errors.ShowsTraces ? caught.ToString() : message);
            return ExitCode.Of(error);
        }
    }

    /// <summary>Every verb, in the order of --help.</summary>
    public static RootCommand Commands(Session session)
    {
        Verb[] verbs =
        [
            new DemoVerb(Run),
            new DoctorVerb(),
            new CompletionVerb(),
            new FetchVerb(),
            new InspectVerb(),
            new ExtractVerb(),
            new ObservationsVerb(),
            new TrainVerb(),
            new ApplyVerb(),
            new PlotVerb(),
            new VerifyVerb(),
            new CompareVerb(),
            new BacktestVerb(),
            new ExplainVerb(),
            new WhyVerb(),
            new InitVerb(),
            new CheckVerb(),
            new RunVerb(),
            new ReprocessVerb(),
            new DaemonVerb(),
            new StatusVerb(),
            new AcknowledgeVerb(),
            new HoldVerb(),
            new ReleaseVerb(),
            new ResendVerb(),
            new BackupVerb(),
            new RepairVerb(),
        ];
        Verb[] modelVerbs =
        [
            new ModelsListVerb(),
            new ModelsTrainVerb(),
            new ModelsShadowVerb(),
            new ModelsPromoteVerb(),
            new ModelsRollbackVerb(),
        ];
        Verb[] pluginVerbs = [new PluginsListVerb(), new PluginsNewVerb(), new PluginsCheckVerb()];

        var root = new RootCommand(
            "Turns raw weather-model output into calibrated forecasts. Start with `ppsuite demo`."
        );
        var models = new Command(
            "models",
            "See and change a suite's models.\n\nExample:\n  ppsuite models list --config suite.yaml"
        );
        var plugins = new Command("plugins", "List, start and check plugins.\n\nExample:\n  ppsuite plugins list");
        AddVerbs(root, verbs, session);
        AddVerbs(models, modelVerbs, session);
        AddVerbs(plugins, pluginVerbs, session);
        root.Subcommands.Add(models);
        root.Subcommands.Add(plugins);
        return root;
    }

    private static void AddVerbs(Command parent, Verb[] verbs, Session session)
    {
        foreach (Verb verb in verbs)
        {
            parent.Subcommands.Add(verb.Bind(session));
        }
    }

    private static string MistakeIn(ParseResult parsed)
    {
        if (parsed.UnmatchedTokens is not [var stray, ..])
        {
            return string.Join(' ', parsed.Errors.Select(error => error.Message));
        }

        Command command = parsed.CommandResult.Command;
        string[] known =
        [
            .. command.Options.Select(option => option.Name),
            .. command.Subcommands.Select(each => each.Name),
        ];
        return $"{Text.Quote(stray)} is not known here.{Text.Suggest(stray, known)}";
    }

    private static int Main(string[] words)
    {
        Restart.IfNeeded(words);
        Learning.LibTorch.TakeOverLoading();
        Thread? warmup = Warmup.Start(words);
        if (words is [JobProcess.Verb, var scratch])
        {
            JobHost.Serve(scratch, new ConsoleReporter(Console.Error, showsProgress: false));
            return ExitCode.Done;
        }

        using var stopping = new CancellationTokenSource();
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => Stop(signal, stopping));
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, signal => Stop(signal, stopping));
        var reporter = new ConsoleReporter(Console.Error, showsProgress: !Console.IsErrorRedirected);
        int code = Threads.Run(words, () => Run(words, new(Console.Out, reporter, stopping.Token)));

        // A native library that is still starting does not survive the process's exit.
        warmup?.Join();
        return code;
    }

    /// <summary>
    /// The first signal asks for a clean stop. A second one ends the process, as does work that does not stop in time.
    /// </summary>
    private static void Stop(PosixSignalContext signal, CancellationTokenSource stopping)
    {
        static void EndLater()
        {
            Thread.Sleep(TimeToStop);
            Environment.Exit(ExitCode.Interrupted);
        }

        new Thread(EndLater) { IsBackground = true }.Start();
        signal.Cancel = !stopping.IsCancellationRequested;
        stopping.Cancel();
    }
}
