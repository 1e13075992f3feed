using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.NetCdf;
using PPSuite.Formats.Settings;

namespace PPSuite.Formats.Catalog;

/// <summary>What a product says of itself: its warnings and its credits.</summary>
internal static class ProductNotes
{
    public const string Extrapolated = "extrapolated";

    /// <summary>The figures behind <see cref="Extrapolated"/>, as JSON. They are not for people to read.</summary>
    public const string Figures = "extrapolated_by_cycle";

    private static readonly string[] Names =
    [
        "degraded",
        "fallback",
        "uncalibrated",
        "in_sample",
        Extrapolated,
        "caveat",
        Attribution.Name,
        IssueTime.NoteName,
    ];

    /// <summary>The file of notes beside a product whose format has no place for text.</summary>
    public static string PathBeside(string product) => product + ".notes";

    /// <summary>
    /// Puts a product and its notes in place, so that a reader never finds it without them. With no notes to put, those
    /// of an earlier product are removed.
    /// </summary>
    public static void Commit(string notesPath, Action? putNotes, Action putProduct)
    {
        putNotes?.Invoke();
        putProduct();
        if (putNotes is null)
        {
            File.Delete(notesPath);
        }
    }

    /// <summary>The notes that are for people, but for those of one name.</summary>
    public static string[] Of(string path, string? except = null) =>
        [.. Read(path).Where(note => note.Name != Figures && note.Name != except).Select(note => note.Text)];

    /// <summary>The text of one note without its name, or null.</summary>
    public static string? Find(string path, string name)
    {
        string? text = Array.Find(Read(path), note => note.Name == name).Text;
        return text?.StartsWith($"{name}: ", StringComparison.Ordinal) == true ? text[(name.Length + 2)..] : text;
    }

    private static (string Name, string Text)[] Read(string path)
    {
        if (!File.Exists(path) || !ProductFile.IsNetCdf(path))
        {
            IEnumerable<string> lines = File.Exists(PathBeside(path)) ? File.ReadLines(PathBeside(path)) : [];
            return [.. lines.Take(Names.Length * 4).Select(line => (line.Split(':')[0], line))];
        }

        using InputFile input = InputFile.Open(path);
        if (input.Format != FileFormat.NetCdf)
        {
            return [];
        }

        using var file = new NcFile(input);
        return
        [
            .. Names.Append(Figures).Select(name => (name, Text: file.Attributes[name])).Where(note => note.Text != ""),
        ];
    }
}
