using System.Globalization;

namespace PPSuite.Operations;

/// <summary>
/// The observations of a pipeline's variable: a table for each day, or a NetCDF file for each analysis. Files are taken in as they appear
/// or change, oldest first, and a later value replaces an earlier one unless that was a correction.
/// </summary>
internal sealed class ObservationArchive(Suite suite, Pipeline pipeline, Ledger ledger)
{
    private readonly string _folder = Path.Join(suite.State, "archive", pipeline.Name, "observations");

    /// <summary>The files of the days from one time to another.</summary>
    public string[] Files(DateTime from, DateTime to) => !Directory.Exists(_folder) ? [] : [.. Directory.GetFiles(_folder)
        .Where(path => Path.GetFileName(path) is { Length: > 8 } name && Instants.Parse(name[..8])?.Time is { } day && day >= from.Date && day <= to).Order(StringComparer.Ordinal)];

    /// <summary>Null where there are none.</summary>
    public ObservationRequest? Request(DateTime from, DateTime to, IReporter reporter) => Files(from.AddHours(-3), to.AddHours(3)) is not { Length: > 0 } files ? null
        : new(files, new(reporter) { Variables = suite.Variables }) { Tolerance = pipeline.Observations?.Tolerance };

    /// <summary>Changes with any observation of the period, and with no later one.</summary>
    public string Digest(DateTime from, DateTime to) => FileStamp.Digest(Files(from, to).Select(path => !path.EndsWith(".csv", StringComparison.Ordinal)
        ? Instants.Parse(Path.GetFileName(path)[..12])?.Time > to ? null : Published.Checksum(path)
        : !Path.GetFileName(path).StartsWith($"{to:yyyyMMdd}", StringComparison.Ordinal) ? Published.Checksum(path)
        : string.Concat(ReadDay(path).Where(row => string.CompareOrdinal(row.Key.Time, Text.Time(to)) <= 0))).Where(part => part is { Length: > 0 }));

    /// <summary>The user's files for a period that have not been taken in as they now are.</summary>
    public (FileStamp File, DateHint? Date)[] Changed(DateTime from, DateTime to)
    {
        Dictionary<string, string> taken = pipeline.Observations is null ? [] : ledger.Facts(pipeline.Name, "observed");
        return [.. (pipeline.Observations?.Paths ?? []).SelectMany(path => path.Within(from, to)).SelectMany(slot => FileStamp.Of(InputPaths.Match(slot.Pattern)).Select(file => (File: file, slot.Date)))
            .DistinctBy(each => each.File).Where(each => taken.GetValueOrDefault(each.File.Path) != Taken(each.File)).OrderBy(each => each.File.Modified).ThenBy(each => each.File.Path, StringComparer.Ordinal)];
    }

    /// <summary>A file that cannot be read is a problem for <c>status</c>, and does not stop the others.</summary>
    public void Update(DateTime from, DateTime to, IReporter reporter, CancellationToken cancellation)
    {
        using Claim? claim = Changed(from, to).Length == 0 ? null : ledger.AwaitClaim(pipeline.Name, "observations", cancellation);
        StationSet? stations = claim is null || pipeline.Stations is null ? null : StationTable.Read(pipeline.Stations, new(reporter));
        foreach ((FileStamp file, DateHint? date) in claim is null ? [] : Changed(from, to))
        {
            cancellation.ThrowIfCancellationRequested();
            string? problem = null;
            try
            {
                Take(file, pipeline.Observations!.Options with { Reporter = reporter, Date = date, Variable = pipeline.Variable }, stations);
            }
            catch (InputException error)
            {
                reporter.Warn(problem = $"Observations were not archived. {error.Message}");
            }

            ledger.SetProblem(pipeline.Name, file.Path, problem);
            ledger.Set(pipeline.Name, "observed", file.Path, Taken(file));
        }
    }

    private static SortedDictionary<(string Time, string Station), (string Value, int Revision)> ReadDay(string path) => new(
        (File.Exists(path) ? File.ReadLines(path).Skip(1) : []).Select(line => line.Split(',')).ToDictionary(
            cells => (cells[^3], string.Join(',', cells[..^3])), cells => (cells[^2], int.Parse(cells[^1], CultureInfo.InvariantCulture))));

    private static void Merge(string path, string header, IEnumerable<(string Station, DateTime Time, float Value, int Revision)> reports)
    {
        var rows = ReadDay(path);
        foreach (var same in reports.GroupBy(report => (Text.Time(report.Time), Csv.Cell(report.Station.ReplaceLineEndings(" ")))).Where(same => same.First().Revision >= rows.GetValueOrDefault(same.Key).Revision))
        {
            // Where one file contradicts itself, neither value can be trusted.
            rows[same.Key] = (same.Max(report => report.Value) - same.Min(report => report.Value) > 0.004 * Math.Abs(same.First().Value) ? "" : Csv.Number(same.First().Value), same.First().Revision);
        }

        AtomicFile.RemoveLeftovers(path);
        AtomicFile.WriteText(path, string.Concat(rows.Select(row => $"{row.Key.Station},{row.Key.Time},{row.Value.Value},{row.Value.Revision}\n").Prepend($"station,time,{header},revision\n")));
    }

    /// <summary>Other settings may read the same file differently.</summary>
    private string Taken(FileStamp file) => pipeline.Observations!.Options is var options ? FileStamp.Digest(file, pipeline.Variable, string.Concat(options.Units.Concat(options.Columns)), options.StationId,
        options.TimeZone?.Id, options.DayFirst, options.DecimalMark, options.Encoding, pipeline.Stations is null ? null : File.GetLastWriteTimeUtc(pipeline.Stations).Ticks) : "";

    private void Take(FileStamp file, ReadOptions options, StationSet? stations)
    {
        // A feed makes its file before it has anything to say.
        if (file.Bytes == 0)
        {
            return;
        }

        Variable? variable = suite.Variables.Parse(pipeline.Variable)?.Variable;
        bool IsWanted(string name) => name == pipeline.Variable || (variable is { Statistic: not Statistic.Instant } && suite.Variables.Parse(name)?.Variable == variable);
        using ObservationFiles files = ObservationFiles.Open([file.Path], options, IsWanted);
        if (new FieldSelector(files.Fields, asObservations: true).TrySelect(pipeline.Variable) is { Geometries: [not StationSet, ..] } analyses)
        {
            TakeAnalyses(analyses);
            return;
        }

        StationReports.AddFields(files);
        (Reports reports, IReadOnlyList<Station> observed) = (files.Reports, files.Reports.Stations.Stations);
        Dictionary<(int, DateTime), int> revisions = reports.Revisions();
        if (reports.Count > 0 && !reports.Columns.Any(column => IsWanted(column.Name)))
        {
            throw new InputException($"{file.Path}: there are no observations of {pipeline.Variable}. Found: {Text.Some(reports.Seen)}. Name its header under observations.columns.");
        }

        foreach ((string name, string units) in reports.Columns.Where(column => IsWanted(column.Name)))
        {
            foreach (var day in reports.Series(name).Index().Where(each => stations is null || stations.IndexOf(observed[each.Index]) >= 0)
                .SelectMany(each => each.Item.Times.Zip(each.Item.Values, (time, value) => (observed[each.Index].Id, Time: time, value, revisions.GetValueOrDefault((each.Index, time))))).GroupBy(report => report.Time.Date))
            {
                Merge(Path.Join(_folder, $"{day.Key:yyyyMMdd}.{name}.csv"), Csv.Cell($"{name} [{units}]"), day);
            }
        }
    }

    private void TakeAnalyses(FieldSeries analyses)
    {
        foreach (Field field in Observed.ByValidTime(analyses).Select(time => time.First()))
        {
            (var values, string path) = (new float[field.Geometry.Count], Path.Join(_folder, $"{field.Time.Valid:yyyyMMddHHmm}.{analyses.Quantity.Name}.nc"));
            field.Read(0, null, values);
            AtomicFile.RemoveLeftovers(path);
            using var file = new ProductFile(path, new()
            {
                Name = analyses.Quantity.Name,
                Units = analyses.Quantity.Units,
                Type = field.Type with { Variable = analyses.Name?.Variable },
                Geometry = field.Geometry,
                Cycles = [field.Time.Valid!.Value - field.Time.Lead],
                Leads = [field.Time.Lead],
                Windows = [field.Time.Window],
                Parts = [new(Role.Member, [0])],
            });
            file.Writer.Write(0, 0, [values]);
            file.Writer.Finish();
            file.Commit();
        }
    }
}
