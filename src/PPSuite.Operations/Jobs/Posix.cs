using System.Diagnostics;
using System.Runtime.InteropServices;

namespace PPSuite.Operations.Jobs;

/// <summary>
/// The system's calls that .NET lacks. A job leads a process group, so that whatever it starts ends with it.
/// </summary>
internal static partial class Posix
{
    private const int Kill = 9;
    private const int Group = 1;
    private const int Niceness = 15;

    public static void LeadGroup() => _ = setpgid(0, 0);

    public static void KillGroup(Process leader)
    {
        _ = kill(-leader.Id, Kill);
        leader.Kill();
    }

    public static void KillOwnGroup() => _ = kill(-Environment.ProcessId, Kill);

    /// <summary>Gives way to other work on the machine.</summary>
    public static void BeNice() => _ = setpriority(Group, Environment.ProcessId, Niceness);

    /// <summary>When memory runs out, the system is to kill this process before the daemon.</summary>
    public static void BeFirstToGo()
    {
        try
        {
            File.WriteAllText("/proc/self/oom_score_adj", "500");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Then its size alone decides, and a job is far larger than the daemon.
        }
    }

    /// <summary>Gives a file a second name. False where the file system cannot.</summary>
    public static bool TryLink(string file, string name) => link(file, name) == 0;

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int link(string file, string name);

    [LibraryImport("libc")]
    private static partial int setpgid(int process, int group);

    [LibraryImport("libc")]
    private static partial int kill(int process, int signal);

    [LibraryImport("libc")]
    private static partial int setpriority(int which, int who, int priority);
}
