using PPSuite.Formats.Containers;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// A row of a station list. <c>Recency</c> orders the rows of a list that keeps history, and is null in one that does
/// not.
/// </summary>
internal sealed record StationEntry(Station Station, int Line, string? Recency);

/// <summary>Station lists: tables with a position, and the layouts of NOAA, GEMPAK and IMPROVER.</summary>
internal static class StationTable
{
    // Rows of one station that lie closer than this differ only by rounding.
    private const double SamePlaceMetres = 1000;

    public static StationSet Read(string path, ReadOptions options)
    {
        using InputFile input = InputFile.Open(InputPaths.Expand([path])[0]);
        StationSet? stations = input.Format == FileFormat.Archive ? FirstIn(input, options) : TryRead(input, options);
        return stations
            ?? throw new InputException(
                $"{path}: this is not a station list, which needs the columns station, latitude and longitude. "
                    + "Name other headers with --column latitude=HEADER."
            );
    }

    public static StationSet? TryRead(ITableSource file, ReadOptions options)
    {
        List<StationEntry>? entries = file is TextFile text
            ? JsonStations.Read(text)
                ?? StationColumns.Open(text, options)?.Entries()
                ?? GempakTable.Read(text)
                ?? HeaderlessStations.Read(text)
            : StationColumns.Open(file, options)?.Entries();
        if (entries is null)
        {
            return null;
        }

        string[] unplaced = [.. entries.Where(entry => !HasPosition(entry)).Select(entry => entry.Station.Id)];
        if (unplaced.Length > 0)
        {
            options.Reporter.Warn($"{file.Name}: left out for want of a position: {Text.Some(unplaced)}.");
        }

        IGrouping<string, StationEntry>[] byId = [.. entries.Where(HasPosition).GroupBy(entry => entry.Station.Id)];
        if (byId.Length == 0)
        {
            throw new InputException($"{file.Name}: it lists no station with a position. Add a row for each.");
        }

        ReportMoves([.. byId.Where(HasMoved)], file, options.Reporter);
        return new([.. byId.Select(rows => rows.MaxBy(entry => entry.Recency ?? "", StringComparer.Ordinal)!.Station)]);
    }

    public static (double[]? Latitudes, double[]? Longitudes) ReadPositions(ITableSource file, ReadOptions options) =>
        StationColumns.Open(file, options) is { } columns ? (columns.Latitudes(), columns.Longitudes()) : (null, null);

    /// <summary>Archives write 0, 0 for a position that they do not know.</summary>
    private static bool HasPosition(StationEntry entry) =>
        double.IsFinite(entry.Station.Latitude + entry.Station.Longitude) && entry.Station.Position != default;

    private static bool HasMoved(IEnumerable<StationEntry> rows)
    {
        Position first = rows.First().Station.Position;
        return rows.Any(entry => entry.Station.Position.ChordTo(first) * Earth.MeanRadius > SamePlaceMetres);
    }

    /// <summary>Only a list that keeps history may have one id at several positions.</summary>
    private static void ReportMoves(IGrouping<string, StationEntry>[] moved, ITableSource file, IReporter reporter)
    {
        if (moved.FirstOrDefault(rows => rows.First().Recency is null) is { } clash)
        {
            throw new InputException(
                $"{file.Name}, lines {Text.Some(clash.Select(entry => entry.Line))}: "
                    + $"station {Text.Quote(clash.Key)} is listed at different positions. Keep one row for it."
            );
        }

        if (moved.Length > 0)
        {
            reporter.Warn(
                $"{file.Name}: some ids were used at several positions, and the latest is taken: "
                    + $"{Text.Some(moved.Select(rows => rows.Key))}."
            );
        }
    }

    private static StationSet? TryRead(InputFile input, ReadOptions options)
    {
        ReadOptions own = options with { AreHints = true };
        return TableSources.Fits(input) ? TryRead(TableSources.Of(input, own), own) : null;
    }

    private static StationSet? FirstIn(InputFile archive, ReadOptions options)
    {
        foreach (InputFile member in Archives.Members(archive))
        {
            using (member)
            {
                if (TryRead(member, options) is { } stations)
                {
                    return stations;
                }
            }
        }

        return null;
    }
}
