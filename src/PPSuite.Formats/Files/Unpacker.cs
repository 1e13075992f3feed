using System.IO.Compression;
using ICSharpCode.SharpZipLib.BZip2;

namespace PPSuite.Formats.Files;

/// <summary>Unpacks one gzip, bzip2 or xz file.</summary>
internal sealed class Unpacker
{
    private readonly string _name;
    private readonly Func<Stream, Stream> _open;
    private Stream? _source;

    // Without this switch a cut gzip file reads as a shorter one.
    static Unpacker() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);

    private Unpacker(string name, Func<Stream, Stream> open)
    {
        _name = name;
        _open = open;
    }

    /// <summary>Null where the file's first bytes are not those of a packed one.</summary>
    public static Unpacker? For(string name, ReadOnlySpan<byte> head) =>
        head switch
        {
            [0x1f, 0x8b, ..] => new(name, packed => new GZipStream(packed, CompressionMode.Decompress)),
            [(byte)'B', (byte)'Z', (byte)'h', _, 0x31 or 0x17, ..] => new(name, packed => new BZip2InputStream(packed)),
            [0xfd, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', ..] => new(name, packed => new XzStream(packed)),
            _ => null,
        };

    public void Unpack(string from, string to)
    {
        using FileStream packed = File.OpenRead(from);
        using FileStream target = File.Create(to);
        var buffer = new byte[1 << 20];
        for (int count = Read(packed, buffer); count > 0; count = Read(packed, buffer))
        {
            if (target.Position + count > Limits.UnpackedBytes)
            {
                throw new InputException(
                    $"{_name}: it unpacks to more than the limit of {Limits.UnpackedBytes >> 30} GB. "
                        + "Unpack it first, or split it."
                );
            }

            target.Write(buffer, 0, count);
        }

        _source?.Dispose();
    }

    private int Read(FileStream packed, byte[] buffer)
    {
        try
        {
            _source ??= _open(packed);
            int count = _source.Read(buffer, 0, buffer.Length);

            // The bzip2 reader stops after one stream, and files from parallel compressors hold several.
            while (count == 0 && _source is BZip2InputStream && packed.Position < packed.Length)
            {
                _source = _open(packed);
                count = _source.Read(buffer, 0, buffer.Length);
            }

            return count;
        }
        catch (Exception error) when (error is not DllNotFoundException)
        {
            throw new InputException(
                $"{_name}: the compressed data is cut short or damaged near byte {packed.Position}. "
                    + "Fetch the file again.",
                error
            );
        }
    }
}
