using System.Text.RegularExpressions;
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
    private const string StagedEnding = ".staged";

    private static readonly double[] IssuedPercentiles = [.. Enumerable.Range(0, 20).Select(i => 2.5 + 5 * i)];

    /// <paramref name="owner"/> tells one run's files from another's, in case a process that has lost its claim is
    /// still writing.
    public static string Staged(string path, string owner) =>
        Path.Join(Path.GetDirectoryName(path), $".{Path.GetFileName(path)}.{owner}{StagedEnding}");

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

    /// <summary>Removes what one run has staged.</summary>
    public static void Clear(IEnumerable<Product> outputs, string owner)
    {
        foreach (string staged in outputs.Select(product => Staged(product.Request.Path, owner)))
        {
            AtomicFile.RemoveLeftovers(staged);
            if (File.Exists(staged))
            {
                File.Delete(staged);
            }
        }
    }

    /// <summary>Removes what any earlier run left. Only for the holder of the claim.</summary>
    public static void ClearAll(IEnumerable<Product> outputs)
    {
        foreach (string path in outputs.Select(product => product.Request.Path))
        {
            var folder = new DirectoryInfo(Path.GetDirectoryName(path)!);
            AtomicFile.RemoveLeftovers(NotesOf(path));
            foreach (FileInfo file in folder.Exists ? folder.GetFiles($".*{StagedEnding}*") : [])
            {
                // The second form is that of a file that was still being written.
                string name = Regex.Escape(Path.GetFileName(path));
                if (Regex.IsMatch(file.Name, $@"^\.\.?{name}(\.[0-9a-f]+)?\{StagedEnding}(\.[0-9a-f-]+\.tmp)?$"))
                {
                    file.Delete();
                }
            }
        }
    }

    /// <summary>
    /// GRIB2 and CSV have no place for text, so their notes go in a file beside them. It is there before the product
    /// is.
    /// </summary>
    public static Published[] Publish(Product[] outputs, string owner, string[] notes)
    {
        Published[] published =
        [
            .. outputs.Select(product => new Published(
                product.Request.Path,
                Digests.OfFile(Staged(product.Request.Path, owner))
            )),
        ];
        foreach (string path in published.Select(product => product.Path).Reverse())
        {
            bool needsNotesFile =
                notes.Length > 0
                && Path.GetExtension(path).ToLowerInvariant() is not (".nc" or ".nc4" or ".svg" or ".html");
            if (needsNotesFile)
            {
                AtomicFile.WriteText(NotesOf(path), string.Concat(notes.Select(note => note + "\n")));
            }

            File.Move(Staged(path, owner), path, overwrite: true);
            if (notes.Length == 0)
            {
                File.Delete(NotesOf(path));
            }
        }

        return published[..^1];
    }
}
