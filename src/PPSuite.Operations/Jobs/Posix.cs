using System.Diagnostics;
using System.Runtime.InteropServices;

namespace PPSuite.Operations.Jobs;

/// <summary>A job leads a process group, so that whatever it starts ends with it.</summary>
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

    [LibraryImport("libc")]
    private static partial int setpgid(int process, int group);

    [LibraryImport("libc")]
    private static partial int kill(int process, int signal);

    [LibraryImport("libc")]
    private static partial int setpriority(int which, int who, int priority);
}
