using PPSuite.Formats.Bufr;
using PPSuite.Formats.Containers;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Metar;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Transcripts;
using PPSuite.Formats.Zarr;

namespace PPSuite.Formats.Catalog;

/// <summary>
/// Observations from any mix of files: reports from text and BUFR, and fields from GRIB, NetCDF and Zarr.
/// </summary>
internal sealed class ObservationFiles(ReadOptions options) : IDisposable
{
    private const int MostColumnsNamed = 40;

    public StationReports Reports { get; } = new();

    public FieldCatalog Fields { get; } = new(options);
    public List<string> Files { get; } = [];

    /// <summary>How the last table is written, where the options want details.</summary>
    public DialectPart[] Dialect { get; private set; } = [];

    /// <summary>With <paramref name="wanted"/>, tables are read only for those variables.</summary>
    public static ObservationFiles Open(
        IEnumerable<string> patterns,
        ReadOptions options,
        IReadOnlyList<string>? wanted = null
    )
    {
        var files = new ObservationFiles(options);
        try
        {
            foreach (string name in patterns.Where(options.InMemory.ContainsKey))
            {
                files.Files.Add(name);
                files.ReadTableOrText((ITableSource)options.InMemory[name], wanted);
            }

            foreach (string path in InputPaths.Expand(patterns.Except(options.InMemory.Keys)))
            {
                files.Add(path, wanted);
            }
        }
        catch
        {
            files.Dispose();
            throw;
        }

        if (wanted is null && files.UnusedColumns is { } note)
        {
            options.Reporter.Warn(note);
        }

        return files;
    }

    /// <summary>Null where there are none.</summary>
    public string? UnusedColumns =>
        Reports.Unused.Count == 0
            ? null
            : "Columns that were not used, which --column V=HEADER can name: "
                + $"{Text.Some(Reports.Unused, MostColumnsNamed)}.";

    /// <summary>Takes over the file.</summary>
    /// <returns>What kind of file it is.</returns>
    public string Add(InputFile file, IReadOnlyList<string>? wanted = null)
    {
        Files.Add(file.Name);
        return Read(file, wanted);
    }

    public void Dispose() => Fields.Dispose();

    private void Add(string path, IReadOnlyList<string>? wanted)
    {
        byte[] Parse()
        {
            using ObservationFiles alone = Open([path], options with { ReportStore = null }, wanted);
            return PackedReports.Pack(alone.Reports);
        }

        if (options.ReportStore?.Recall(path, wanted, Parse) is { } packed)
        {
            Files.Add(path);
            PackedReports.Unpack(packed, Reports);
        }
        else
        {
            Add(InputFile.Open(path), wanted);
        }
    }

    private string Read(InputFile file, IReadOnlyList<string>? wanted)
    {
        Sheet? records = file.Format == FileFormat.NetCdf ? NcRecords.Of(file, options.Variables) : null;
        if (records is null && (file.Format is FileFormat.Grib or FileFormat.NetCdf || ZarrStore.Fits(file)))
        {
            Fields.Add(file);
            return "fields";
        }

        using (file)
        {
            switch (file.Format)
            {
                case FileFormat.Bufr:
                    new SynopReader(Reports, options).Read(file);
                    return "SYNOP in BUFR";
                case FileFormat.Archive:
                    ReadArchive(file, wanted);
                    return "archive of observations";
                default:
                    return ReadTableOrText(records ?? TableSources.Of(file, options), wanted);
            }
        }
    }

    private string ReadTableOrText(ITableSource source, IReadOnlyList<string>? wanted)
    {
        var text = source as TextFile;
        Sheet? transcript = (text is null ? null : Transcript.Of(text))
            ?? VerifText.Open(source, options)?.Observations();
        ObservationTableReader? table = ObservationTableReader.Open(transcript ?? source, options);
        bool hasOwnHeader = table is not null && transcript is null;
        if (
            !hasOwnHeader
            && text is { EndsWithinLine: true }
            && text.Lines().Last().TrimEnd() is [.., not ('=' or '\u0003')]
        )
        {
            options.Reporter.Warn(CutRows.Doubt(text.Name));
        }

        if (table is not null)
        {
            table.Read(Reports, wanted);
            Dialect = options.WantsDetails ? [.. table.Dialect.Describe()] : [];
            return table.Producer is { } producer ? $"observation table of {producer}" : "observation table";
        }

        if (text is null)
        {
            throw new InputException(
                $"{source.Name}: it has no header with a time. A table needs columns such as station, time and "
                    + "'t2m [degC]'; --column time=HEADER names others.",
                new UnknownFormatException()
            );
        }

        if (SynopText.Fits(text))
        {
            new SynopText(text, options).Read(Reports);
            return "SYNOP text";
        }

        new MetarReader(text, options).Read(Reports);
        return "METAR text";
    }

    /// <summary>Files of metadata beside the data may say where its stations are, and in which zone.</summary>
    private void ReadArchive(InputFile archive, IReadOnlyList<string>? wanted)
    {
        List<Station> described = [];
        Archives.ReadEach(archive, options.Reporter, member =>
        {
            described.AddRange(ArchiveMetadata.Read(member, options));
            Read(member, wanted);
        });
        StationSet observed = Reports.Stations;
        foreach (Station station in described.Where(station => observed.IndexOf(station) >= 0))
        {
            Reports.Place(station with { Id = observed.Stations[observed.IndexOf(station)].Id });
        }
    }
}
