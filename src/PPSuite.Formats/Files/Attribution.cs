namespace PPSuite.Formats.Files;

/// <summary>
/// The credit that a feed asks for. It lies in a file beside the feed's data, and passes from there to products.
/// </summary>
internal static class Attribution
{
    public const string Name = "attribution";

    private const string FileName = "attribution.notes";
    private const int MostBytes = 4000;

    public static void Leave(string folder, string text)
    {
        string path = Path.Join(folder, FileName);
        string[] known = In(folder);
        if (text != "" && !known.Contains(text))
        {
            AtomicFile.WriteText(path, string.Concat(known.Append(text).Select(line => line + "\n")));
        }
    }

    public static string[] Of(IEnumerable<string> files) =>
        [.. files.Select(Path.GetDirectoryName).Distinct().SelectMany(In).Distinct()];

    private static string[] In(string? folder) =>
        new FileInfo(Path.Join(folder, FileName)) is { Exists: true, Length: <= MostBytes } file
            ? [.. File.ReadLines(file.FullName).Where(line => line != "")]
            : [];
}
