using System.Diagnostics;

namespace PPSuite.Operations;

/// <summary>The child's side of a <see cref="JobProcess"/>.</summary>
internal static class JobHost
{
    public static void Serve(string scratch, IReporter reporter)
    {
        Posix.LeadGroup();
        var input = new StreamReader(Console.OpenStandardInput());
        var output = new StreamWriter(Console.OpenStandardOutput()) { AutoFlush = true };
        string? line = input.ReadLine();
        new Thread(() => EndWithParent(input, scratch)) { IsBackground = true }.Start();
        var last = new JobResult(JobState.Unfinished);
        void Report(JobResult result) => output.WriteLine($"\n{JobProcess.ResultPrefix}{StateJson.Write(last = result)}");
        try
        {
            Report(Do(StateJson.Read<JobOrder>(line!), reporter, Report));
        }
        catch (Exception caught)
        {
            Exception error = Errors.Unwrap(caught);
            (Environment.GetEnvironmentVariable("PPSUITE_DEBUG") == "1" ? reporter : null)?.Info(caught.ToString());
            Report(last with { State = error switch { InputNotReadyException => JobState.NotReady, InputException { InnerException: TooLittleDataException } => JobState.TooEarly, _ => JobState.Failed }, Message = error.Message });
        }

        // A plugin's stray threads must not keep the job alive.
        Posix.KillOwnGroup();
    }

    private static void EndWithParent(StreamReader input, string scratch)
    {
        try
        {
            input.ReadToEnd();
            if (Path.GetFileName(scratch).StartsWith("ppsuite-job-", StringComparison.Ordinal))
            {
                Directory.Delete(scratch, recursive: true);
            }
        }
        catch (IOException)
        {
            // The job was still writing there.
        }
        finally
        {
            Posix.KillOwnGroup();
        }
    }

    private static JobResult Do(JobOrder order, IReporter reporter, Action<JobResult> report)
    {
        switch (order.Kind)
        {
            case JobKind.Command:
                return Command(order);
            case JobKind.SurveyPlugin:
                return PluginCatalog.Load(order.Words[0]) is not { } entry ? new(JobState.Done) : new(JobState.Done, entry.Problem ?? "")
                {
                    Methods = [.. entry.Methods.Select(method => new SurveyedMethod(method.Description.Name, method.Description.Summary, method.Description.Kind, method.Description.Domains))],
                };
            case JobKind.CheckPlugin:
                return Conformance.Check(PluginCatalog.Load(order.Words[0])!.Methods.First(method => method.Description.Name == order.Method), reporter) ? new(JobState.Done) : new(JobState.Failed);
        }

        Suite suite = SuiteReader.Parse(order.SuitePath!, order.SuiteSource!);
        var site = new JobSite(suite, suite.Choose(order.Pipeline)[0], new(suite), PluginCatalog.Beside(order.Plugins), reporter);
        if (order.Kind != JobKind.Cycle)
        {
            Posix.BeNice();
        }

        return order.Kind switch
        {
            JobKind.Cycle => new CycleJob(site).Run(order, report),
            JobKind.Monitor => new MonitorJob(site).Run(),
            _ => new TrainingJob(site).Run(order.Method, isFallback: order.Kind == JobKind.TrainFallback),
        };
    }

    private static JobResult Command(JobOrder order)
    {
        string folder = Path.GetDirectoryName(order.SuitePath)!;
        var start = new ProcessStartInfo(order.Words[0].Contains('/') ? Path.GetFullPath(order.Words[0], folder) : order.Words[0], order.Words[1..]) { WorkingDirectory = folder, RedirectStandardInput = true };
        foreach ((string name, string value) in order.Environment)
        {
            start.Environment[name] = value;
        }

        using Process command = Process.Start(start)!;
        command.StandardInput.Close();
        command.WaitForExit();
        return command.ExitCode == 0 ? new(JobState.Done) : new(JobState.Failed, $"it exited with code {command.ExitCode}.");
    }
}

/// <summary>All that a job for one pipeline works with.</summary>
internal sealed record JobSite(Suite Suite, Pipeline Pipeline, Ledger Ledger, PluginCatalog Plugins, IReporter Reporter)
{
    public ForecastArchive Forecasts { get; } = new(Suite, Pipeline);

    public ObservationArchive Observations { get; } = new(Suite, Pipeline, Ledger);

    public Registry Registry { get; } = new(Suite, Pipeline, Ledger);

    /// <summary>The model of a method that needs no training.</summary>
    public ModelFile Untrained(string method, ForecastRequest forecasts) =>
        new Trainer(Plugins, new WarningsOnly(Reporter), default).Train(new(method, forecasts, null) { Settings = method == Pipeline.Method ? Pipeline.Options : new Dictionary<string, string>(), Device = Suite.Device });

    public ModelFile Load(int id, bool forArchive) => ModelFile.Load(Registry.PathOf(id)) is var model && forArchive ? model.ByOwnNames() : model;
}
