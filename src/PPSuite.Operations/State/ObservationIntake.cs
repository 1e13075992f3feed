using PPSuite.Engine.Alignment;
using PPSuite.Engine.Training;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Metar;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Products;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;
using PPSuite.Operations.Basics;

namespace PPSuite.Operations.State;

/// <summary>
/// Copies some variables from the user's files into the archive's folder. With <c>stations</c>, only those are kept.
/// </summary>
internal sealed class ObservationIntake(
    string folder,
    IReadOnlyList<string> variables,
    VariableTable table,
    StationSet? stations
)
{
    /// <summary>The ending of a table that takes new reports for as long as the day's own is damaged.</summary>
    public const string StandInEnding = ".later.csv";

    /// <summary>With what is needed to understand their reports.</summary>
    private readonly string[] _names =
    [
        .. variables
            .SelectMany(name => ReportedSeries.Companions(table.Parse(name)?.Variable, table).Prepend(name))
            .Distinct(),
        .. PrecipitationTypeFit.Suits(variables, table) ? [PresentWeather.Name] : Array.Empty<string>(),
    ];

    public void Take(FileStamp file, ReadOptions options)
    {
        // A feed makes its file before it has anything to say.
        if (file.Bytes == 0)
        {
            return;
        }

        using ObservationFiles files = ObservationFiles.Open([file.Path], options, _names);
        var selector = new FieldSelector(files.Fields, asObservations: true);
        FieldSeries? InstantsOf(string name) =>
            table.Parse(name)?.Variable.ExtremeOf is { } instants ? selector.TrySelect(instants) : null;
        FieldSeries[] analyses =
        [
            .. variables
                .Select(name => selector.TrySelect(name) ?? InstantsOf(name))
                .OfType<FieldSeries>()
                .Where(series => series.Geometries is [not StationSet, ..]),
        ];
        foreach (FieldSeries series in analyses)
        {
            foreach (IEnumerable<Field> atOneTime in ObservedFields.ByValidTime(series))
            {
                TakeAnalysis(series, atOneTime.First());
            }
        }

        if (analyses.Length > 0)
        {
            return;
        }

        ReportDecoder.AddFields(files);
        TakeReports(files.Reports, file.Path);
    }

    /// <summary>
    /// True for what the archive may hold: the variables, and what they can be made from.
    /// </summary>
    public bool IsWanted(string name) => IsAmong(Derivations.WithInputs(_names, offered: [], table), name);

    /// <summary>A sum or an extreme is kept over every window that was reported.</summary>
    private bool IsAmong(string[] names, string name) =>
        names.Contains(name)
        || (
            table.Parse(name)?.Variable is { Statistic: not Statistic.Instant } variable
            && names.Any(own => table.Parse(own)?.Variable == variable)
        );

    /// <summary>
    /// What a variable is made from is kept only where the file lacks it. In METAR some stations report extremes, and
    /// the others only instants.
    /// </summary>
    private string[] KeptOf(IEnumerable<string> offered)
    {
        IEnumerable<Variable> own = offered.Select(name => table.Parse(name)?.Variable).OfType<Variable>();
        return Derivations.WithInputs(_names, [.. own.Where(variable => variable.ExtremeOf is null)], table);
    }

    private string TableFor(DateTime day, string name)
    {
        string stem = Path.Join(folder, $"{day:yyyyMMdd}.{name}");
        string own = stem + ".csv";
        return File.Exists(own) && DayTable.Damage(own) is not null ? stem + StandInEnding : own;
    }

    private void TakeReports(StationReports reports, string path)
    {
        string[] kept = KeptOf(reports.Columns.Select(column => column.Name));
        (string Name, string Units)[] columns = [.. reports.Columns.Where(column => IsAmong(kept, column.Name))];
        if (reports.Count > 0 && columns.Length == 0)
        {
            throw new InputException(
                $"{path}: there are no observations of {Text.Some(variables)}. Found: {Text.Some(reports.Seen)}. "
                    + "Name its header under observations.columns."
            );
        }

        foreach ((string name, string units) in columns)
        {
            foreach (IGrouping<DateTime, DayReport> day in ReportsOf(reports, name).GroupBy(report => report.Time.Date))
            {
                DayTable.Merge(TableFor(day.Key, name), Csv.Cell($"{name} [{units}]"), day);
            }
        }
    }

    private IEnumerable<DayReport> ReportsOf(StationReports reports, string name)
    {
        IReadOnlyList<Station> observed = reports.Stations.Stations;
        Dictionary<(int Station, DateTime Time), int> revisions = reports.Revisions();
        foreach ((int index, StationSeries series) in reports.Series(name).Index())
        {
            if (stations is not null && stations.IndexOf(observed[index]) < 0)
            {
                continue;
            }

            foreach ((DateTime time, float value) in series.Times.Zip(series.Values))
            {
                yield return new(observed[index].Id, time, value, revisions.GetValueOrDefault((index, time)));
            }
        }
    }

    private void TakeAnalysis(FieldSeries analyses, Field field)
    {
        var values = new float[field.Geometry.Count];
        field.Read(0, null, values);
        var layout = new ProductLayout
        {
            Name = analyses.Quantity.Name,
            Units = analyses.Quantity.Units,
            Type = field.Type with { Variable = analyses.Name?.Variable },
            Geometry = field.Geometry,
            Cycles = [field.Time.Cycle!.Value],
            Leads = [field.Time.Lead],
            Windows = [field.Time.Window],
            Parts = [new(Role.Member, [0])],
        };

        string path = Path.Join(folder, $"{field.Time.Valid:yyyyMMddHHmm}.{analyses.Quantity.Name}.nc");
        AtomicFile.RemoveLeftovers(path);
        using var file = new ProductFile(path, layout);
        file.Writer.Write(0, 0, [values]);
        file.Writer.Finish();
        file.Commit();
    }
}
