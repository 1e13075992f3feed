namespace PPSuite.Formats;

/// <summary>CF-1.8 on (reference time, period, member or percentile or threshold, points). schemas/ has the layouts.</summary>
internal sealed class NetCdfProductWriter : IProductWriter
{
    private readonly NcWriter _file;
    private readonly ProductLayout _layout;
    private readonly int[] _variables;
    private readonly long[] _space;

    public NetCdfProductWriter(string path, ProductLayout layout)
    {
        (_file, _layout) = (new(path), layout);
        _file.Describe(NcWriter.Global, [("Conventions", "CF-1.8"), .. layout.Attributes.Select(attribute => (attribute.Name, (object)attribute.Value))]);
        int cycles = _file.Coordinate("forecast_reference_time", [.. layout.Cycles.Select(NcWriter.Seconds)], [("standard_name", "forecast_reference_time"), .. NcWriter.TimeUnits]);
        bool hasWindows = layout.Windows.All(window => window is not null);
        int leads = _file.Coordinate("forecast_period", [.. layout.Leads.Select(lead => lead.TotalHours)],
            [("standard_name", "forecast_period"), ("units", "hours"), ("bounds", hasWindows ? "forecast_period_bnds" : null)]);
        if (hasWindows)
        {
            _file.Constant("forecast_period_bnds", [leads, _file.Dimension("bnds", 2)],
                [.. layout.Leads.Zip(layout.Windows).SelectMany(pair => new[] { (pair.First - pair.Second!.Value).TotalHours, pair.First.TotalHours })], []);
        }

        int?[] axes = [.. layout.Parts.Select(Axis)];
        NcPlace place = NcPlace.Write(_file, layout.Geometry);
        _space = place.Shape;
        string? coordinates = string.Join(' ', new[] { place.Coordinates, WriteLevel() }.OfType<string>()) is { Length: > 0 } names ? names : null;
        _variables = [.. layout.Parts.Zip(axes, (part, axis) =>
        {
            // Few points make tiny chunks, which compress badly; those gather leads and then cycles.
            long layers = layout.Geometry.Count < 65_536 ? part.Labels.Length : 1, size = layers * layout.Geometry.Count;
            long leadsInChunk = Math.Clamp(65_536 / size, 1, layout.Leads.Count), cyclesInChunk = Math.Clamp(65_536 / (size * layout.Leads.Count), 1, layout.Cycles.Count);
            return _file.Data(layout.Name + part.Suffix, [cycles, leads, .. axis is { } own ? [own] : Array.Empty<int>(), .. place.Dimensions],
                [cyclesInChunk, leadsInChunk, .. part.HasAxis ? [layers] : Array.Empty<long>(), .. _space],
                [.. Meaning(part), ("coordinates", coordinates), ("grid_mapping", place.Mapping)]);
        })];
    }

    public void Write(int cycle, int lead, IReadOnlyList<float[]> parts)
    {
        foreach ((int index, ProductPart part) in _layout.Parts.Index())
        {
            long[] count = [1, 1, .. part.HasAxis ? [part.Labels.Length] : Array.Empty<long>(), .. _space];
            _file.Put(_variables[index], [cycle, lead, .. new long[count.Length - 2]], count, parts[index]);
        }
    }

    public void Finish() => _file.Close();

    public void Dispose() => _file.Dispose();

    private string? StandardName => _layout.Type.Variable?.StandardName is "lwe_thickness_of_precipitation_amount" && _layout.Units == "kg m-2"
        ? "precipitation_amount"
        : _layout.Type.Variable?.StandardName;

    private int? Axis(ProductPart part) => part.Role switch
    {
        Role.Member => _file.Coordinate("realization", part.Labels, [("standard_name", "realization"), ("units", "1")], whole: true),
        Role.Percentile => _file.Coordinate("percentile", part.Labels, [("long_name", "percentile"), ("units", "%")]),
        Role.ProbabilityAbove => _file.Coordinate("threshold", part.Labels,
            [("standard_name", StandardName), ("units", _layout.Units), ("spp__relative_to_threshold", "greater_than")]),
        _ => null,
    };

    private string? WriteLevel()
    {
        if (_layout.Type.Level.Kind == Level.Pressure)
        {
            _file.Constant("pressure", [], [_layout.Type.Level.Hectopascals * 100], [("standard_name", "air_pressure"), ("units", "Pa")]);
            return "pressure";
        }

        if (_layout.Type.Variable?.Levels[0] is [.. var metres, 'm'] && int.TryParse(metres, out int height))
        {
            _file.Constant("height", [], [height], [("standard_name", "height"), ("units", "m"), ("positive", "up")]);
            return "height";
        }

        return null;
    }

    private (string, object?)[] Meaning(ProductPart part)
    {
        string title = _layout.Type.Variable?.Title is { Length: > 0 } known ? known : _layout.Name;
        string? overTime = _layout.Type.Statistic switch { Statistic.Sum => "sum", Statistic.Maximum => "maximum", Statistic.Minimum => "minimum", Statistic.Average => "mean", _ => null };
        string? overMembers = part.Role switch { Role.Mean => "realization: mean", Role.Spread => "realization: standard_deviation", _ => null };
        string methods = $"{(overTime is null ? "" : $"forecast_period: {overTime}")} {overMembers}".Trim();
        return
        [
            ("standard_name", part.IsDimensionless ? null : StandardName),
            ("long_name", part.Role switch
            {
                Role.Mean => $"mean of {title}",
                Role.Spread => $"standard deviation of {title}",
                Role.Percentile => $"percentiles of {title}",
                Role.ProbabilityAbove => $"probability_of_{StandardName ?? _layout.Name}_above_threshold",
                Role.Other => $"extreme forecast index of {title}",
                _ => title,
            }),
            ("units", part.IsDimensionless ? "1" : _layout.Units),
            ("cell_methods", methods == "" ? null : methods),
        ];
    }
}
