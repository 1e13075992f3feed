using System.Diagnostics;
using PPSuite.Engine.Derived;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Support;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Inputs;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Jobs;

/// <summary>The child's side of a <see cref="JobProcess"/>.</summary>
internal static class JobHost
{
    public static void Serve(string scratch, IReporter reporter)
    {
        Posix.LeadGroup();
        Posix.BeFirstToGo();
        var input = new StreamReader(Console.OpenStandardInput());
        var output = new StreamWriter(Console.OpenStandardOutput()) { AutoFlush = true };
        string? line = input.ReadLine();
        new Thread(() => EndWithParent(input, scratch)) { IsBackground = true }.Start();

        void Report(JobResult result)
        {
            output.WriteLine($"\n{JobProcess.ResultPrefix}{JobJson.Write(result)}");
        }

        try
        {
            JobOrder order = JobJson.ReadOrder(line!);
            if (order.Kind is JobKind.Train or JobKind.TrainFallback or JobKind.Monitor or JobKind.Shadow)
            {
                Posix.BeNice();
            }

            JobResult Do() => Work(order, reporter, Clock.FromEnvironment(), Report);
            Report(order.Kind == JobKind.Command ? Do() : Cores.WithinLimit(Do));
        }
        catch (Exception error)
        {
            Report(new(JobState.Failed, error.Message));
        }

        // A plugin's stray threads must not keep the job alive.
        Posix.KillOwnGroup();
    }

    /// <summary>Does a job in this process. A failure becomes its result.</summary>
    public static JobResult Work(
        JobOrder order,
        IReporter reporter,
        TimeProvider time,
        Action<JobResult>? report = null
    )
    {
        var last = new JobResult(JobState.Unfinished);
        try
        {
            return Do(order, reporter, time, result =>
            {
                last = result;
                report?.Invoke(result);
            });
        }
        catch (Exception error)
        {
            if (Errors.ShowsTraces)
            {
                reporter.Info(error.ToString());
            }

            return AfterFailure(last, Errors.Unwrap(error));
        }
    }

    private static JobResult AfterFailure(JobResult last, Exception error)
    {
        JobResult failed = last with { State = JobState.Failed, Message = error.Message };
        return error switch
        {
            InputNotReadyException notReady => failed with
            {
                State = JobState.NotReady,
                IsInputGrowing = notReady.IsGrowing,
            },
            InputException { InnerException: TooLittleDataException lack } => failed with
            {
                State = JobState.TooEarly,
                Lack = lack.Message,
            },
            _ => failed,
        };
    }

    private static void EndWithParent(StreamReader input, string scratch)
    {
        try
        {
            input.ReadToEnd();
            if (Path.GetFileName(scratch).StartsWith(JobProcess.ScratchPrefix, StringComparison.Ordinal))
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

    private static JobResult Do(JobOrder order, IReporter reporter, TimeProvider time, Action<JobResult> report) =>
        order.Kind switch
        {
            JobKind.Command => Command(order),
            JobKind.SurveyPlugin => SurveyPlugin(order.Words[0]),
            JobKind.CheckPlugin => CheckPlugin(order.Words[0], order.Method, reporter),
            JobKind.Cycle => new CycleJob(JobSite.For(order, reporter, time), order).Run(report),
            _ => Learn(order, JobSite.For(order, reporter, time)),
        };

    private static JobResult Learn(JobOrder order, JobSite site) =>
        order.Kind switch
        {
            JobKind.Monitor => new MonitorJob(site).Run(),
            JobKind.Shadow => new ShadowJob(site, order.Plugins).Run(order.Model!.Value),
            _ => new TrainingJob(site, order.Plugins).Run(
                order.Method,
                isFallback: order.Kind == JobKind.TrainFallback
            ),
        };

    private static JobResult SurveyPlugin(string path) =>
        PluginFile.Load(path) is { } entry
            ? new(JobState.Done, entry.Problem ?? "")
            {
                Methods = SurveyedMethod.AllOf(entry),
                Variables = [.. entry.Variables.Select(variable => variable.Quantity.Name)],
            }
            : new(JobState.Done);

    private static JobResult CheckPlugin(string path, string name, IReporter reporter)
    {
        PluginEntry plugin = PluginFile.Load(path)!;
        bool[] results =
        [
            .. plugin
                .Methods.Where(method => method.Description.Name == name)
                .Select(method => Conformance.Check(method, reporter)),
            .. plugin
                .Variables.Where(variable => variable.Quantity.Name == name)
                .Select(variable => new VariableConformance(variable, reporter).Check()),
        ];
        bool conforms = !results.Contains(false);
        return new(conforms ? JobState.Done : JobState.Failed);
    }

    private static JobResult Command(JobOrder order)
    {
        string folder = Path.GetDirectoryName(order.SuitePath)!;
        string program = order.Words[0].Contains('/') ? Path.GetFullPath(order.Words[0], folder) : order.Words[0];
        var start = new ProcessStartInfo(program, order.Words[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
        };
        foreach ((string name, string value) in order.Environment)
        {
            start.Environment[name] = value;
        }

        using Process command = Process.Start(start)!;
        command.StandardInput.Close();
        command.WaitForExit();
        return command.ExitCode == 0
            ? new(JobState.Done)
            : new(JobState.Failed, $"it exited with code {command.ExitCode}.");
    }
}
