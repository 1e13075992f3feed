using PPSuite.Engine.Corrections;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.Mending;

/// <summary>
/// A copy of a suite for some cycles, whose products go to another folder. Nothing that it does reaches the suite.
/// </summary>
internal sealed class TrialCopy : IDisposable
{
    public TrialCopy(
        Suite suite,
        IReadOnlyList<Pipeline> pipelines,
        string folder,
        (DateTime From, DateTime To) period,
        CancellationToken cancellation
    )
    {
        string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));

        // It lies beside the products, where the archive's files can often be linked and need not be copied.
        Suite = suite.MovedTo(new(Path.Join(full, $".state-{Random.Shared.GetHexString(8, lowercase: true)}"), full));
        RequireApart(suite, folder, period.From);
        try
        {
            var state = new StateCopy(suite, new(suite), Suite.State, cancellation) { SharesFiles = true };
            state.CopyLedgerAndModels(withMirror: false);
            foreach (Pipeline pipeline in pipelines)
            {
                TimeSpan before = ErrorHistory.Window + pipeline.Sources.Max(source => source.MaxAge + source.LagSpan);
                state.CopyInputs(pipeline, period.From - before, period.To);
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public Suite Suite { get; }

    public void Dispose()
    {
        if (Directory.Exists(Suite.State))
        {
            Directory.Delete(Suite.State, recursive: true);
        }
    }

    private void RequireApart(Suite original, string folder, DateTime cycle)
    {
        IEnumerable<string> ProductsOf(Suite suite) =>
            suite.Pipelines.SelectMany(
                pipeline => pipeline.Products,
                (_, product) => WithoutLinks(product.Path.At(cycle))
            );

        bool isInState = SuitePaths.IsWithin(WithoutLinks(original.State), WithoutLinks(Suite.State));
        if (isInState || ProductsOf(Suite).Intersect(ProductsOf(original)).Any())
        {
            throw new InputException($"--out {folder} would write among the suite's own files. Name another folder.");
        }
    }

    private static string WithoutLinks(string path)
    {
        if (Path.GetDirectoryName(path) is not { } parent)
        {
            return path;
        }

        var folder = new DirectoryInfo(Path.Join(WithoutLinks(parent), Path.GetFileName(path)));
        return folder is { Exists: true, LinkTarget: not null }
            ? WithoutLinks(
                Path.TrimEndingDirectorySeparator(folder.ResolveLinkTarget(returnFinalTarget: true)!.FullName)
            )
            : folder.FullName;
    }
}
