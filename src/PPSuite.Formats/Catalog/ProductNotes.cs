using PPSuite.Formats.Files;
using PPSuite.Formats.NetCdf;

namespace PPSuite.Formats.Catalog;

/// <summary>What a product says of itself: its warnings and its credits.</summary>
internal static class ProductNotes
{
    private static readonly string[] Names =
    [
        "degraded",
        "fallback",
        "uncalibrated",
        "in_sample",
        "extrapolated",
        Attribution.Name,
    ];

    public static string[] Of(string path)
    {
        if (!File.Exists(path) || !ProductFile.IsNetCdf(path))
        {
            return File.Exists(path + ".notes") ? [.. File.ReadLines(path + ".notes").Take(Names.Length * 4)] : [];
        }

        using InputFile input = InputFile.Open(path);
        if (input.Format != FileFormat.NetCdf)
        {
            return [];
        }

        using var file = new NcFile(input);
        return [.. Names.Select(name => file.Attributes[name]).Where(text => text != "")];
    }
}
