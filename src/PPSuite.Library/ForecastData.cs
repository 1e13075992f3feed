using System.Collections.Immutable;
using System.Runtime.InteropServices;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite;

/// <summary>
/// Forecasts to train on, to calibrate or to verify: files, arrays, or both. It never changes, so threads may share it.
/// Files are read when they are used, and arrays are copied at once.
/// </summary>
public sealed class ForecastData
{
    private readonly ForecastRequest _request;

    private ForecastData(ForecastRequest request) => _request = request;

    /// <summary>Opens GRIB, NetCDF, Zarr or tables. Each path is a file, a folder or a glob.</summary>
    /// <exception cref="InputException">A path stands for no file.</exception>
    public static ForecastData Open(params string[] paths) =>
        Call.Run(_ => new ForecastData(new(FullPaths(paths), Variable: "", new(WarningsOnly.Silent))));

    /// <summary>Takes one variable at stations.</summary>
    /// <param name="variable">
    /// Such as t2m, or tp6 for the sums of six hours. Any other name serves as a predictor.
    /// </param>
    /// <param name="units">Those of the values, such as degC.</param>
    /// <param name="referenceTimes">The start of each cycle. A time of no stated kind is UTC.</param>
    /// <param name="leads">From the reference time to each value, or to the end of its window.</param>
    /// <param name="stations">Where the values are.</param>
    /// <param name="values">
    /// On (reference time, lead, member, station). NaN is missing. A single run has one member.
    /// </param>
    /// <exception cref="InputException">The shapes do not fit, or the units are not those of the variable.</exception>
    public static ForecastData FromArrays(
        string variable,
        string units,
        IReadOnlyList<DateTime> referenceTimes,
        IReadOnlyList<TimeSpan> leads,
        IReadOnlyList<Location> stations,
        float[,,,] values
    ) => Call.Run(_ => Of(variable, units, referenceTimes, leads, Location.AsStations(stations), values));

    /// <summary>Takes one variable on a grid of latitudes and longitudes.</summary>
    /// <param name="variable">As in <see cref="FromArrays"/>.</param>
    /// <param name="units">Those of the values.</param>
    /// <param name="referenceTimes">The start of each cycle.</param>
    /// <param name="leads">From the reference time to each value.</param>
    /// <param name="latitudes">Of the rows, in order.</param>
    /// <param name="longitudes">Of the columns, in order.</param>
    /// <param name="values">On (reference time, lead, member, point). The points run row by row.</param>
    /// <exception cref="InputException">The shapes do not fit, or the units are not those of the variable.</exception>
    public static ForecastData FromGrid(
        string variable,
        string units,
        IReadOnlyList<DateTime> referenceTimes,
        IReadOnlyList<TimeSpan> leads,
        IReadOnlyList<double> latitudes,
        IReadOnlyList<double> longitudes,
        float[,,,] values
    ) => Call.Run(_ => Of(variable, units, referenceTimes, leads, GridOf(latitudes, longitudes), values));

    /// <summary>Joins the sources of a blend, each under its name. The first sets the cycles.</summary>
    /// <exception cref="InputException">There is none, or a name cannot be used.</exception>
    public static ForecastData Blend(params (string Name, ForecastData Forecasts)[] sources) =>
        Call.Run(_ =>
        {
            Arrays.RequireEachOnce(Array.ConvertAll(sources, source => source.Name), "names of the sources");
            if (
                sources
                    .Select(source => NamedSource.ProblemWithName(source.Name))
                    .FirstOrDefault(problem => problem is not null) is
                { } problem
            )
            {
                throw new InputException(problem);
            }

            ForecastData all = sources.Select(source => source.Forecasts).Aggregate((one, other) => one.With(other));
            return new ForecastData(
                all._request with
                {
                    Sources =
                    [
                        .. sources.Select(source => new NamedSource(source.Name, source.Forecasts._request.Files)),
                    ],
                }
            );
        });

    /// <summary>
    /// These and further forecasts of the same weather model, such as another variable or other cycles.
    /// </summary>
    /// <exception cref="InputException">One of them is a blend.</exception>
    public ForecastData With(ForecastData other)
    {
        if (_request.Sources.Count + other._request.Sources.Count > 0)
        {
            throw new InputException(
                "A blend cannot be added to. Join each source's forecasts first, and then blend them."
            );
        }

        return new(
            Knowing(other) with
            {
                Files = [.. _request.Files.Union(other._request.Files)],
                Target = _request.Target ?? other._request.Target,
            }
        );
    }

    /// <summary>The same forecasts at these stations. A grid gives each its nearest point.</summary>
    /// <exception cref="InputException">A station has no id, is there twice, or lies nowhere.</exception>
    public ForecastData At(IReadOnlyList<Location> stations) =>
        Call.Run(_ => new ForecastData(_request with { Target = Location.AsStations(stations) }));

    /// <summary>The same forecasts at the stations of a station list.</summary>
    /// <exception cref="InputException">The file is no station list.</exception>
    public ForecastData At(string stationList) =>
        Call.Run(_ => new ForecastData(_request with { Target = StationTable.Read(stationList, _request.Options) }));

    /// <summary>Only the cycles from one reference time to another, both included. Null leaves that end open.</summary>
    public ForecastData Between(DateTime? first, DateTime? last) =>
        new(
            _request with
            {
                From = first is { } from ? Arrays.AsUtc(from) : null,
                To = last is { } to ? Arrays.AsUtc(to) : null,
            }
        );

    internal static string[] FullPaths(string[] paths)
    {
        if (paths.Length == 0)
        {
            throw new InputException("There is no path. Give a file, a folder or a glob.");
        }

        InputPaths.Expand(paths);
        return Array.ConvertAll(paths, Path.GetFullPath);
    }

    /// <summary>The engine's request, which can also read the arrays of <paramref name="other"/>.</summary>
    internal ForecastRequest Request(string variable, IReporter reporter, ForecastData? other = null)
    {
        ForecastRequest request = Knowing(other ?? this);
        return request with { Variable = variable, Options = request.Options with { Reporter = reporter } };
    }

    private static RectangularGrid GridOf(IReadOnlyList<double> latitudes, IReadOnlyList<double> longitudes)
    {
        Arrays.RequireEachOnce(latitudes, "latitudes");
        Arrays.RequireEachOnce(longitudes, "longitudes");
        var rows = new Axis([.. latitudes], isLongitude: false);
        var columns = new Axis([.. longitudes], isLongitude: true);
        if (!rows.IsMonotonic || !columns.IsMonotonic || latitudes.Any(latitude => !(Math.Abs(latitude) <= 90)))
        {
            throw new InputException(
                "The latitudes and the longitudes must each be in order, and in degrees. "
                    + "Check that they are not swapped."
            );
        }

        return new(new LatitudeLongitude(), columns, rows);
    }

    private static ForecastData Of(
        string variable,
        string units,
        IReadOnlyList<DateTime> referenceTimes,
        IReadOnlyList<TimeSpan> leads,
        Geometry points,
        float[,,,] values
    )
    {
        VariableName? known = Arrays.RequireFitting(variable, units);
        DateTime[] cycles = [.. referenceTimes.Select(Arrays.AsUtc)];
        RequireShape(values, cycles, leads, points.Count);

        string name = Arrays.NameFor(variable);
        Level level = known is { Variable.IsOnPressure: true } ? Level.AtPressure(known.Hectopascals) : Level.Unstated;
        var type = new FieldType(
            variable,
            known?.Variable.Title ?? "",
            level,
            known?.Variable.Statistic ?? Statistic.Instant,
            units,
            known?.Variable
        );
        double[] members = [.. Enumerable.Range(0, values.GetLength(2)).Select(member => (double)member)];
        List<(FieldTime Time, float[] Values)> copies = [];
        foreach ((int cycle, DateTime time) in cycles.Index())
        {
            foreach ((int lead, TimeSpan length) in leads.Index())
            {
                float[] own = MemoryMarshal
                    .CreateReadOnlySpan(ref values[cycle, lead, 0, 0], members.Length * points.Count)
                    .ToArray();
                copies.Add((new(time, length, known?.Window), own));
            }
        }

        // A catalog changes the fields that it is given, so each gets its own.
        Func<IEnumerable<Field>> fields = () =>
            copies.Select(copy => new MemoryField(type, copy.Time, points, members, copy.Values, name));
        var options = new ReadOptions(WarningsOnly.Silent)
        {
            InMemory = ImmutableDictionary<string, object>.Empty.Add(name, fields),
        };
        return new(new([name], Variable: "", options));
    }

    private static void RequireShape(float[,,,] values, DateTime[] cycles, IReadOnlyList<TimeSpan> leads, int points)
    {
        Arrays.RequireEachOnce(cycles, "reference times");
        Arrays.RequireEachOnce(leads, "leads");
        int[] shape = [.. Enumerable.Range(0, values.Rank).Select(values.GetLength)];
        if (
            shape[0] != cycles.Length
            || shape[1] != leads.Count
            || shape[2] is 0 or > Limits.Members
            || shape[3] != points
        )
        {
            throw new InputException(
                $"The values have the shape ({string.Join(", ", shape)}). It must be (reference times, leads, members, "
                    + $"points), which is ({cycles.Length}, {leads.Count}, 1 to {Limits.Members}, {points})."
            );
        }

        if (leads.Any(lead => lead < TimeSpan.Zero))
        {
            throw new InputException("A lead is negative. Count each from its reference time.");
        }
    }

    private ForecastRequest Knowing(ForecastData other) =>
        _request with
        {
            Options = _request.Options with
            {
                InMemory = _request.Options.InMemory.SetItems(other._request.Options.InMemory),
            },
        };
}
