using PPSuite.Engine.Blends;
using PPSuite.Engine.Models;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Containers;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Files;
using PPSuite.Formats.Metar;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Transcripts;
using PPSuite.Formats.Zarr;

namespace PPSuite.Engine.Inspection;

/// <summary>Describes any file that PPSuite reads.</summary>
internal static class Inspector
{
    private const int MostOptionsNamed = 40;

    public static FileSummary Inspect(string path, ReadOptions options)
    {
        if (path.EndsWith(".ppm", StringComparison.Ordinal))
        {
            return OfModel(path);
        }

        using InputFile file = InputFile.Open(path);
        return file.Format switch
        {
            FileFormat.Grib => OfFields(file, "GRIB", options),
            FileFormat.NetCdf when !HasRecords(file, options) => OfFields(file, "NetCDF", options),
            _ when ZarrStore.Fits(file) => OfFields(file, "Zarr", options),
            _ when TableSources.Fits(file) => OfTableOrText(file, options),
            FileFormat.Archive => OfArchive(file, options),
            _ => OfObservations(file, options),
        };
    }

    private static FileSummary OfModel(string path)
    {
        ModelFile file = ModelFile.Load(path);
        Manifest model = file.Manifest;
        VariableSummary Summarise(ModelInput input) =>
            new(
                input.Selector,
                input == model.Variable ? "the variable" : "a predictor",
                input.Quantity.Units,
                model.Training.Cases,
                Times: [model.Training.From, model.Training.To],
                LeadHours: [.. model.LeadHours],
                Members: [],
                Grids: [1]
            );
        string options = Text.Some(model.Options.Select(option => $"{option.Key}={option.Value}"), MostOptionsNamed);
        return new(
            path,
            "model",
            $"{model.Method}, trained on {Text.Count(model.Training.Cases, "case")}",
            [model.Domain.Description],
            [.. model.Inputs().Select(Summarise)],
            [$"Options: {options}."]
        )
        {
            Blends = BlendWeights.Of(file),
        };
    }

    private static bool HasRecords(InputFile file, ReadOptions options) =>
        NcRecords.Of(file, options.Variables) is not null;

    /// <summary>It holds forecasts if any of its members does.</summary>
    private static FileSummary OfArchive(InputFile file, ReadOptions options)
    {
        try
        {
            return OfFields(file, "archive of forecasts", options);
        }
        catch (InputException error) when (error.InnerException is UnknownFormatException)
        {
            return OfObservations(InputFile.Open(file.Name), options);
        }
    }

    private static FileSummary OfTableOrText(InputFile file, ReadOptions options)
    {
        ITableSource text = TableSources.Of(file, options);
        if (ForecastTable.Find(text, options) is not null || VerifText.Open(text, options) is not null)
        {
            return OfFields(file, "forecast table", options);
        }

        bool hasReports = ObservationTableReader.Open(text, options) is { HasOnlyPeriods: false };
        if (!hasReports && StationTable.TryRead(text, options) is { } stations)
        {
            return new(
                file.Name,
                "station list",
                Text.Count(stations.Count, "station"),
                [stations.Description],
                [],
                []
            );
        }

        return OfObservations(file, options);
    }

    private static FileSummary OfFields(InputFile file, string format, ReadOptions options)
    {
        using var catalog = new FieldCatalog(options with { WantsDetails = true });
        catalog.Add(file);
        return new FieldInspector(catalog).Summarise(file.Name, format) with { Dialect = catalog.Dialect };
    }

    private static FileSummary OfObservations(InputFile file, ReadOptions options)
    {
        // What only an option can settle does not stop a description: an undated file of METARs, or a column with no
        // units.
        List<string> notes = [];
        using var observations = new ObservationFiles(options with { Doubts = notes, WantsDetails = true });
        string format = observations.Add(file);
        StationReports reports = observations.Reports;
        bool isDated = !notes.Contains(ReportDates.Undated);

        List<VariableSummary> variables = [];
        foreach ((string name, string units) in reports.Columns)
        {
            DateTime[] times = [.. reports.Series(name).SelectMany(series => series.Times)];
            string title = options.Variables.Parse(name)?.Variable.Title ?? "";
            if (times.Length > 0)
            {
                variables.Add(
                    new(name, title, units, times.Length, isDated ? [.. times.Distinct()] : [], [], [], Grids: [1])
                );
            }
        }

        if (observations.UnusedColumns is { } unused)
        {
            notes.Add(unused);
        }

        return new(
            file.Name,
            format,
            Text.Count(reports.Count, "report"),
            reports.Count > 0 ? [reports.Stations.Description] : [],
            variables,
            notes
        )
        {
            Columns = [.. reports.Readings.Distinct()],
            Dialect = observations.Dialect,
        };
    }
}
