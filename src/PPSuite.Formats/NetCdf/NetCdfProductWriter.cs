using PPSuite.Formats.Fields;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.NetCdf;

/// <summary>
/// CF-1.8, in NetCDF or Zarr, on (reference time, period, member or percentile or threshold, points). schemas/ has the
/// layouts.
/// </summary>
internal sealed class NetCdfProductWriter : IProductWriter
{
    private const int ValuesInChunk = 65_536;
    private const string BoundsAxis = "bnds";

    private readonly DatasetWriter _file;
    private readonly ProductLayout _layout;
    private readonly bool _isOfOneVariable;
    private readonly bool _hasWindows;
    private readonly Dictionary<string, int> _axes = [];
    private readonly List<(ProductPart Part, int Id)> _variables = [];
    private readonly long[] _space;

    public NetCdfProductWriter(DatasetWriter file, ProductLayout[] layouts)
    {
        _file = file;
        _layout = layouts[0];
        bool isTimeSeries = _layout.Arrangement == Arrangement.TimeSeries;
        _isOfOneVariable = layouts.Length == 1;
        _hasWindows = layouts.All(layout =>
            layout.DayZone is null
            && layout.Windows.All(window => window is not null)
            && layout.Windows.SequenceEqual(_layout.Windows)
        );
        _file.Describe(
            DatasetWriter.Global,
            [
                ("Conventions", "CF-1.8"),
                ("featureType", isTimeSeries ? "timeSeries" : null),
                .. _layout.Attributes.Select(attribute => (attribute.Name, (object)attribute.Value)),
            ]
        );
        int[] times = _layout.IsByValidTime ? WriteValidTimes() : WriteTimes();
        int[][][] axes = [.. layouts.Select(layout => layout.Parts.Select(part => AxisOf(layout, part)).ToArray())];
        NcPlace place = NcPlace.Write(_file, _layout.Geometry, isTimeSeries);
        _space = place.Shape;
        foreach ((ProductLayout layout, int[][] ownAxes) in layouts.Zip(axes))
        {
            // CDO takes one vertical axis, which is that of the members, percentiles or thresholds.
            bool isForCdo = layout.Arrangement == Arrangement.ValidTime;
            string? level = isForCdo && layout.Type.Level.Kind != Level.Pressure ? null : WriteLevel(layout);
            bool hasOwnWindows = !_hasWindows && layout.Windows.All(window => window is not null);
            string? windowEnd = hasOwnWindows || layout.DayZone is not null ? WriteWindows(layout, times) : null;
            string coordinates = string.Join(
                ' ',
                new[] { place.Coordinates, level, isForCdo ? null : windowEnd }.OfType<string>()
            );
            foreach ((ProductPart part, int[] axis) in layout.Parts.Zip(ownAxes))
            {
                (string, object?)[] attributes =
                [
                    .. NcMeaning.Of(layout, part),
                    ("coordinates", coordinates == "" ? null : coordinates),
                    ("grid_mapping", place.Mapping),
                    (NcMeaning.WindowBounds, windowEnd is null ? null : $"{windowEnd}_bnds"),
                ];
                _variables.Add(
                    (
                        part,
                        _file.Data(
                            layout.Name + part.Suffix,
                            [.. times, .. axis, .. place.Dimensions],
                            ChunksOf(part)[FirstAxis..],
                            attributes
                        )
                    )
                );
            }
        }
    }

    public void Write(int cycle, int lead, IReadOnlyList<float[]> parts)
    {
        foreach (((ProductPart part, int variable), float[] values) in _variables.Zip(parts))
        {
            long[] count = part.HasAxis ? [1, 1, part.Labels.Length, .. _space] : [1, 1, .. _space];
            long[] start = [cycle, lead, .. new long[count.Length - 2]];
            if (values.Length > 0)
            {
                _file.Put(variable, start[FirstAxis..], count[FirstAxis..], values);
            }
        }
    }

    public void Annotate(Marks marks, IEnumerable<(string Name, string Value)> attributes) =>
        _file.Describe(DatasetWriter.Global, [.. attributes.Select(each => (each.Name, (object?)each.Value))]);

    public void Finish() => _file.Close();

    public void Dispose() => _file.Dispose();

    /// <summary>By valid time there is no axis of cycles.</summary>
    private int FirstAxis => _layout.IsByValidTime ? 1 : 0;

    /// <returns>The dimensions of the cycles and the leads.</returns>
    private int[] WriteTimes()
    {
        int cycles = _file.Coordinate(
            "forecast_reference_time",
            [.. _layout.Cycles.Select(DatasetWriter.Seconds)],
            [("standard_name", "forecast_reference_time"), .. DatasetWriter.TimeUnits]
        );
        int leads = _file.Coordinate(
            "forecast_period",
            [.. _layout.Leads.Select(lead => lead.TotalHours)],
            [
                ("standard_name", "forecast_period"),
                ("units", "hours"),
                ("bounds", _hasWindows ? "forecast_period_bnds" : null),
            ]
        );
        if (_hasWindows)
        {
            List<double> bounds = [];
            foreach ((TimeSpan lead, TimeSpan? window) in _layout.Leads.Zip(_layout.Windows))
            {
                bounds.AddRange((lead - window!.Value).TotalHours, lead.TotalHours);
            }

            _file.Constant("forecast_period_bnds", [leads, _file.Dimension(BoundsAxis, 2)], [.. bounds], []);
        }

        return [cycles, leads];
    }

    /// <summary>
    /// Few points make tiny chunks, which compress badly; those gather layers, then leads and then cycles.
    /// </summary>
    private long[] ChunksOf(ProductPart part)
    {
        long layers = _layout.Geometry.Count < ValuesInChunk ? part.Labels.Length : 1;
        long size = layers * _layout.Geometry.Count;
        long leads = Math.Clamp(ValuesInChunk / size, 1, _layout.Leads.Count);
        long cycles = Math.Clamp(ValuesInChunk / (size * _layout.Leads.Count), 1, _layout.Cycles.Count);
        return part.HasAxis ? [cycles, leads, layers, .. _space] : [cycles, leads, .. _space];
    }

    private int[] WriteValidTimes()
    {
        double[] ends = [.. _layout.Leads.Select(lead => DatasetWriter.Seconds(_layout.Cycles[0] + lead))];
        int time = _file.Coordinate(
            "time",
            ends,
            [
                ("standard_name", "time"),
                ("axis", "T"),
                ("bounds", _hasWindows ? "time_bnds" : null),
                .. DatasetWriter.TimeUnits,
            ]
        );
        _file.Constant(
            "forecast_reference_time",
            [],
            [DatasetWriter.Seconds(_layout.Cycles[0])],
            [("standard_name", "forecast_reference_time"), .. DatasetWriter.TimeUnits]
        );
        if (_hasWindows)
        {
            double[] bounds =
            [
                .. ends.Zip(_layout.Windows)
                    .SelectMany(each => new[] { each.First - each.Second!.Value.TotalSeconds, each.First }),
            ];
            _file.Constant("time_bnds", [time, _file.Dimension(BoundsAxis, 2)], bounds, []);
        }

        return [time];
    }

    /// <summary>
    /// The bounds of the leads cannot serve variables with different windows, nor a local day that ends at no lead.
    /// </summary>
    /// <returns>The name of a coordinate for the windows' ends, which has bounds.</returns>
    private string WriteWindows(ProductLayout layout, int[] times)
    {
        bool isByCycle = layout.DayZone is not null;
        int[] dimensions = isByCycle ? times : [times[^1]];
        Window[] windows =
        [
            .. Enumerable
                .Range(0, isByCycle ? layout.Cycles.Count : 1)
                .SelectMany(cycle => layout.Leads.Select((_, lead) => layout.WindowAt(cycle, lead)!.Value)),
        ];
        if (!_axes.TryGetValue(BoundsAxis, out int bounds))
        {
            bounds = _file.Dimension(BoundsAxis, 2);
            _axes[BoundsAxis] = bounds;
        }

        string name = $"{layout.Name}_window";
        string what = layout.DayZone is { } zone ? $"day in {zone.Id}" : "window";
        _file.Constant(
            name,
            dimensions,
            [.. windows.Select(window => window.End.TotalHours)],
            [
                ("long_name", $"end of the {what}, after the reference time"),
                ("units", "hours"),
                ("bounds", $"{name}_bnds"),
            ]
        );
        _file.Constant(
            $"{name}_bnds",
            [.. dimensions, bounds],
            [.. windows.SelectMany(window => new[] { window.Start.TotalHours, window.End.TotalHours })],
            []
        );
        return name;
    }

    /// <summary>None, or one. All variables share those of members and percentiles.</summary>
    private int[] AxisOf(ProductLayout layout, ProductPart part)
    {
        if (!part.HasAxis)
        {
            return [];
        }
        (string Name, (string, object?)[] Attributes) axis = part.Role switch
        {
            Role.Member => ("realization", [("standard_name", "realization"), ("units", "1")]),
            Role.Percentile => ("percentile", [("long_name", "percentile"), ("units", "%")]),
            Role.Sector => ("sector", [("long_name", "middle of the sector"), ("units", "degree")]),
            _ => (
                _isOfOneVariable ? part.ThresholdName : $"{layout.Name}_{part.ThresholdName}",
                NcMeaning.OfThresholds(layout, part.Role)
            ),
        };
        if (!_axes.TryGetValue(axis.Name, out int dimension))
        {
            dimension = _file.Coordinate(axis.Name, part.Labels, axis.Attributes, whole: part.Role == Role.Member);
            _axes[axis.Name] = dimension;
        }

        return [dimension];
    }

    private string? WriteLevel(ProductLayout layout)
    {
        string prefix = _isOfOneVariable ? "" : $"{layout.Name}_";
        if (layout.Type.Level.Kind == Level.Pressure)
        {
            _file.Constant(
                $"{prefix}pressure",
                [],
                [layout.Type.Level.Hectopascals * 100],
                [("standard_name", "air_pressure"), ("units", "Pa")]
            );
            return $"{prefix}pressure";
        }

        if (layout.Type.Variable?.HeightInMetres is { } height)
        {
            _file.Constant(
                $"{prefix}height",
                [],
                [height],
                [("standard_name", "height"), ("units", "m"), ("positive", "up")]
            );
            return $"{prefix}height";
        }

        return null;
    }
}
