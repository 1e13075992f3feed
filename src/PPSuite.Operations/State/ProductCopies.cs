using PPSuite.Engine.Products;
using PPSuite.Formats.Catalog;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>
/// The numbers of the newest cycles' products, for the forecast page. Only a product that cannot itself be read back
/// whole has a copy.
/// </summary>
internal sealed class ProductCopies(Suite suite, Pipeline pipeline)
{
    public const int CyclesKept = 12;

    private const int DigitsOfDigest = 16;

    private readonly string _folder = Path.Join(suite.CacheOf(pipeline), "shown");

    /// <summary>Null for a product that needs none.</summary>
    public string? PathFor(ProductSpec product, DateTime cycle)
    {
        bool isPlain = product is { StationFiles: [], Regions: null, Radius: null };
        bool isReadBack =
            ProductFile.IsNetCdf(product.Path) || (ProductFile.IsGrib(product.Path) && product.Events.Count == 0);

        // The page explains a copy by the product's radius and warnings, so an edit of those leaves older copies
        // behind.
        IEnumerable<string> rules = (product.Warnings?.Rules ?? []).Select(rule =>
            $"{rule.Level} {rule.Event.Source} {rule.LeastProbability}"
        );
        string digest = Digests.Of([new SuitePaths(suite).Stored(product.Path), product.Radius, .. rules])[
            ..DigitsOfDigest
        ];
        return isPlain && isReadBack ? null : Path.Join(_folder, $"{ForecastArchive.Name(cycle)}.{digest}.nc");
    }

    /// <summary>
    /// Gives a staged copy its name. With none staged, an earlier one would no longer be the product's.
    /// </summary>
    public static void Put(string staged, string path)
    {
        if (File.Exists(staged))
        {
            File.Move(staged, path, overwrite: true);
        }
        else if (File.Exists(path))
        {
            File.Delete(path);
        }
    }

    public void RemoveOld()
    {
        IEnumerable<string> old = (Directory.Exists(_folder) ? Directory.GetFiles(_folder, "*.nc") : [])
            .GroupBy(path => Path.GetFileName(path).Split('.')[0])
            .OrderByDescending(cycle => cycle.Key, StringComparer.Ordinal)
            .Skip(CyclesKept)
            .SelectMany(cycle => cycle);
        foreach (string path in old)
        {
            File.Delete(path);
        }
    }
}
