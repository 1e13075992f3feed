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
    private readonly DateTime? _statedReference;
    private readonly Dictionary<NcVariable, DateTime?[]> _decoded = [];

    public NcTimes(NcCoordinates coordinates, NcFile file)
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
        NcVariable?[] used = [_reference, _period, hasReferenceAndPeriod ? null : _valid, _year];
        Dimensions = [.. used.OfType<NcVariable>().SelectMany(variable => variable.Dimensions).Distinct()];
    }

    public NcDimension[] Dimensions { get; }

    public bool HasLeads =>
        _period is not null || (_reference is not null && _valid is not null) || _statedReference is not null;

    /// <summary>Null where a time is missing.</summary>
    public FieldTime? At(IReadOnlyDictionary<string, int> indices)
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

        return new(reference, lead.Value, Window(_period, indices) ?? Window(_valid, indices));
    }

    /// <summary>A time that does not vary with the lead can only be the reference time.</summary>
    private static bool CannotBeValidTime(NcVariable time, NcVariable period)
    {
        bool ignoresLead = period.Dimensions.Except(time.Dimensions).Any();
        bool isUnlabelledBesideOneLead = period.Dimensions.Length == 0 && time.StandardName != "time";
        return time.Name != "valid_time" && (ignoresLead || isUnlabelledBesideOneLead);
    }

    /// <summary>WRF and wgrib2 give the reference time in an attribute.</summary>
    private static DateTime? StatedReference(NcFile file, NcVariable? valid)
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

    private static TimeSpan? Window(NcVariable? coordinate, IReadOnlyDictionary<string, int> indices)
    {
        if (
            coordinate?.File.Find(coordinate.Attributes["bounds"]) is not { IsNumeric: true } bounds
            || bounds.Size != 2 * coordinate.Size
        )
        {
            return null;
        }

        int at = 2 * coordinate.Offset(indices);
        return CfTime.Length(coordinate, bounds.Values[at + 1] - bounds.Values[at]);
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
