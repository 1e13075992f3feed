using PPSuite.Formats.Bufr;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Files;
using PPSuite.Formats.Metar;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Catalog;

/// <summary>Observations from any mix of files: reports from text and BUFR, and fields from GRIB and NetCDF.</summary>
internal sealed class ObservationFiles(ReadOptions options) : IDisposable
{
    public StationReports Reports { get; } = new();

    public FieldCatalog Fields { get; } = new(options);

    public List<string> Files { get; } = [];

    /// <summary>With <paramref name="wanted"/>, tables are read only for the variables that pass.</summary>
    public static ObservationFiles Open(
        IEnumerable<string> patterns,
        ReadOptions options,
        Func<string, bool>? wanted = null
    )
    {
        var files = new ObservationFiles(options);
        try
        {
            foreach (string path in InputPaths.Expand(patterns))
            {
                files.Add(InputFile.Open(path), wanted);
            }

            return files;
        }
        catch
        {
            files.Dispose();
            throw;
        }
    }

    /// <summary>Takes over the file.</summary>
    /// <returns>What kind of file it is.</returns>
    public string Add(InputFile file, Func<string, bool>? wanted = null)
    {
        Files.Add(file.Name);
        if (file.Format is FileFormat.Grib or FileFormat.NetCdf)
        {
            Fields.Add(file);
            return "fields";
        }

        using (file)
        {
            if (file.Format == FileFormat.Bufr)
            {
                new SynopReader(Reports, options).Read(file);
                return "SYNOP in BUFR";
            }

            var text = new TextFile(file, options);
            if (ObservationTableReader.Open(text, options) is { } table)
            {
                table.Read(Reports, wanted);
                return "observation table";
            }

            new MetarReader(text, options).Read(Reports);
            return "METAR text";
        }
    }

    public void Dispose() => Fields.Dispose();
}
