using PPSuite.Formats.Fields;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.NetCdf;

/// <summary>
/// CF-1.8 on (reference time, period, member or percentile or threshold, points). schemas/ has the layouts.
/// </summary>
internal sealed class NetCdfProductWriter : IProductWriter
{
    private const int ValuesInChunk = 65_536;

    private readonly NcWriter _file;
    private readonly ProductLayout _layout;
    private readonly int[] _variables;
    private readonly long[] _space;

    public NetCdfProductWriter(string path, ProductLayout layout)
    {
        _file = new(path);
        _layout = layout;
        _file.Describe(
            NcWriter.Global,
            [
                ("Conventions", "CF-1.8"),
                .. layout.Attributes.Select(attribute => (attribute.Name, (object)attribute.Value)),
            ]
        );
        int[] times = layout.IsByValidTime ? WriteValidTimes() : WriteTimes();
        var axes = new int[layout.Parts.Count][];
        foreach ((int index, ProductPart part) in layout.Parts.Index())
        {
            axes[index] = Axis(part) is { } axis ? [axis] : [];
        }

        NcPlace place = NcPlace.Write(_file, layout.Geometry);
        _space = place.Shape;

        // CDO takes one vertical axis, which is that of the members, percentiles or thresholds.
        string? level = layout.IsByValidTime && layout.Type.Level.Kind != Level.Pressure ? null : WriteLevel();
        string coordinates = $"{place.Coordinates} {level}".Trim();
        (string, object?)[] location =
        [
            ("coordinates", coordinates == "" ? null : coordinates),
            ("grid_mapping", place.Mapping),
        ];
        _variables = new int[layout.Parts.Count];
        foreach ((int index, ProductPart part) in layout.Parts.Index())
        {
            _variables[index] = _file.Data(
                layout.Name + part.Suffix,
                [.. times, .. axes[index], .. place.Dimensions],
                ChunksOf(part)[FirstAxis..],
                [.. Meaning(part), .. location]
            );
        }
    }

    public void Write(int cycle, int lead, IReadOnlyList<float[]> parts)
    {
        foreach ((int index, ProductPart part) in _layout.Parts.Index())
        {
            long[] count = part.HasAxis ? [1, 1, part.Labels.Length, .. _space] : [1, 1, .. _space];
            long[] start = [cycle, lead, .. new long[count.Length - 2]];
            _file.Put(_variables[index], start[FirstAxis..], count[FirstAxis..], parts[index]);
        }
    }

    public void AddAttribute(string name, string value) => _file.Describe(NcWriter.Global, [(name, value)]);

    public void Finish() => _file.Close();

    public void Dispose() => _file.Dispose();

    /// <summary>By valid time there is no axis of cycles.</summary>
    private int FirstAxis => _layout.IsByValidTime ? 1 : 0;

    private string? StandardName =>
        _layout.Type.Variable?.StandardName is "lwe_thickness_of_precipitation_amount" && _layout.Units == "kg m-2"
            ? "precipitation_amount"
            : _layout.Type.Variable?.StandardName;

    /// <returns>The dimensions of the cycles and the leads.</returns>
    private int[] WriteTimes()
    {
        bool hasWindows = _layout.Windows.All(window => window is not null);
        int cycles = _file.Coordinate(
            "forecast_reference_time",
            [.. _layout.Cycles.Select(NcWriter.Seconds)],
            [("standard_name", "forecast_reference_time"), .. NcWriter.TimeUnits]
        );
        int leads = _file.Coordinate(
            "forecast_period",
            [.. _layout.Leads.Select(lead => lead.TotalHours)],
            [
                ("standard_name", "forecast_period"),
                ("units", "hours"),
                ("bounds", hasWindows ? "forecast_period_bnds" : null),
            ]
        );
        if (hasWindows)
        {
            List<double> bounds = [];
            foreach ((TimeSpan lead, TimeSpan? window) in _layout.Leads.Zip(_layout.Windows))
            {
                bounds.AddRange((lead - window!.Value).TotalHours, lead.TotalHours);
            }

            _file.Constant("forecast_period_bnds", [leads, _file.Dimension("bnds", 2)], [.. bounds], []);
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
        bool hasWindows = _layout.Windows.All(window => window is not null);
        double[] ends = [.. _layout.Leads.Select(lead => NcWriter.Seconds(_layout.Cycles[0] + lead))];
        int time = _file.Coordinate(
            "time",
            ends,
            [
                ("standard_name", "time"),
                ("axis", "T"),
                ("bounds", hasWindows ? "time_bnds" : null),
                .. NcWriter.TimeUnits,
            ]
        );
        _file.Constant(
            "forecast_reference_time",
            [],
            [NcWriter.Seconds(_layout.Cycles[0])],
            [("standard_name", "forecast_reference_time"), .. NcWriter.TimeUnits]
        );
        if (hasWindows)
        {
            double[] bounds =
            [
                .. ends.Zip(_layout.Windows)
                    .SelectMany(each => new[] { each.First - each.Second!.Value.TotalSeconds, each.First }),
            ];
            _file.Constant("time_bnds", [time, _file.Dimension("bnds", 2)], bounds, []);
        }

        return [time];
    }

    private int? Axis(ProductPart part) =>
        part.Role switch
        {
            Role.Member => _file.Coordinate(
                "realization",
                part.Labels,
                [("standard_name", "realization"), ("units", "1")],
                whole: true
            ),
            Role.Percentile => _file.Coordinate(
                "percentile",
                part.Labels,
                [("long_name", "percentile"), ("units", "%")]
            ),
            Role.ProbabilityAbove => _file.Coordinate(
                "threshold",
                part.Labels,
                [
                    ("standard_name", StandardName),
                    ("units", _layout.Units),
                    ("spp__relative_to_threshold", "greater_than"),
                ]
            ),
            _ => null,
        };

    private string? WriteLevel()
    {
        if (_layout.Type.Level.Kind == Level.Pressure)
        {
            _file.Constant(
                "pressure",
                [],
                [_layout.Type.Level.Hectopascals * 100],
                [("standard_name", "air_pressure"), ("units", "Pa")]
            );
            return "pressure";
        }

        if (_layout.Type.Variable?.HeightInMetres is { } height)
        {
            _file.Constant("height", [], [height], [("standard_name", "height"), ("units", "m"), ("positive", "up")]);
            return "height";
        }

        return null;
    }

    private (string, object?)[] Meaning(ProductPart part)
    {
        string title = _layout.Type.Variable?.Title is { Length: > 0 } known ? known : _layout.Name;
        string? overTime = _layout.Type.Statistic switch
        {
            Statistic.Sum => "sum",
            Statistic.Maximum => "maximum",
            Statistic.Minimum => "minimum",
            Statistic.Average => "mean",
            _ => null,
        };
        string? overMembers = part.Role switch
        {
            Role.Mean => "realization: mean",
            Role.Spread => "realization: standard_deviation",
            _ => null,
        };
        string methods =
            $"{(overTime is null ? "" : $"{(_layout.IsByValidTime ? "time" : "forecast_period")}: {overTime}")} {overMembers}".Trim();
        return
        [
            ("standard_name", part.IsDimensionless ? null : StandardName),
            (
                "long_name",
                part.Role switch
                {
                    Role.Mean => $"mean of {title}",
                    Role.Spread => $"standard deviation of {title}",
                    Role.Percentile => $"percentiles of {title}",
                    Role.ProbabilityAbove =>
                        $"probability_of_{StandardName ?? _layout.Name}{(_layout.Radius is null ? "" : "_in_vicinity")}_above_threshold",
                    Role.Other => $"extreme forecast index of {title}",
                    _ => title,
                }
            ),
            ("units", part.IsDimensionless ? "1" : _layout.Units),
            ("radius_of_vicinity_km", part.Role == Role.ProbabilityAbove ? _layout.Radius : null),
            ("cell_methods", methods == "" ? null : methods),
            (MemberOrigins.Attribute, part.Role == Role.Member ? _layout.Type.Origin.Name() : null),
        ];
    }
}
