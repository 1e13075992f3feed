using System.Formats.Tar;
using System.IO.Compression;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Mending;

/// <summary>
/// Copies a suite's own files and its state into a folder that is laid out as the suite is.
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

        _copy = AtomicFile.TemporaryBeside(full);
        try
        {
            var state = new StateCopy(suite, ledger, Path.Join(_copy, State), cancellation);
            CopySettings(state);
            state.CopyAll();
            Files = state.Files;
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

    private void CopySettings(StateCopy state)
    {
        IEnumerable<string> files = suite
            .Pipelines.SelectMany(pipeline => pipeline.NamedFiles)
            .Where(File.Exists)
            .Concat(suite.Plugins.SelectMany(StateCopy.FilesBelow))
            .Prepend(suite.Path);
        foreach (string file in files.Distinct().Where(path => SuitePaths.IsWithin(suite.Folder, path)))
        {
            state.Copy(file, Path.Join(_copy, Path.GetRelativePath(suite.Folder, file)));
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
