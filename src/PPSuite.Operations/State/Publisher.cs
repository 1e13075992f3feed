using System.Text.RegularExpressions;
using PPSuite.Engine.Products;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>
/// One run's products of one cycle. A job writes them under hidden names. They take their own only once the job has
/// ended, and only through the holder of the cycle's claim.
/// </summary>
/// <param name="suite">The suite.</param>
/// <param name="pipeline">Its products are published.</param>
/// <param name="cycle">Their reference time.</param>
/// <param name="owner">Tells one run's files from another's, in case a process that has lost its claim is still
/// writing.</param>
internal sealed partial class Publisher(Suite suite, Pipeline pipeline, DateTime cycle, string owner)
{
    private readonly IssuedRecord _record = new(suite, pipeline);
    private readonly ProductCopies _copies = new(suite, pipeline);

    /// <summary>Where it is set, the products are those of an update.</summary>
    public DateTime? Issue { get; init; }

    public ProductSpec[] Products =>
        field ??= [
            .. pipeline
                .Products.Select(product => product.IssuedAt(Issue).At(cycle, pipeline))
                .Select(product =>
                    product with
                    {
                        Copy = suite.Listen is null ? null : _copies.PathFor(product, cycle),
                    }
                ),
        ];

    /// <summary>What the archive keeps of the forecast.</summary>
    public ProductSpec Record => new(_record.PathOf(cycle, Issue)) { Percentiles = IssuedRecord.Percentiles };

    public static string Staged(string path, string owner) =>
        Path.Join(Path.GetDirectoryName(path), $".{Path.GetFileName(path)}.{owner}.staged");

    /// <summary>Removes what this run has staged.</summary>
    public void Clear() => Clear(name => name.Groups["owner"].Value == owner);

    /// <summary>Removes what any earlier run left. Only for the holder of the claim.</summary>
    public void ClearAll() => Clear(_ => true);

    /// <summary>Gives each staged product its name, and its notes theirs.</summary>
    /// <param name="unmade">Those that the job could not make. Any that cannot be moved is added.</param>
    /// <param name="hasGoneOut">True where an earlier version of the cycle was issued.</param>
    public Published[] Publish(List<UnmadeProduct> unmade, bool hasGoneOut)
    {
        if (Issue is null)
        {
            _record.Add(cycle, Staged(Record.Path, owner), hasGoneOut);
        }
        else if (!File.Exists(Record.Path))
        {
            File.Move(Staged(Record.Path, owner), Record.Path);
        }

        List<Published> published = [];
        foreach (ProductSpec product in Products.Where(each => !unmade.Exists(lost => lost.Path == each.Path)))
        {
            try
            {
                published.AddRange([.. product.Files.Select(file => Put(file.Path))]);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                unmade.Add(new(product.Path, error.Message));
            }
        }

        PublishCopies(unmade);
        return [.. published];
    }

    /// <summary>The second dot and the ending are those of a file that was still being written.</summary>
    [GeneratedRegex(@"^\.(?<name>.+?)(\.(?<owner>[0-9a-f]{8}))?\.staged(\.[0-9a-f-]+\.tmp)?$")]
    private static partial Regex StagedName();

    private void PublishCopies(List<UnmadeProduct> unmade)
    {
        try
        {
            foreach (
                ProductSpec product in Products.Where(each =>
                    each.Copy is not null && !unmade.Exists(lost => lost.Path == each.Path)
                )
            )
            {
                ProductCopies.Put(Staged(product.Copy!, owner), product.Copy!);
            }

            _copies.RemoveOld();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The forecast page then says that it cannot draw the product.
        }
    }

    private Published Put(string path)
    {
        void Move(string target) => WrittenPath.Move(Staged(target, owner), target);

        var published = new Published(path, Digests.OfFile(Staged(path, owner)));
        string notes = ProductNotes.PathBeside(path);
        ProductNotes.Commit(notes, File.Exists(Staged(notes, owner)) ? () => Move(notes) : null, () => Move(path));
        return published;
    }

    private void Clear(Func<Match, bool> isWanted)
    {
        IEnumerable<string> paths = Products
            .Append(Record)
            .SelectMany(product => product.Files, (_, file) => file.Path)
            .Concat(Products.Select(product => product.Copy).OfType<string>());
        foreach (IGrouping<string, string> folder in paths.GroupBy(path => Path.GetDirectoryName(path)!))
        {
            HashSet<string> names =
            [
                .. folder.SelectMany(
                    path => new[] { path, ProductNotes.PathBeside(path) },
                    (_, path) => Path.GetFileName(path).TrimStart('.')
                ),
            ];
            try
            {
                foreach (string path in Directory.GetFileSystemEntries(folder.Key, ".*.staged*"))
                {
                    Match name = StagedName().Match(Path.GetFileName(path));
                    if (names.Contains(name.Groups["name"].Value.TrimStart('.')) && isWanted(name))
                    {
                        WrittenPath.Delete(path);
                    }
                }
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                // The folder is not there yet, or its products say what is wrong with it.
            }
        }
    }
}
