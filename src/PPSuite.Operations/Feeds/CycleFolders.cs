using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;
using PPSuite.Operations.Basics;

namespace PPSuite.Operations.Feeds;

/// <summary>
/// Where a feed's cycles are kept. Downloads go to a hidden folder, so that no run sees a cycle that is still coming.
/// </summary>
internal sealed class CycleFolders(FetchOrder order, IReporter reporter, CancellationToken cancellation)
{
    /// <summary>It stands in a name in place of the settings, and has their length.</summary>
    private const string Unfilled = "unfilled";

    private static readonly TimeSpan LongestWaitForRest = TimeSpan.FromDays(7);

    /// <summary>Other stations or leads give another name.</summary>
    private string Settings =>
        field ??= Digests.Of([
            order.Sampling,
            .. order.Leads,
            .. order.Stations!.Stations.Select(station => $"{station.Id} {station.Position}"),
        ])[..Unfilled.Length];

    public string HiddenOf(DateTime cycle) => Path.Join(order.Folder, $".{order.Feed.Name}-{cycle:yyyyMMddHH}");

    /// <summary>Null unless the feed's grid needs such a file.</summary>
    public string? CoordinatesOf(DateTime cycle) =>
        order.Feed.Kind == FeedKind.Dwd ? Path.Join(HiddenOf(cycle), $"{order.Feed.Name}-coordinates.grib2") : null;

    public bool Has(DateTime cycle, Piece piece) =>
        File.Exists(Path.Join(HiddenOf(cycle), piece.FileName))
        || (order.Stations is null && File.Exists(Path.Join(order.FolderOf(cycle), piece.FileName)));

    public bool HasBegun(DateTime cycle) => HiddenFiles(cycle).Length > 0 || Directory.Exists(order.FolderOf(cycle));

    public bool IsShownWhole(DateTime cycle) =>
        order.Stations is null
            ? FetchPlan
                .For(order, cycle)
                .SelectMany(file => file.Pieces)
                .All(piece => File.Exists(Path.Join(order.FolderOf(cycle), piece.FileName)))
            : order.Variables.All(variable => File.Exists(ExtractOf(cycle, variable, Settings)));

    /// <summary>Puts what has come into the cycle's folder, whole or cut down to the stations.</summary>
    public void Show(DateTime cycle, bool isWhole)
    {
        if (HiddenFiles(cycle) is not [_, ..] files)
        {
            return;
        }

        Attribution.Leave(order.FolderOf(cycle), order.Feed.Attribution);
        if (order.Stations is null)
        {
            Directory.CreateDirectory(order.FolderOf(cycle));
            Array.ForEach(files, file =>
                File.Move(file, Path.Join(order.FolderOf(cycle), Path.GetFileName(file)), overwrite: true)
            );
        }
        else
        {
            KeepStations(cycle, files, isWhole);
        }

        if (isWhole || order.Stations is null)
        {
            Directory.Delete(HiddenOf(cycle), recursive: true);
        }
    }

    /// <summary>Deletes the whole fields of cycles whose rest never came.</summary>
    public void Sweep()
    {
        string[] hidden = Directory.Exists(order.Folder)
            ? Directory.GetDirectories(order.Folder, $".{order.Feed.Name}-??????????")
            : [];
        foreach (string folder in hidden)
        {
            if (DateTime.UtcNow - Directory.GetLastWriteTimeUtc(folder) > LongestWaitForRest)
            {
                Directory.Delete(folder, recursive: true);
            }
        }
    }

    private string[] HiddenFiles(DateTime cycle) =>
        Directory.Exists(HiddenOf(cycle)) ? Directory.GetFiles(HiddenOf(cycle), $"{order.Feed.Name}-*.grib2") : [];

    private string ExtractOf(DateTime cycle, string variable, string settings) =>
        Path.Join(order.FolderOf(cycle), $"{order.Feed.Name}-{FetchPlan.NameOf(variable)}-{settings}.nc");

    private void KeepStations(DateTime cycle, string[] files, bool isWhole)
    {
        using var shared = new SharedFiles();
        foreach (string variable in order.Variables)
        {
            string unfilled = ExtractOf(cycle, variable, Unfilled);
            string filled = ExtractOf(cycle, variable, Settings);
            if (File.Exists(filled))
            {
                continue;
            }

            var options = new ReadOptions(isWhole ? reporter : WarningsOnly.Silent)
            {
                Coordinates = CoordinatesOf(cycle),
            };
            var request = new ForecastRequest([.. files.Where(file => file != options.Coordinates)], variable, options)
            {
                Target = order.Stations,
                Sampling = order.Sampling,
                Leads = isWhole ? order.Leads : null,
                Shared = shared,
            };
            try
            {
                using ForecastSource source = ForecastSource.Open(request);
                new Extractor(new WarningsOnly(reporter), cancellation).Extract(
                    source,
                    variable: 0,
                    source.Leads,
                    unfilled
                );
            }
            catch (InputException error) when (!isWhole)
            {
                reporter.Info($"Too little of {variable} has come yet: {error.Message}");
                continue;
            }

            // One for other settings would be read as a second forecast of the same time.
            string anySettings = Path.GetFileName(ExtractOf(cycle, variable, new('?', Unfilled.Length)));
            foreach (string other in Directory.GetFiles(order.FolderOf(cycle), anySettings).Except([unfilled]))
            {
                File.Delete(other);
            }

            if (isWhole)
            {
                File.Move(unfilled, filled);
            }
        }
    }
}
