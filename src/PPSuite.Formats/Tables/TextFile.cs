using System.Text;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Formats.Tables;

/// <summary>A text file in whichever encoding it was saved, with lines of bounded length.</summary>
internal sealed class TextFile : ITableSource
{
    private const int HeadBytes = 4096;
    private const int Windows1252 = 1252;

    private readonly string _path;
    private readonly Encoding _encoding;
    private readonly bool _hasShortLines;

    static TextFile() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary><paramref name="hasShortLines"/> is false for JSON, which may be all on one line.</summary>
    public TextFile(InputFile file, ReadOptions options, bool hasShortLines = true)
    {
        _hasShortLines = hasShortLines;
        Name = file.Name;
        _path = file.Path;

        using FileStream stream = File.OpenRead(_path);
        var head = new byte[HeadBytes];
        head = head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
        Encoding? named = options.Encoding is { } name ? Named(name) : null;
        _encoding = WideEncodingOf(head)
            ?? (options.AreHints ? null : named)
            ?? new UTF8Encoding(false, throwOnInvalidBytes: true);
        try
        {
            RequireShortLines();
        }
        catch (DecoderFallbackException)
        {
            _encoding = named ?? Encoding.GetEncoding(Windows1252);
            IsEncodingGuessed = named is null;
            RequireShortLines();
        }
    }

    public string Name { get; }

    /// <summary>True where the last line has no line end, as in a file that is still being written.</summary>
    public bool EndsWithinLine { get; private set; }

    public IReadOnlyList<string> Head => field ??= [.. Lines().Take(ITableSource.LinesInHead)];

    /// <summary>True where it is not Unicode, and is read as Windows-1252.</summary>
    public bool IsEncodingGuessed { get; }

    public TextReader Open() =>
        new StreamReader(_path, _encoding, detectEncodingFromByteOrderMarks: !IsEncodingGuessed);

    public IEnumerable<string> Lines()
    {
        using TextReader reader = Open();
        while (reader.ReadLine() is { } line)
        {
            yield return line;
        }
    }

    public IEnumerable<char> DelimitersIn(int index) => DelimitedLines.Delimiters.Where(Head[index].Contains);

    public Row RowInHead(int index, char delimiter) => new(index + 1, DelimitedLines.Split(Head[index], delimiter));

    public IEnumerable<Row> RowsAfter(int lines, char delimiter) => DelimitedLines.RowsAfter(this, lines, delimiter);

    public string PlaceOf(int line) => $"line {line}";

    private static Encoding Named(string name)
    {
        try
        {
            return Encoding.GetEncoding(name);
        }
        catch (ArgumentException error)
        {
            throw new InputException(
                $"--encoding {Text.Quote(name)} is not known. Use a name such as utf-8, windows-1252 or shift_jis.",
                error
            );
        }
    }

    /// <summary>
    /// UTF-16 or UTF-32, told by a byte order mark or by where the zeros are. Null for any other text.
    /// </summary>
    private Encoding? WideEncodingOf(byte[] head)
    {
        int ZerosAt(int parity) => head.Where((value, index) => value == 0 && index % 2 == parity).Count();
        bool HasZerosOnlyAt(int parity) => ZerosAt(parity) > head.Length / 3 && ZerosAt(1 - parity) < head.Length / 20;

        // Bulletins and old text files have a few control characters, and binary data has many.
        bool isBinary = head.Count(value => value is 0 or (>= 4 and < 9) or (>= 14 and < 26)) > head.Length / 50 + 2;
        return head switch
        {
            [0xff, 0xfe, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xfe, 0xff, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xff, 0xfe, ..] => Encoding.Unicode,
            [0xfe, 0xff, ..] => Encoding.BigEndianUnicode,
            _ when HasZerosOnlyAt(1) => Encoding.Unicode,
            _ when HasZerosOnlyAt(0) => Encoding.BigEndianUnicode,
            _ when isBinary => throw new InputException(
                $"{Name}: this is not GRIB, NetCDF, BUFR or text. "
                    + "If it should be one of them, it is damaged; fetch it again.",
                new UnknownFormatException()
            ),
            _ => null,
        };
    }

    private void RequireShortLines()
    {
        using TextReader reader = Open();
        char[] buffer = new char[65_536];
        long length = 0;
        long line = 1;
        for (int count = reader.Read(buffer); count > 0; count = reader.Read(buffer))
        {
            ReadOnlySpan<char> text = buffer.AsSpan(0, count);
            int firstEnd = text.IndexOfAny('\n', '\r');
            if (_hasShortLines && length + (firstEnd < 0 ? count : firstEnd) > Limits.CharactersInLine)
            {
                throw new InputException(
                    $"{Name}, line {line}: it is longer than the limit of {Limits.CharactersInLine:N0} "
                        + "characters. Check that this is a table or METAR text."
                );
            }

            int lastEnd = text.LastIndexOfAny('\n', '\r');
            length = lastEnd < 0 ? length + count : count - lastEnd - 1;
            line += text.Count('\n');
        }

        EndsWithinLine = length > 0;
    }
}
