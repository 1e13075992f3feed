namespace PPSuite.Formats.Files;

internal enum FileFormat
{
    Grib,
    NetCdf,
    Bufr,
    Text,

    /// <summary>A zip archive or a workbook, which holds several inputs.</summary>
    Archive,
    Parquet,
    Zarr,

    /// <summary>One sheet of a workbook.</summary>
    Sheet,
}

/// <summary>
/// A file, told by its content. <c>Name</c> is what the user called it; <c>Path</c> is the absolute path of its
/// unpacked bytes.
/// </summary>
internal sealed record InputFile(string Name, string Path, FileFormat Format) : IDisposable
{
    private const int HeadBytes = 16_384;
    private const int EditionOffset = 7;

    private bool _isUnpacked;

    /// <summary>The typed cells of a <see cref="FileFormat.Sheet"/>, row by row.</summary>
    public IReadOnlyList<object?[]> Rows { get; init; } = [];

    public static InputFile Open(string name)
    {
        string path = System.IO.Path.GetFullPath(name);
        if (InputPaths.IsZarrStore(path))
        {
            return new(name, path, FileFormat.Zarr);
        }

        byte[] head = Head(name, path);
        if (Unpacker.For(name, head) is not { } unpacker)
        {
            return new(name, path, Sniff(name, head));
        }

        string unpacked = Scratch.NewPath();
        unpacker.Unpack(path, unpacked);
        return InScratch(name, unpacked);
    }

    /// <summary>Takes over a scratch file, which goes when this is disposed.</summary>
    public static InputFile InScratch(string name, string path) =>
        new(name, path, Sniff(name, Head(name, path))) { _isUnpacked = true };

    public void Dispose()
    {
        if (_isUnpacked)
        {
            File.Delete(Path);
        }
    }

    private static byte[] Head(string name, string path)
    {
        try
        {
            using FileStream stream = File.OpenRead(path);
            if (!stream.CanSeek)
            {
                throw new InputException(
                    $"{name}: this is a pipe, and input is read more than once. Save it to a file first."
                );
            }

            var head = new byte[HeadBytes];
            return head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{name}: it cannot be opened ({error.Message}). Check the path and the permissions.",
                error
            );
        }
    }

    private static FileFormat Sniff(string name, ReadOnlySpan<byte> head)
    {
        int grib = FirstMessage(head, "GRIB"u8);
        int bufr = FirstMessage(head, "BUFR"u8);
        return head switch
        {
            [] => throw new InputException($"{name}: the file is empty. Fetch it again.", new UnknownFormatException()),
            [(byte)'C', (byte)'D', (byte)'F', 1 or 2 or 5, ..] or [0x89, (byte)'H', (byte)'D', (byte)'F', ..] =>
                FileFormat.NetCdf,
            [(byte)'P', (byte)'K', 3, 4, ..] or [0xd0, 0xcf, 0x11, 0xe0, ..] => FileFormat.Archive,
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1', ..] => FileFormat.Parquet,
            _ when grib < bufr => FileFormat.Grib,
            _ when bufr < grib => FileFormat.Bufr,
            _ => FileFormat.Text,
        };
    }

    /// <summary>
    /// Where the magic word is first followed by a real edition number, or the largest number for nowhere.
    /// </summary>
    private static int FirstMessage(ReadOnlySpan<byte> head, ReadOnlySpan<byte> magic)
    {
        for (int at = 0; at + EditionOffset < head.Length; at++)
        {
            if (head[at..].StartsWith(magic) && head[at + EditionOffset] is >= 1 and <= 4)
            {
                return at;
            }
        }

        return int.MaxValue;
    }
}
