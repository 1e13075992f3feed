using System.IO.Compression;
using ICSharpCode.SharpZipLib.BZip2;

namespace PPSuite.Formats;

internal enum FileFormat
{
    Grib,
    NetCdf,
    Bufr,
    Text,
}

/// <summary>A file, told by its content. <c>Name</c> is what the user called it; <c>Path</c> is the absolute path of its unpacked bytes.</summary>
internal sealed record InputFile(string Name, string Path, FileFormat Format) : IDisposable
{
    private bool _isUnpacked;

    // Without this switch a cut gzip file reads as a shorter one.
    static InputFile() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);

    public static InputFile Open(string name)
    {
        string path = System.IO.Path.GetFullPath(name);
        byte[] head = Head(name, path);
        Func<Stream, Stream>? unpack = head switch
        {
            [0x1f, 0x8b, ..] => packed => new GZipStream(packed, CompressionMode.Decompress),
            [(byte)'B', (byte)'Z', (byte)'h', _, 0x31 or 0x17, ..] => packed => new BZip2InputStream(packed),
            [0xfd, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', ..] => packed => new XzStream(packed),
            _ => null,
        };
        if (unpack is null)
        {
            return new(name, path, Sniff(name, head));
        }

        string unpacked = Scratch.NewPath();
        Unpack(name, path, unpacked, unpack);
        return new(name, unpacked, Sniff(name, Head(name, unpacked))) { _isUnpacked = true };
    }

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
                throw new InputException($"{name}: this is a pipe, and input is read more than once. Save it to a file first.");
            }

            var head = new byte[16_384];
            return head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{name}: it cannot be opened ({error.Message}). Check the path and the permissions.", error);
        }
    }

    private static FileFormat Sniff(string name, ReadOnlySpan<byte> head)
    {
        static int Message(ReadOnlySpan<byte> head, ReadOnlySpan<byte> magic)
        {
            for (int at = 0; head[at..].IndexOf(magic) is var found and >= 0 && (at += found) + 8 <= head.Length; at++)
            {
                if (head[at + 7] is >= 1 and <= 4)
                {
                    return at;
                }
            }

            return int.MaxValue;
        }

        (int grib, int bufr) = (Message(head, "GRIB"u8), Message(head, "BUFR"u8));
        return head switch
        {
            [] => throw new InputException($"{name}: the file is empty. Fetch it again."),
            [(byte)'C', (byte)'D', (byte)'F', 1 or 2 or 5, ..] or [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => FileFormat.NetCdf,
            [(byte)'P', (byte)'K', 3, 4, ..] or [0xd0, 0xcf, 0x11, 0xe0, ..] =>
                throw new InputException($"{name}: this is a zip archive or a workbook. Unpack it, or save the sheet as CSV."),
            _ when grib < bufr => FileFormat.Grib,
            _ when bufr < grib => FileFormat.Bufr,
            _ => FileFormat.Text,
        };
    }

    private static void Unpack(string name, string from, string to, Func<Stream, Stream> unpack)
    {
        using FileStream packed = File.OpenRead(from), target = File.Create(to);
        var buffer = new byte[1 << 20];
        Stream? source = null;
        int Read()
        {
            try
            {
                source ??= unpack(packed);
                int count = source.Read(buffer, 0, buffer.Length);

                // The bzip2 reader stops after one stream, and files from parallel compressors hold several.
                while (count == 0 && source is BZip2InputStream && packed.Position < packed.Length)
                {
                    count = (source = unpack(packed)).Read(buffer, 0, buffer.Length);
                }

                return count;
            }
            catch (Exception error) when (error is not DllNotFoundException)
            {
                throw new InputException($"{name}: the compressed data is cut short or damaged near byte {packed.Position}. Fetch the file again.", error);
            }
        }

        for (int count = Read(); count > 0; count = Read())
        {
            if (target.Position + count > Limits.UnpackedBytes)
            {
                throw new InputException($"{name}: it unpacks to more than the limit of {Limits.UnpackedBytes >> 30} GB. Unpack it first, or split it.");
            }

            target.Write(buffer, 0, count);
        }

        source?.Dispose();
    }
}
