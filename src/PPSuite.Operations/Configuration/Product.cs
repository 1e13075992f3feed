using PPSuite.Engine.Products;
using PPSuite.Engine.Support;

namespace PPSuite.Operations.Configuration;

/// <summary>The path of <c>Spec</c> is the template's text, which shows its format.</summary>
internal sealed record Product(PathTemplate Path, ProductSpec Spec)
{
    /// <summary>All the files of a product are open at once.</summary>
    public const int MostStationFiles = 500;

    /// <summary>A link that moves to the newest cycle's file.</summary>
    public PathTemplate? Latest { get; init; }

    public bool OnGrid => Spec.Points.OnGrid;

    public Product IssuedAt(DateTime? issue) => this with { Path = Path.IssuedAt(issue) };

    public ProductSpec At(DateTime cycle, Pipeline pipeline) =>
        Spec with
        {
            Path = Path.At(cycle),
            StationFiles = [.. StationsOfFiles(pipeline).Select(id => (id, Path.For(id).At(cycle)))],
        };

    /// <summary>The links that a cycle's files are to have, by file.</summary>
    public Dictionary<string, string> LinksAt(DateTime cycle, Pipeline pipeline)
    {
        if (Latest is null)
        {
            return [];
        }

        string[] stations = Path.HasStation ? StationsOfFiles(pipeline) : [""];
        return stations.ToDictionary(id => Path.For(id).At(cycle), id => Latest.For(id).At(cycle));
    }

    private string[] StationsOfFiles(Pipeline pipeline)
    {
        if (!Path.HasStation)
        {
            return [];
        }

        IEnumerable<string> named =
            Spec.Stations.Count > 0
                ? Spec.Stations
                : pipeline.ReadStations(WarningsOnly.Silent)?.Stations.Select(station => station.Id) ?? [];
        string[] ids = [.. named.Distinct()];
        if (ids.Length > MostStationFiles)
        {
            throw new InputException(
                $"{Path.Pattern} would be {ids.Length} files, and a product may be {MostStationFiles}. "
                    + "Name fewer under its `stations`, or write one file."
            );
        }

        return ids;
    }
}
