using PPSuite.Formats.Files;

namespace PPSuite.Operations.Basics;

/// <summary>What tells that a file has changed, without reading it.</summary>
internal sealed record FileStamp(string Path, long Bytes, DateTime Modified)
{
    /// <summary>Files that are not there are left out. A link stands for its target, which is what grows.</summary>
    public static FileStamp[] Of(IEnumerable<string> paths)
    {
        List<FileStamp> stamps = [];
        foreach (string path in paths.Distinct())
        {
            var file = new FileInfo(path);
            FileSystemInfo? target = file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true);
            if (target is FileInfo { Exists: true } found)
            {
                stamps.Add(new(path, found.Length, found.LastWriteTimeUtc));
            }
            else if (InputPaths.IsZarrStore(path))
            {
                FileInfo[] chunks =
                [
                    .. new DirectoryInfo(path).GetFiles("*", SearchOption.AllDirectories).Where(chunk => chunk.Exists),
                ];
                stamps.Add(
                    new(
                        path,
                        chunks.Sum(chunk => chunk.Length),
                        chunks.Select(chunk => chunk.LastWriteTimeUtc).DefaultIfEmpty().Max()
                    )
                );
            }
        }

        return [.. stamps];
    }

    /// <summary>True where a file has appeared or changed. One that has gone is nothing new.</summary>
    public static bool AnyNew(FileStamp[] now, FileStamp[] before) => now.Except(before).Any();

    public static FileStamp[] WithPaths(FileStamp[] stamps, Func<string, string> change) =>
        [.. stamps.Select(stamp => stamp with { Path = change(stamp.Path) })];

    public override string ToString() => $"{Path} {Bytes} {Modified.Ticks}";
}
