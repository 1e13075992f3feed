namespace PPSuite.Operations.Jobs;

/// <summary>
/// A limit on the threads that compute. The runtime reads it from the environment when a process starts, and jobs
/// inherit it. With none, the runtime follows the machine's cores and a container's limit.
/// </summary>
internal static class Cores
{
    public const string Variable = "DOTNET_PROCESSOR_COUNT";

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
    /// there too. It must wait for no timer or socket, since those need the pool as well.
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
        ((IAsyncResult)task).AsyncWaitHandle.WaitOne();
        return task.GetAwaiter().GetResult();
    }
}
