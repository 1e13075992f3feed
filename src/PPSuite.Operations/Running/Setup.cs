using System.Collections.Concurrent;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Auto;
using PPSuite.Formats.Fields;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Running;

/// <summary>Digests of what a pipeline's products depend on, by which a change is noticed.</summary>
internal sealed class Setup(Suite suite, Pipeline pipeline, SurveyedPlugin[] plugins)
{
    /// <summary>A terrain is large, and the daemon asks every few seconds.</summary>
    private static readonly ConcurrentDictionary<FileStamp, string> Checksums = new();

    /// <summary>
    /// The settings, the files that they name and the plugins, whose change is a reason to try again at once.
    /// </summary>
    public string Circumstances() =>
        Digests.Of([
            suite.Source,
            .. pipeline.NamedFiles.Select(ChecksumOf).DefaultIfEmpty(),
            .. plugins.Select(plugin => $"{plugin.Stamp} {plugin.Methods.Length}"),
        ]);

    /// <summary>All but the forecasts that decides a cycle's products.</summary>
    public string Recipe(DateTime cycle, StoredModel? model, Ledger ledger)
    {
        string method = model?.Method ?? pipeline.Method;
        IEnumerable<SurveyedPlugin> used = plugins.Where(plugin => method == AutoMethod.Name || plugin.Offers(method));
        string? recentObservations = model is null
            ? null
            : new ObservationArchive(suite, pipeline, ledger).Digest(
                cycle - ErrorHistory.Window,
                cycle + pipeline.CutOff
            );
        return Digests.Of([
            Manifest.Version,
            suite.Specification,
            pipeline.Specification,
            .. pipeline.NamedFiles.Select(ChecksumOf),
            model?.Sha256,
            .. used.Select(plugin => plugin.Stamp),
            recentObservations,
        ]);
    }

    /// <summary>Null where it cannot be read, which the product that needs it says.</summary>
    private static string? ChecksumOf(string path)
    {
        try
        {
            return FileStamp.Of([path]) is [var stamp]
                ? Checksums.GetOrAdd(stamp, _ => File.Exists(path) ? Digests.OfFile(path) : $"{stamp}")
                : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
