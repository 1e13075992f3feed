using PPSuite.Formats.Fields;

namespace PPSuite.Formats.NetCdf;

/// <summary>The reference time, lead and window at each index of a variable's time dimensions.</summary>
internal sealed class NcTimes
{
    // EUPPBench numbers the years before the model's own date from 1 to this.
    private const int HindcastYears = 20;

    private readonly NcVariable? _reference;
    private readonly NcVariable? _period;
    private readonly NcVariable? _valid;
    private readonly NcVariable? _year;
    private readonly NcVariable? _ranges;
    private readonly DateTime? _statedReference;
    private readonly Dictionary<NcVariable, DateTime?[]> _decoded = [];

    public NcTimes(NcCoordinates coordinates, Dataset file)
    {
        NcVariable[] times =
        [
            .. coordinates
                .All(Coordinate.Time)
                .OrderByDescending(time => time.Name == "valid_time")
                .ThenByDescending(time => time.IsText),
        ];
        _reference = coordinates[Coordinate.Reference];
        _period = coordinates[Coordinate.Period];
        _valid = times.FirstOrDefault();
        if (_reference is null && times is [{ Name: "valid_time" }, var other, ..])
        {
            _reference = other;
        }
        else if (_reference is null && _period is not null && _valid is not null && CannotBeValidTime(_valid, _period))
        {
            _reference = _valid;
            _valid = null;
        }

        bool hasReferenceAndPeriod = _reference is not null && _period is not null;
        _year = hasReferenceAndPeriod ? coordinates[Coordinate.HindcastYear] : null;
        _statedReference = StatedReference(file, _valid);
        _ranges =
            file.Find("stepRange") is { IsText: true } ranges
            && ranges.Dimensions.All(dimension => _period?.Dimensions.Contains(dimension) == true)
                ? ranges
                : null;
        NcVariable?[] used = [_reference, _period, hasReferenceAndPeriod ? null : _valid, _year];
        Dimensions = [.. used.OfType<NcVariable>().SelectMany(variable => variable.Dimensions).Distinct()];
    }

    public NcDimension[] Dimensions { get; }

    public bool HasLeads =>
        _period is not null || (_reference is not null && _valid is not null) || _statedReference is not null;

    /// <summary>Null where a time is missing.</summary>
    public FieldTime? At(IReadOnlyDictionary<string, int> indices, bool hasWindow)
    {
        if (_reference is null && _valid is null)
        {
            return new(Cycle: null);
        }

        DateTime? reference = _reference is null ? _statedReference : Instant(_reference, indices);
        if (_year is not null)
        {
            reference = InHindcastYear(reference, _year.At(indices));
        }

        TimeSpan? lead = LeadAt(indices, reference);
        if (_reference is null)
        {
            reference ??= Instant(_valid!, indices) - lead;
        }

        if (reference is null || lead is null)
        {
            return null;
        }

        if (!hasWindow)
        {
            return new(reference, lead.Value);
        }

        if ((Bounds(_period, indices) ?? Bounds(_valid, indices)) is not var (window, untilEnd))
        {
            return new(
                reference,
                lead.Value,
                _ranges is null ? null : LengthOf(_ranges.Texts()[_ranges.Offset(indices)])
            );
        }

        // A window ends at its upper bound, wherever in it the time stamp lies.
        return HasLeads ? new(reference, lead.Value + untilEnd, window) : new(reference + untilEnd, lead.Value, window);
    }

    /// <summary>A time that does not vary with the lead can only be the reference time.</summary>
    private static bool CannotBeValidTime(NcVariable time, NcVariable period)
    {
        bool ignoresLead = period.Dimensions.Except(time.Dimensions).Any();
        bool isUnlabelledBesideOneLead = period.Dimensions.Length == 0 && time.StandardName != "time";
        return time.Name != "valid_time" && (ignoresLead || isUnlabelledBesideOneLead);
    }

    /// <summary>WRF and wgrib2 give the reference time in an attribute.</summary>
    private static DateTime? StatedReference(Dataset file, NcVariable? valid)
    {
        DateTime? ofWrf = CfTime.OfText(file.Attributes["SIMULATION_START_DATE"])
            ?? CfTime.OfText(file.Attributes["START_DATE"]);
        bool isForecast = valid?.Attributes.Number("reference_time_type") is 2 or 3;
        return ofWrf
            ?? (
                isForecast && valid?.Attributes.Number("reference_time") is { } seconds
                    ? DateTime.UnixEpoch.AddSeconds(seconds)
                    : null
            );
    }

    private static DateTime? InHindcastYear(DateTime? reference, double year) =>
        year switch
        {
            >= 1 and <= HindcastYears => reference?.AddYears((int)year - HindcastYears - 1),
            >= 1800 and <= 2200 => reference?.AddYears((int)year - reference.Value.Year),
            _ => null,
        };

    /// <summary>The length of one of ecCodes' ranges of hours, such as 6-12. Null for any other text.</summary>
    public static TimeSpan? LengthOf(string range) =>
        range.Split('-') is [var from, var to]
        && int.TryParse(from, out int start)
        && int.TryParse(to, out int end)
        && end >= start
        && end < ushort.MaxValue
            ? TimeSpan.FromHours(end - start)
            : null;

    /// <summary>The length of a value's window, and the time from its stamp to the window's end.</summary>
    private static (TimeSpan Window, TimeSpan UntilEnd)? Bounds(
        NcVariable? coordinate,
        IReadOnlyDictionary<string, int> indices
    )
    {
        if (coordinate is not { IsNumeric: true })
        {
            return null;
        }

        // The IRI Data Library gives a width about the stamp.
        double stamp = coordinate.At(indices);
        double width = coordinate.Attributes.Number("pointwidth") is > 0 and var stated ? stated : double.NaN;
        double end = stamp + width / 2;
        if (
            coordinate.File.Find(coordinate.Attributes["bounds"]) is { IsNumeric: true } bounds
            && bounds.Size == 2 * coordinate.Size
        )
        {
            int at = 2 * coordinate.Offset(indices);
            width = Math.Abs(bounds.Values[at + 1] - bounds.Values[at]);
            end = Math.Max(bounds.Values[at], bounds.Values[at + 1]);
        }

        if (double.IsNaN(width) || CfTime.Length(coordinate, width) is not { } window)
        {
            return null;
        }

        // Bounds that do not hold their stamp are counted from another epoch, and give only the length.
        bool holdsStamp = stamp <= end && stamp >= end - width;
        return (window, holdsStamp ? CfTime.Length(coordinate, end - stamp) ?? TimeSpan.Zero : TimeSpan.Zero);
    }

    private TimeSpan? LeadAt(IReadOnlyDictionary<string, int> indices, DateTime? reference)
    {
        if (_period is not null)
        {
            return CfTime.Length(_period, _period.At(indices));
        }

        return _valid is not null && HasLeads ? Instant(_valid, indices) - reference : TimeSpan.Zero;
    }

    private DateTime? Instant(NcVariable time, IReadOnlyDictionary<string, int> indices)
    {
        if (!_decoded.TryGetValue(time, out DateTime?[]? times))
        {
            times = CfTime.Decode(time);
            _decoded[time] = times;
        }

        return times[time.Offset(indices)];
    }
}
