using System.IO.Compression;
using PPSuite.Formats.Containers;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Zarr;

/// <summary>The files of a Zarr store, in a folder or a zip archive.</summary>
internal sealed class ZarrKeys : IDisposable
{
    private readonly InputFile _file;
    private readonly ZipArchive? _zip;

    /// <summary>An archive may hold the store's folder, and not only its contents.</summary>
    private readonly string _prefix = "";

    public ZarrKeys(InputFile file)
    {
        _file = file;
        if (file.Format == FileFormat.Archive)
        {
            _zip = Archives.Open(file);
            ZipArchiveEntry marker = _zip
                .Entries.Where(entry => InputPaths.ZarrMarkers.Contains(entry.Name))
                .MinBy(entry => entry.FullName.Length - entry.Name.Length)!;
            _prefix = marker.FullName[..^marker.Name.Length];
        }
    }

    public string Name => _file.Name;

    /// <summary>The folders at the top of the store.</summary>
    public IEnumerable<string> Children()
    {
        IEnumerable<string> names = _zip is null
            ? Directory.GetDirectories(_file.Path).Select(path => Path.GetFileName(path))
            : _zip
                .Entries.Where(entry => entry.FullName.StartsWith(_prefix, StringComparison.Ordinal))
                .Select(entry => entry.FullName[_prefix.Length..].Split('/')[0]);
        return names.Distinct().Order(StringComparer.Ordinal);
    }

    /// <summary>Null where there is no such file. A negative <paramref name="offset"/> counts from its end.</summary>
    public byte[]? Read(string key, long offset = 0, long? count = null)
    {
        using Stream? stream = Open(key);
        if (stream is null)
        {
            return null;
        }

        long start = offset < 0 ? stream.Length + offset : offset;
        long length = count ?? stream.Length;
        if (start < 0 || length is < 0 or > Limits.BytesInMessage || start > stream.Length - length)
        {
            throw new InvalidDataException("it is cut short, or larger than 1 GB");
        }

        var bytes = new byte[length];
        stream.Position = start;
        stream.ReadExactly(bytes);
        return bytes;
    }

    public void Dispose() => _zip?.Dispose();

    private Stream? Open(string key)
    {
        if (_zip is null)
        {
            string path = Path.Join(_file.Path, key);
            return File.Exists(path) ? File.OpenRead(path) : null;
        }

        lock (_zip)
        {
            if (_zip.GetEntry(_prefix + key) is not { } entry)
            {
                return null;
            }

            if (entry.Length > Limits.BytesInMessage)
            {
                throw new InvalidDataException("it is larger than 1 GB");
            }

            var unpacked = new MemoryStream();
            Archives.Copy(entry, unpacked, $"{Name}/{key}");
            return unpacked;
        }
    }
}
