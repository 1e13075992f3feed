using System.Collections.Concurrent;
using System.Globalization;
using System.Reflection;
using System.Runtime.ExceptionServices;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Support;

namespace PPSuite;

/// <summary>One call from another program into the engine. It keeps the warnings, and passes on the progress.</summary>
internal sealed class Call(IProgress<WorkProgress>? progress) : IReporter
{
    private static readonly Lazy<PluginCatalog> Catalog = new(() =>
    {
        // Only the package PPSuite.Networks brings that library.
        Type.GetType("PPSuite.Learning.LibTorch, PPSuite.Learning")
            ?.GetMethod("TakeOverLoading", BindingFlags.Public | BindingFlags.Static)!
            .Invoke(null, null);
        return Catalogs.Standard();
    });

    private readonly ConcurrentQueue<string> _warnings = [];

    /// <summary>The bundled plugins and those in PPSUITE_PLUGINS, which load once.</summary>
    public static PluginCatalog Plugins => Catalog.Value;

    public string[] Warnings => [.. _warnings.Distinct()];

    /// <summary>
    /// The engine reads and writes numbers in the invariant culture, which is the only one that the command has.
    /// </summary>
    public static T Run<T>(Func<Call, T> work, IProgress<WorkProgress>? progress = null)
    {
        CultureInfo callers = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            return work(new(progress));
        }
        catch (Exception error) when (Errors.Unwrap(error) != error)
        {
            ExceptionDispatchInfo.Throw(Errors.Unwrap(error));
            throw;
        }
        finally
        {
            CultureInfo.CurrentCulture = callers;
        }
    }

    public static void Do(Action work) =>
        Run(_ =>
        {
            work();
            return true;
        });

    public void Info(string message) { }

    public void Warn(string message) => _warnings.Enqueue(message);

    public void Progress(string task, double fraction) => progress?.Report(new(task, fraction));
}
