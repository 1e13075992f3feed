using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>
/// A job writes products under hidden names. They take their own only once all are whole, and only through the holder
/// of the cycle's claim.
/// </summary>
internal static class Publisher
{
    private static readonly double[] IssuedPercentiles = [.. Enumerable.Range(0, 20).Select(i => 2.5 + 5 * i)];

    public static string Staged(string path) =>
        Path.Join(Path.GetDirectoryName(path), $".{Path.GetFileName(path)}.staged");

    public static string NotesOf(string path) => path + ".notes";

    /// <summary>The products with their paths, and last the archive's record of what was issued.</summary>
    public static Product[] Outputs(ForecastArchive archive, Pipeline pipeline, DateTime cycle) =>
        [
            .. pipeline.Products.Select(product =>
                product with
                {
                    Request = product.Request with { Path = product.Path.At(cycle) },
                }
            ),
            new(new("", ""), new(archive.Issued(cycle)) { Percentiles = IssuedPercentiles }, OnGrid: false),
        ];

    public static void Clear(IEnumerable<Product> outputs)
    {
        foreach (
            string path in outputs
                .Select(product => product.Request.Path)
                .Where(path => Directory.Exists(Path.GetDirectoryName(path)))
        )
        {
            AtomicFile.RemoveLeftovers(Staged(path));
            AtomicFile.RemoveLeftovers(NotesOf(path));
            if (File.Exists(Staged(path)))
            {
                File.Delete(Staged(path));
            }
        }
    }

    /// <summary>
    /// GRIB2 and CSV have no place for text, so their notes go in a file beside them. It is there before the product
    /// is.
    /// </summary>
    public static Published[] Publish(Product[] outputs, string[] notes)
    {
        Published[] published =
        [
            .. outputs.Select(product => new Published(
                product.Request.Path,
                Digests.OfFile(Staged(product.Request.Path))
            )),
        ];
        foreach (string path in published.Select(product => product.Path).Reverse())
        {
            if (notes.Length > 0 && Path.GetExtension(path).ToLowerInvariant() is not (".nc" or ".nc4"))
            {
                AtomicFile.WriteText(NotesOf(path), string.Concat(notes.Select(note => note + "\n")));
            }

            File.Move(Staged(path), path, overwrite: true);
            if (notes.Length == 0)
            {
                File.Delete(NotesOf(path));
            }
        }

        return published[..^1];
    }
}
