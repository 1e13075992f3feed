using PPSuite.Formats.Containers;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Catalog;

/// <summary>What the other files of an archive say of its observations.</summary>
internal static class ArchiveMetadata
{
    /// <summary>Larger files are data.</summary>
    private const int MostBytes = 1 << 20;

    /// <summary>Warns where a member speaks of another zone than UTC, as DWD's do of their early years.</summary>
    /// <returns>The stations that it lists.</returns>
    public static IReadOnlyList<Station> Read(InputFile member, ReadOptions options)
    {
        if (member.Format == FileFormat.Sheet)
        {
            ITableSource sheet = TableSources.Of(member, options);
            bool isData = ObservationTableReader.Open(sheet, options) is not null;
            return isData ? [] : StationTable.TryRead(sheet, options with { AreHints = true })?.Stations ?? [];
        }

        if (member.Format != FileFormat.Text || new FileInfo(member.Path).Length > MostBytes)
        {
            return [];
        }

        var text = new TextFile(member, options);
        try
        {
            if (ObservationTableReader.Open(text, options) is not null)
            {
                return [];
            }

            bool isPage = member.Name.EndsWith(".html", StringComparison.OrdinalIgnoreCase);
            (int index, string? line) = text.Lines()
                .Index()
                .FirstOrDefault(each => ZoneText.In(each.Item) is { IsAbbreviation: true });
            if (line is not null && !isPage && options.TimeZone is null)
            {
                options.Reporter.Warn(
                    $"{member.Name}, line {index + 1}, speaks of another zone than UTC, in which the data is read. "
                        + "If that holds for the period that you use, pass --time-zone."
                );
            }

            return StationTable.TryRead(text, options with { AreHints = true })?.Stations ?? [];
        }
        catch (InputException error) when (error.InnerException is not UnknownFormatException)
        {
            options.Reporter.Warn($"{error.Message} It is not used.");
            return [];
        }
    }
}
