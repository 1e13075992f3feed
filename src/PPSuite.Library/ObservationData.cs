using PPSuite.Engine.Alignment;
using PPSuite.Engine.Support;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Tables;

namespace PPSuite;

/// <summary>
/// Observations: files, arrays, or both. It never changes, so threads may share it. Files are read when they are used,
/// and arrays are copied at once.
/// </summary>
public sealed class ObservationData
{
    private readonly ObservationRequest _request;

    private ObservationData(ObservationRequest request) => _request = request;

    /// <summary>
    /// Opens tables, METAR, SYNOP, BUFR, or analyses in GRIB or NetCDF. Each path is a file, a folder or a glob.
    /// </summary>
    /// <exception cref="InputException">A path stands for no file.</exception>
    public static ObservationData Open(params string[] paths) =>
        Call.Run(_ => new ObservationData(new(ForecastData.FullPaths(paths), new(WarningsOnly.Silent))));

    /// <summary>Takes the reports of one variable, as three columns of the same length.</summary>
    /// <param name="variable">Such as t2m, or tp6 for the sums of six hours.</param>
    /// <param name="units">Those of the values, such as degC.</param>
    /// <param name="stations">The id of each report's station.</param>
    /// <param name="times">Of each report, or of the end of its window. A time of no stated kind is UTC.</param>
    /// <param name="values">NaN is missing.</param>
    /// <exception cref="InputException">The lengths differ, or the units are not those of the variable.</exception>
    public static ObservationData FromArrays(
        string variable,
        string units,
        IReadOnlyList<string> stations,
        IReadOnlyList<DateTime> times,
        IReadOnlyList<double> values
    ) =>
        Call.Run(_ =>
        {
            Arrays.RequireFitting(variable, units);
            if (stations.Count != values.Count || times.Count != values.Count || values.Count == 0)
            {
                throw new InputException(
                    $"There are {stations.Count} stations, {times.Count} times and {values.Count} values. "
                        + "Give one of each for every report."
                );
            }

            object?[] RowOf(int report) =>
                [stations[report], Arrays.AsUtc(times[report]), double.IsNaN(values[report]) ? null : values[report]];
            List<object?[]> rows =
            [
                ["station", "time", $"{variable} [{units}]"],
                .. Enumerable.Range(0, values.Count).Select(RowOf),
            ];
            var table = new Sheet(Arrays.NameFor(variable), rows) { HasAddedHeader = true, Noun = "report" };
            var options = new ReadOptions(WarningsOnly.Silent);
            return new ObservationData(
                new([table.Name], options with { InMemory = options.InMemory.Add(table.Name, table) })
            );
        });

    /// <summary>These and further observations, such as those of another variable.</summary>
    public ObservationData With(ObservationData other) =>
        new(
            new(
                [.. _request.Files.Union(other._request.Files)],
                _request.Options with
                {
                    InMemory = _request.Options.InMemory.SetItems(other._request.Options.InMemory),
                }
            )
        );

    internal ObservationRequest Request(IReporter reporter) =>
        _request with
        {
            Options = _request.Options with { Reporter = reporter },
        };
}
