using System.IO.Compression;
using ICSharpCode.SharpZipLib.Checksum;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Containers;

/// <summary>
/// The inputs within a zip archive or a workbook. Each is unpacked under a name of our own, never under its entry's.
/// </summary>
internal static class Archives
{
    private const int MostEntries = 100_000;

    /// <summary>The caller disposes each.</summary>
    public static IEnumerable<InputFile> Members(InputFile archive) =>
        IsWorkbook(archive) ? Workbooks.Sheets(archive) : Entries(archive);

    /// <summary>Gives each member to <paramref name="read"/>, and passes over those of no kind that it reads.</summary>
    /// <param name="archive">A zip archive or a workbook.</param>
    /// <param name="reporter">Hears what is passed over.</param>
    /// <param name="read">Takes over the member.</param>
    public static void ReadEach(InputFile archive, IReporter reporter, Action<InputFile> read)
    {
        List<(string Name, InputException Why)> skipped = [];
        int count = 0;
        foreach (InputFile member in Members(archive))
        {
            count++;
            try
            {
                read(member);
            }
            catch (InputException error) when (error.InnerException is UnknownFormatException)
            {
                skipped.Add((member.Name[(archive.Name.Length + 1)..], error));
            }
        }

        if (skipped.Count == count)
        {
            throw count > 0 ? skipped[0].Why : new($"{archive.Name}: it holds no data. Fetch it again.");
        }

        if (skipped.Count > 0)
        {
            reporter.Info(
                $"{archive.Name}: passed over what holds no data: {Text.Some(skipped.Select(each => each.Name), 3)}."
            );
        }
    }

    /// <summary>Refuses an archive past the limits from its directory alone.</summary>
    public static ZipArchive Open(InputFile file)
    {
        ZipArchive zip = Guarded(file.Name, () => ZipFile.OpenRead(file.Path));
        try
        {
            if (Guarded(file.Name, () => zip.Entries.Sum(entry => (double)entry.Length)) > Limits.UnpackedBytes)
            {
                throw new InputException(
                    $"{file.Name}: it unpacks to more than the limit of {Limits.UnpackedBytes >> 30} GB. "
                        + "Unpack it first, or split it."
                );
            }

            return zip;
        }
        catch
        {
            zip.Dispose();
            throw;
        }
    }

    public static bool HasEntry(InputFile file, Func<string, bool> isWanted)
    {
        if (!IsZip(file))
        {
            return false;
        }

        using ZipArchive zip = Open(file);
        return zip.Entries.Any(entry => isWanted(entry.FullName));
    }

    /// <summary>The library checks neither the length nor the checksum.</summary>
    public static void Copy(ZipArchiveEntry entry, Stream target, string name)
    {
        using Stream source = Guarded(name, entry.Open);
        var checksum = new Crc32();
        var buffer = new byte[1 << 16];
        long length = 0;
        while (length <= entry.Length && Guarded(name, () => source.Read(buffer)) is var count and > 0)
        {
            checksum.Update(new ArraySegment<byte>(buffer, 0, count));
            target.Write(buffer, 0, count);
            length += count;
        }

        if (length != entry.Length || checksum.Value != entry.Crc32)
        {
            throw Damaged(name, null);
        }
    }

    public static bool IsZip(InputFile file)
    {
        using FileStream stream = File.OpenRead(file.Path);
        return stream.ReadByte() == 'P';
    }

    private static bool IsWorkbook(InputFile file) =>
        !IsZip(file) || HasEntry(file, name => name.StartsWith("xl/workbook.", StringComparison.OrdinalIgnoreCase));

    private static IEnumerable<InputFile> Entries(InputFile archive)
    {
        using ZipArchive zip = Open(archive);
        if (zip.Entries.Count > MostEntries)
        {
            throw new InputException(
                $"{archive.Name}: it has {zip.Entries.Count:N0} entries, and the limit is {MostEntries:N0}. Split it."
            );
        }

        IEnumerable<ZipArchiveEntry> entries = zip
            .Entries.Where(IsData)
            .OrderBy(entry => entry.FullName, StringComparer.Ordinal);
        foreach (ZipArchiveEntry entry in entries)
        {
            string name = $"{archive.Name}/{Text.Printable(entry.FullName)}";
            InputFile member = Unpacked(entry, name);
            if (member.Format != FileFormat.Archive)
            {
                yield return member;
                continue;
            }

            using (member)
            {
                if (!IsWorkbook(member))
                {
                    throw new InputException(
                        $"{name}: this is an archive within an archive. Unpack the outer one first."
                    );
                }

                foreach (InputFile sheet in Workbooks.Sheets(member))
                {
                    yield return sheet;
                }
            }
        }
    }

    private static bool IsData(ZipArchiveEntry entry) =>
        entry.Length > 0
        && !entry.Name.StartsWith('.')
        && !entry.FullName.StartsWith("__MACOSX", StringComparison.Ordinal)
        && !InputPaths.IsCompanion(entry.Name);

    private static InputFile Unpacked(ZipArchiveEntry entry, string name)
    {
        if (entry.IsEncrypted)
        {
            throw new InputException($"{name}: it is locked with a password. Unpack it first.");
        }

        string path = Scratch.NewPath();
        using (FileStream target = File.Create(path))
        {
            Copy(entry, target, name);
        }

        return InputFile.InScratch(name, path);
    }

    private static T Guarded<T>(string name, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error)
            when (error is InvalidDataException or IOException or NotSupportedException or ArgumentException)
        {
            throw Damaged(name, error);
        }
    }

    private static InputException Damaged(string name, Exception? cause) =>
        new($"{name}: the zip archive is cut short or damaged. Fetch it again.", cause);
}
