using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Mending;

/// <summary>
/// Copies a suite's state into a folder. Each part is copied under the claim that guards it, so a daemon may be
/// running. Whatever database the suite has, the copy of the ledger is a SQLite file.
/// </summary>
internal sealed class StateCopy(Suite suite, Ledger ledger, string folder, CancellationToken cancellation)
{
    /// <summary>
    /// True to give files a second name where that can be done. No file of the state is ever changed in place.
    /// </summary>
    public bool SharesFiles { get; init; }

    public int Files { get; private set; }

    public static IEnumerable<string> FilesBelow(string folder) =>
        Directory.Exists(folder)
            ? Directory
                .GetFiles(folder, "*", SearchOption.AllDirectories)
                .Where(path => !Path.GetFileName(path).StartsWith('.'))
            : [];

    public void CopyAll()
    {
        CopyLedgerAndModels(withMirror: true);
        foreach (Pipeline pipeline in suite.Pipelines)
        {
            CopyInputs(pipeline, DateTime.MinValue, DateTime.MaxValue);
            CopyState(new IssuedRecord(suite, pipeline).Folders.SelectMany(FilesBelow));
        }

        string archives = Path.Join(suite.State, "archive");
        string[] folders = Directory.Exists(archives) ? Directory.GetDirectories(archives) : [];
        CopyState(folders.Where(each => suite.Find(Path.GetFileName(each)) is null).SelectMany(FilesBelow));
    }

    public void CopyLedgerAndModels(bool withMirror)
    {
        List<Claim> claims = [];
        try
        {
            foreach (Pipeline pipeline in suite.Pipelines)
            {
                claims.Add(ledger.AwaitClaim(pipeline.Name, "registry", cancellation, toRead: true));
            }

            CopyState(withMirror ? FilesBelow(Path.Join(suite.State, Mirror.FolderName)) : []);
            _ = new Database(suite with { State = folder, Database = null }, restoring: ledger.Snapshot());
            CopyState(FilesBelow(Path.Join(suite.State, "models")));
        }
        finally
        {
            claims.ForEach(claim => claim.Dispose());
        }
    }

    /// <summary>The archived forecasts of a period, and all the observations.</summary>
    public void CopyInputs(Pipeline pipeline, DateTime from, DateTime to)
    {
        foreach (SourceInput source in pipeline.Sources)
        {
            var archive = new ForecastArchive(suite, pipeline, source);
            foreach (DateTime cycle in archive.Cycles.Where(cycle => cycle >= from && cycle <= to))
            {
                using Claim claim = ledger.AwaitClaim(
                    pipeline.Name,
                    $"archive {Text.Time(cycle)}",
                    cancellation,
                    toRead: true
                );
                CopyState([.. archive.AllFilesOf(cycle), archive.RecordOf(cycle)]);
            }
        }

        CopyState([new ForecastArchive(suite, pipeline).GridPath]);
        using Claim observing = ledger.AwaitClaim(pipeline.Name, "observations", cancellation, toRead: true);
        CopyState(FilesBelow(new ObservationArchive(suite, pipeline, ledger).Folder));
    }

    public void Copy(string from, string to)
    {
        cancellation.ThrowIfCancellationRequested();
        Directory.CreateDirectory(Path.GetDirectoryName(to)!);
        try
        {
            if (!SharesFiles || !Posix.TryLink(from, to))
            {
                File.Copy(from, to, overwrite: true);
            }

            Files++;
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            // It was never written, or retention has just removed it.
        }
    }

    private void CopyState(IEnumerable<string> files)
    {
        foreach (string file in files)
        {
            Copy(file, Path.Join(folder, Path.GetRelativePath(suite.State, file)));
        }
    }
}
