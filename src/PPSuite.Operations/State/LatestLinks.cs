using PPSuite.Engine.Products;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>
/// The links that lead to the newest cycle of a pipeline's products. An older cycle never moves one back.
/// </summary>
internal sealed class LatestLinks(Pipeline pipeline, Ledger ledger)
{
    /// <returns>The links that could not be moved.</returns>
    public List<UnmadeProduct> MoveTo(DateTime cycle, DateTime? issue, Published[] published)
    {
        List<UnmadeProduct> unmade = [];
        HashSet<string> made = [.. published.Select(product => product.Path)];
        foreach (Product product in pipeline.Products.Where(each => each.Latest is not null))
        {
            using Claim claim = ledger.AwaitClaim(pipeline.Name, "latest", default);
            string name = product.Latest!.Pattern;
            Dictionary<string, string> links = product.IssuedAt(issue).LinksAt(cycle, pipeline);
            DateTime? newest = Instants.Parse(ledger.Fact(pipeline.Name, FactKinds.Latest, name) ?? "")?.Time;
            if (newest > cycle || !links.Keys.All(made.Contains))
            {
                continue;
            }

            ledger.Set(pipeline.Name, FactKinds.Latest, name, Text.Time(cycle));
            try
            {
                foreach ((string file, string link) in links)
                {
                    MoveWithNotes(link, file);
                }
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                unmade.Add(new(product.Latest.At(cycle), error.Message));
            }
        }

        return unmade;
    }

    private static void MoveWithNotes(string link, string file)
    {
        string notes = ProductNotes.PathBeside(file);
        string linkToNotes = ProductNotes.PathBeside(link);
        if (Path.Exists(link) && new FileInfo(link).LinkTarget is null)
        {
            throw new IOException("Something is there that is not a link. Move it away, or name another `latest`.");
        }

        ProductNotes.Commit(linkToNotes, File.Exists(notes) ? () => Move(linkToNotes, notes) : null, () =>
            Move(link, file)
        );
    }

    /// <summary>A new link takes the old one's name, so that a reader always finds one.</summary>
    private static void Move(string link, string file)
    {
        string folder = Directory.CreateDirectory(Path.GetDirectoryName(link)!).FullName;
        string hidden = Path.Join(folder, $".{Path.GetFileName(link)}.link");
        File.Delete(hidden);
        File.CreateSymbolicLink(hidden, Path.GetRelativePath(folder, file));
        WrittenPath.MoveLink(hidden, link);
    }
}
