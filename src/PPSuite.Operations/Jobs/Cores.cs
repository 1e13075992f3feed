namespace PPSuite.Operations.Jobs;

/// <summary>
/// A limit on the threads that compute. The runtime reads it from the environment when a process starts, and jobs
/// inherit it. With none, the runtime follows the machine's cores and a container's limit.
/// </summary>
internal static class Cores
{
    public const string Variable = "DOTNET_PROCESSOR_COUNT";

    private const double IdleShare = 0.05;

    private static readonly TimeSpan BetweenLooks = TimeSpan.FromMilliseconds(200);

    private static bool IsLimited => Environment.GetEnvironmentVariable(Variable) is not null;

    /// <summary>Divides the limit among the jobs that this process starts from now on.</summary>
    public static void ShareAmong(int jobs)
    {
        if (IsLimited)
        {
            Environment.SetEnvironmentVariable(Variable, $"{Math.Max(Environment.ProcessorCount / jobs, 1)}");
        }
    }

    /// <summary>
    /// Parallel loops take all the threads of the pool, whatever the limit. So the pool is cut to it, and the work runs
    /// there too. Where all those threads wait for work that is queued behind them, the pool gets more for a while.
    /// </summary>
    public static T WithinLimit<T>(Func<T> work)
    {
        if (!IsLimited)
        {
            return work();
        }

        ThreadPool.GetMaxThreads(out _, out int forInputAndOutput);
        ThreadPool.SetMaxThreads(Environment.ProcessorCount, forInputAndOutput);
        Task<T> task = Task.Run(work);

        // Waiting on the task itself could run it on this thread.
        WaitHandle end = ((IAsyncResult)task).AsyncWaitHandle;
        TimeSpan used = Environment.CpuUsage.TotalTime;
        int spare = 0;
        while (!end.WaitOne(BetweenLooks))
        {
            TimeSpan before = used;
            used = Environment.CpuUsage.TotalTime;
            bool isStuck = ThreadPool.PendingWorkItemCount > 0 && used - before < IdleShare * BetweenLooks;
            spare = isStuck ? spare + 1 : Math.Max(spare - 1, 0);
            ThreadPool.SetMaxThreads(Environment.ProcessorCount + spare, forInputAndOutput);
        }

        return task.GetAwaiter().GetResult();
    }
}
