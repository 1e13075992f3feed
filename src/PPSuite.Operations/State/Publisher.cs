using System.Text.RegularExpressions;
using PPSuite.Engine.Products;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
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

    /// <summary>
    /// <paramref name="owner"/> tells one run's files from another's, in case a process that has lost its claim is
    /// still writing.
    /// </summary>
    public static string Staged(string path, string owner) =>
        Path.Join(Path.GetDirectoryName(path), $".{Path.GetFileName(path)}.{owner}{StagedEnding}");

    /// <summary>A cycle's products, and last the archive's record of what was issued.</summary>
    public static ProductSpec[] Outputs(ForecastArchive archive, Pipeline pipeline, DateTime cycle) =>
        [
            .. pipeline.Products.Select(product => product.At(cycle)),
            new(archive.Issued(cycle)) { Percentiles = IssuedPercentiles },
        ];

    /// <summary>Removes what one run has staged.</summary>
    public static void Clear(IEnumerable<ProductSpec> outputs, string owner)
    {
        foreach (string staged in FilesOf(outputs).Select(path => Staged(path, owner)))
        {
            AtomicFile.RemoveLeftovers(staged);
            if (File.Exists(staged))
            {
                File.Delete(staged);
            }
        }
    }

    /// <summary>Removes what any earlier run left. Only for the holder of the claim.</summary>
    public static void ClearAll(IEnumerable<ProductSpec> outputs)
    {
        foreach (string path in FilesOf(outputs))
        {
            var folder = new DirectoryInfo(Path.GetDirectoryName(path)!);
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

    /// <summary>Gives each staged product its name, and its notes theirs.</summary>
    public static Published[] Publish(ProductSpec[] outputs, string owner)
    {
        void Put(string path) => File.Move(Staged(path, owner), path, overwrite: true);

        Published[] published =
        [
            .. outputs.Select(product => new Published(product.Path, Digests.OfFile(Staged(product.Path, owner)))),
        ];
        foreach (string path in published.Select(product => product.Path).Reverse())
        {
            string notes = ProductNotes.PathBeside(path);
            ProductNotes.Commit(notes, File.Exists(Staged(notes, owner)) ? () => Put(notes) : null, () => Put(path));
        }

        return published[..^1];
    }

    private static IEnumerable<string> FilesOf(IEnumerable<ProductSpec> outputs) =>
        outputs.SelectMany(product => new[] { product.Path, ProductNotes.PathBeside(product.Path) });
}
