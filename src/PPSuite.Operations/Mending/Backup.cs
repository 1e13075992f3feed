using System.Formats.Tar;
using System.IO.Compression;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Mending;

/// <summary>
/// Copies a suite's own files and its state into a folder that is laid out as the suite is. Each part is copied under
/// the claim that guards it, so a daemon may be running.
/// </summary>
internal sealed class Backup(Suite suite, Ledger ledger, CancellationToken cancellation)
{
    private string _copy = "";

    /// <summary>Where the state lies within the backup.</summary>
    public string State =>
        SuitePaths.IsWithin(suite.Folder, suite.State) ? Path.GetRelativePath(suite.Folder, suite.State) : "state";

    public int Files { get; private set; }

    /// <summary>
    /// A name that ends in .tar, .tar.gz or .tgz gets that folder packed. Nothing appears until it is whole.
    /// </summary>
    public void Write(string target)
    {
        string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(target));
        if (File.Exists(full) || (Directory.Exists(full) && Directory.EnumerateFileSystemEntries(full).Any()))
        {
            throw new InputException($"{target} is already there, and is left as it is. Name a new folder or file.");
        }

        if (SuitePaths.IsWithin(suite.State, full))
        {
            throw new InputException(
                $"{target} lies within the state that it is to save. Name a place outside {suite.State}."
            );
        }

        _copy = Path.Join(Path.GetDirectoryName(full), $".{Path.GetFileName(full)}.{Environment.ProcessId}.tmp");
        try
        {
            CopySettings();
            CopyLedgerAndModels();
            foreach (Pipeline pipeline in suite.Pipelines)
            {
                CopyArchive(pipeline);
            }

            CopyArchivesOfFormerPipelines();
            Commit(full);
        }
        finally
        {
            if (Directory.Exists(_copy))
            {
                Directory.Delete(_copy, recursive: true);
            }
        }
    }

    private static IEnumerable<string> FilesBelow(string folder) =>
        Directory.Exists(folder)
            ? Directory
                .GetFiles(folder, "*", SearchOption.AllDirectories)
                .Where(path => !Path.GetFileName(path).StartsWith('.'))
            : [];

    private void CopySettings()
    {
        IEnumerable<string> files = suite
            .Pipelines.Select(pipeline => pipeline.Stations)
            .OfType<string>()
            .Concat(suite.Plugins.SelectMany(FilesBelow))
            .Prepend(suite.Path);
        foreach (string file in files.Distinct().Where(path => SuitePaths.IsWithin(suite.Folder, path)))
        {
            Copy(file, Path.Join(_copy, Path.GetRelativePath(suite.Folder, file)));
        }
    }

    /// <summary>Whatever database the suite has, the copy of the ledger is a SQLite file.</summary>
    private void CopyLedgerAndModels()
    {
        List<Claim> claims = [];
        try
        {
            foreach (Pipeline pipeline in suite.Pipelines)
            {
                claims.Add(ledger.AwaitClaim(pipeline.Name, "registry", cancellation));
            }

            CopyState(FilesBelow(Path.Join(suite.State, Mirror.FolderName)));
            _ = new Database(
                suite with
                {
                    State = Path.Join(_copy, State),
                    Database = null,
                },
                restoring: ledger.Snapshot()
            );
            CopyState(FilesBelow(Path.Join(suite.State, "models")));
        }
        finally
        {
            claims.ForEach(claim => claim.Dispose());
        }
    }

    private void CopyArchive(Pipeline pipeline)
    {
        foreach (
            ForecastArchive archive in pipeline.Sources.Select(source => new ForecastArchive(suite, pipeline, source))
        )
        {
            foreach (DateTime cycle in archive.Cycles)
            {
                using Claim claim = ledger.AwaitClaim(pipeline.Name, $"archive {Text.Time(cycle)}", cancellation);
                CopyState([.. archive.AllFilesOf(cycle), archive.RecordOf(cycle)]);
            }
        }

        CopyState(FilesBelow(Path.Join(new ForecastArchive(suite, pipeline).Folder, "issued")));

        using Claim observing = ledger.AwaitClaim(pipeline.Name, "observations", cancellation);
        CopyState(FilesBelow(new ObservationArchive(suite, pipeline, ledger).Folder));
    }

    private void CopyArchivesOfFormerPipelines()
    {
        string all = Path.Join(suite.State, "archive");
        string[] folders = Directory.Exists(all) ? Directory.GetDirectories(all) : [];
        CopyState(folders.Where(folder => suite.Find(Path.GetFileName(folder)) is null).SelectMany(FilesBelow));
    }

    private void CopyState(IEnumerable<string> files)
    {
        foreach (string file in files)
        {
            Copy(file, Path.Join(_copy, State, Path.GetRelativePath(suite.State, file)));
        }
    }

    private void Copy(string from, string to)
    {
        cancellation.ThrowIfCancellationRequested();
        Directory.CreateDirectory(Path.GetDirectoryName(to)!);
        try
        {
            File.Copy(from, to, overwrite: true);
            Files++;
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            // It was never written, or retention has just removed it.
        }
    }

    private void Commit(string target)
    {
        bool isZipped =
            target.EndsWith(".tar.gz", StringComparison.Ordinal) || target.EndsWith(".tgz", StringComparison.Ordinal);
        if (isZipped || target.EndsWith(".tar", StringComparison.Ordinal))
        {
            AtomicFile.Write(target, file =>
            {
                using Stream stream = isZipped ? new GZipStream(file, CompressionLevel.Fastest) : file;
                TarFile.CreateFromDirectory(_copy, stream, includeBaseDirectory: false);
            });
            return;
        }

        if (Directory.Exists(target))
        {
            Directory.Delete(target);
        }

        Directory.Move(_copy, target);
    }
}
