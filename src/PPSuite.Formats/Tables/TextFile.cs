using System.Text;

namespace PPSuite.Formats;

/// <summary>A text file in whichever encoding it was saved, with lines of bounded length.</summary>
internal sealed class TextFile
{
    private readonly string _path;
    private readonly Encoding _encoding;

    static TextFile() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public TextFile(InputFile file, ReadOptions options)
    {
        (Name, _path) = (file.Name, file.Path);
        using FileStream stream = File.OpenRead(_path);
        var head = new byte[4096];
        head = head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
        int Zeros(int parity) => head.Where((value, index) => value == 0 && index % 2 == parity).Count();
        Encoding? marked = head switch
        {
            [0xff, 0xfe, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xfe, 0xff, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xff, 0xfe, ..] => Encoding.Unicode,
            [0xfe, 0xff, ..] => Encoding.BigEndianUnicode,
            _ when Zeros(1) > head.Length / 3 && Zeros(0) < head.Length / 20 => Encoding.Unicode,
            _ when Zeros(0) > head.Length / 3 && Zeros(1) < head.Length / 20 => Encoding.BigEndianUnicode,
            _ when head.Count(value => value is 0 or (>= 4 and < 9) or (>= 14 and < 26)) > head.Length / 50 + 2 =>
                throw new InputException($"{Name}: this is not GRIB, NetCDF, BUFR or text. If it should be one of them, it is damaged; fetch it again."),
            _ => null,
        };
        _encoding = marked ?? (options.Encoding is { } named ? Named(named) : new UTF8Encoding(false, throwOnInvalidBytes: true));
        try
        {
            RequireShortLines();
        }
        catch (DecoderFallbackException)
        {
            (_encoding, IsEncodingGuessed) = (Encoding.GetEncoding(1252), true);
            RequireShortLines();
        }

        FirstLine = Lines().FirstOrDefault() ?? "";
    }

    public string Name { get; }

    public string FirstLine { get; }

    /// <summary>True where it is not Unicode, and is read as Windows-1252.</summary>
    public bool IsEncodingGuessed { get; }

    public TextReader Open() => new StreamReader(_path, _encoding, detectEncodingFromByteOrderMarks: !IsEncodingGuessed);

    public IEnumerable<string> Lines()
    {
        using TextReader reader = Open();
        while (reader.ReadLine() is { } line)
        {
            yield return line;
        }
    }

    private static Encoding Named(string name)
    {
        try
        {
            return Encoding.GetEncoding(name);
        }
        catch (ArgumentException error)
        {
            throw new InputException($"--encoding {Text.Quote(name)} is not known. Use a name such as utf-8, windows-1252 or shift_jis.", error);
        }
    }

    private void RequireShortLines()
    {
        using TextReader reader = Open();
        (char[] buffer, long length, long line) = (new char[65_536], 0, 1);
        for (int count; (count = reader.Read(buffer)) > 0;)
        {
            ReadOnlySpan<char> text = buffer.AsSpan(0, count);
            if (length + (text.IndexOfAny('\n', '\r') is var end and >= 0 ? end : count) > Limits.CharactersInLine)
            {
                throw new InputException($"{Name}, line {line}: it is longer than the limit of {Limits.CharactersInLine:N0} characters. Check that this is a table or METAR text.");
            }

            (length, line) = (text.LastIndexOfAny('\n', '\r') is var last and >= 0 ? count - last - 1 : length + count, line + text.Count('\n'));
        }
    }
}
