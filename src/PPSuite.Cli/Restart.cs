using System.Collections;
using System.Runtime.InteropServices;
using PPSuite.Cli.Terminal;
using PPSuite.Learning;

namespace PPSuite.Cli;

/// <summary>
/// The runtime settles two things before any of our code runs: its number of cores, and which libstdc++ it loads. To
/// change either, the command starts itself again.
/// </summary>
internal static partial class Restart
{
    private const string Preload = "LD_PRELOAD";

    /// <summary>
    /// It returns only where this process will do, or where the restart failed, which loading libtorch tells.
    /// </summary>
    public static void IfNeeded(string[] words)
    {
        bool needsFewerCores = Threads.Limit(words);
        bool needsOtherLibrary = PreloadCppLibrary();
        if (!needsFewerCores && !needsOtherLibrary)
        {
            return;
        }

        IEnumerable<string> environment = Environment
            .GetEnvironmentVariables()
            .Cast<DictionaryEntry>()
            .Select(entry => $"{entry.Key}={entry.Value}");
        string[] line = File.ReadAllText("/proc/self/cmdline").Split('\0')[..^1];
        _ = execve(Environment.ProcessPath!, [.. line, null], [.. environment, null]);
    }

    /// <summary>conda's libtorch needs conda's libstdc++, which is newer than many a system's.</summary>
    /// <returns>True where it has put that into the environment.</returns>
    private static bool PreloadCppLibrary()
    {
        if (LibTorchFolder.OwnCppLibrary() is not { } library)
        {
            return false;
        }

        string preloaded = Environment.GetEnvironmentVariable(Preload) ?? "";
        if (preloaded.StartsWith(library, StringComparison.Ordinal))
        {
            // The commands that a suite runs are to get the user's own environment.
            string others = preloaded[library.Length..].TrimStart(':');
            Environment.SetEnvironmentVariable(Preload, others.Length > 0 ? others : null);
            return false;
        }

        Environment.SetEnvironmentVariable(Preload, $"{library}:{preloaded}");
        return true;
    }

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int execve(string path, string?[] words, string?[] environment);
}
