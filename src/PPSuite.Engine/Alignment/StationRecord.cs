using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Alignment;

/// <summary>Each station's checked reports of a variable, and the limits within which they give a value.</summary>
internal sealed class StationRecord
{
    private readonly StationSet _target;
    private readonly FieldSeries _forecast;
    private readonly ObservationRequest _request;

    // What the reports state of their own limits, and the caps that their values pile up on.
    private readonly StationSeries?[] _limits;
    private readonly float[]? _caps;

    public StationRecord(
        StationSet target,
        FieldSeries forecast,
        ObservationRequest request,
        IEnumerable<(Station Station, StationSeries Series)> reports,
        IEnumerable<(Station Station, StationSeries Series)> limits
    )
    {
        _target = target;
        _forecast = forecast;
        _request = request;
        ILookup<int, StationSeries> reportsByPoint = ByPoint(reports);
        Series = new StationSeries?[target.Count];
        Parallel.For(0, target.Count, point => Series[point] = Checked(point, [.. reportsByPoint[point]]));
        _caps = FindCaps();
        _limits = new StationSeries?[target.Count];
        foreach (IGrouping<int, StationSeries> parts in ByPoint(limits.Where(each => each.Series.Times.Length > 0)))
        {
            if (parts.Key >= 0 && IsKept(parts.Key))
            {
                TakeLimits(parts.Key, StationSeries.Join([.. parts]));
            }
        }

        HasLimits = _caps is not null || _limits.Any(series => series is not null);
    }

    /// <summary>For each point. Null where it has no reports.</summary>
    public StationSeries?[] Series { get; }

    public bool HasLimits { get; }

    private Variable? Variable => _forecast.Name?.Variable;

    public ReportLimits LimitsAt(DateTime valid, TimeSpan tolerance, DateTime? notAfter)
    {
        ReportLimits limits = ReportLimits.Of(Series.Length, floor: null, cap: null);
        _caps?.CopyTo(limits.Caps, 0);
        float[] stated = Variable!.Floor is null ? limits.Caps : limits.Floors;
        for (int point = 0; point < _limits.Length; point++)
        {
            float limit = _limits[point]?.Nearest(valid, tolerance, notAfter) ?? float.NaN;
            if (!float.IsNaN(limit))
            {
                stated[point] = limit;
            }
        }

        return limits;
    }

    private ILookup<int, StationSeries> ByPoint(IEnumerable<(Station Station, StationSeries Series)> all) =>
        all.ToLookup(each => _target.IndexOf(each.Station), each => each.Series);

    private bool IsKept(int point) => _request.Keeps?.Invoke(_target.Stations[point].Id) ?? true;

    private StationSeries? Checked(int point, StationSeries[] parts)
    {
        if (parts.Length == 0)
        {
            return null;
        }

        Station station = _target.Stations[point];
        StationSeries joined = StationSeries.Join([.. parts.Select(part => WithoutExcluded(station, part))]);
        StationSeries sound = _request.Control?.Check(station.Id, _forecast.Quantity, Variable, joined) ?? joined;
        return IsKept(point) ? sound : null;
    }

    private float[]? FindCaps()
    {
        if (Variable is not { UsualCaps: [_, ..] usualCaps })
        {
            return null;
        }

        float[] caps = Array.ConvertAll(Series, series => ReportLimits.CapOf(series?.Values ?? [], usualCaps));
        return caps.Any(float.IsFinite) ? caps : null;
    }

    /// <summary>A report that has a limit and no value lies on that limit.</summary>
    private void TakeLimits(int point, StationSeries stated)
    {
        StationSeries limits = WithoutExcluded(_target.Stations[point], stated);
        StationSeries own = Series[point] ?? new([], []);
        float Unreported(DateTime time, float limit) => Array.BinarySearch(own.Times, time) < 0 ? limit : float.NaN;
        float[] unreported = [.. limits.Times.Zip(limits.Values, Unreported)];
        _limits[point] = limits;
        Series[point] = StationSeries.Join([own, StationSeries.WithoutGaps(limits.Times, unreported)]);
    }

    private StationSeries WithoutExcluded(Station station, StationSeries series)
    {
        string variable = _forecast.Quantity.Name;
        Exclusion[] own =
        [
            .. _request.Exclusions.Where(exclusion =>
                exclusion.Names(station) && (exclusion.Variable ?? variable) == variable
            ),
        ];
        if (own.Length == 0)
        {
            return series;
        }

        int[] kept =
        [
            .. Enumerable
                .Range(0, series.Times.Length)
                .Where(at => !own.Any(exclusion => exclusion.Covers(series.Times[at]))),
        ];
        return new([.. kept.Select(at => series.Times[at])], [.. kept.Select(at => series.Values[at])]);
    }
}
