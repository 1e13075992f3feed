using System.Globalization;
using System.Text.RegularExpressions;

namespace PPSuite.Formats;

/// <summary>The reference time, lead and window at each index of a variable's time dimensions.</summary>
internal sealed partial class NcTimes
{
    private readonly NcVariable? _reference, _period, _valid, _year;
    private readonly DateTime? _statedReference;
    private readonly Dictionary<NcVariable, DateTime?[]> _decoded = [];

    public NcTimes(NcCoordinates coordinates, NcFile file)
    {
        (_reference, _period) = (coordinates[Coordinate.Reference], coordinates[Coordinate.Period]);
        NcVariable[] times = [.. coordinates.All(Coordinate.Time).OrderByDescending(time => time.Name == "valid_time").ThenByDescending(time => time.IsText)];
        _valid = times.FirstOrDefault();
        if (_reference is null && times is [{ Name: "valid_time" }, var other, ..])
        {
            _reference = other;
        }
        else if (_reference is null && _period is not null && _valid is { Name: not "valid_time" }
            && (_period.Dimensions.Except(_valid.Dimensions).Any() || (_period.Dimensions.Length == 0 && _valid.StandardName != "time")))
        {
            // A time that does not vary with the lead can only be the reference time.
            (_reference, _valid) = (_valid, null);
        }

        _year = _reference is not null && _period is not null ? coordinates[Coordinate.HindcastYear] : null;
        _statedReference = Wrf(file.Attributes["SIMULATION_START_DATE"]) ?? Wrf(file.Attributes["START_DATE"])
            ?? (_valid?.Attributes.Number("reference_time") is { } seconds && _valid.Attributes.Number("reference_time_type") is 2 or 3 ? DateTime.UnixEpoch.AddSeconds(seconds) : null);
        NcVariable?[] used = [_reference, _period, _reference is not null && _period is not null ? null : _valid, _year];
        Dimensions = [.. used.OfType<NcVariable>().SelectMany(variable => variable.Dimensions).Distinct()];
    }

    public NcDimension[] Dimensions { get; }

    public bool HasLeads => _period is not null || (_reference is not null && _valid is not null) || _statedReference is not null;

    /// <summary>Null where a time is missing.</summary>
    public FieldTime? At(IReadOnlyDictionary<string, int> indices)
    {
        if (_reference is null && _valid is null)
        {
            return new(null);
        }

        DateTime? reference = _reference is null ? _statedReference : Instant(_reference, indices);
        if (_year is not null)
        {
            // EUPPBench numbers the twenty years before the model's own date from 1 to 20.
            double year = _year.At(indices);
            reference = year is >= 1 and <= 20 ? reference?.AddYears((int)year - 21) : year is >= 1800 and <= 2200 ? reference?.AddYears((int)year - reference.Value.Year) : null;
        }

        TimeSpan? lead = _period is not null ? Length(_period, _period.At(indices)) : _valid is null || (_reference is null && reference is null) ? TimeSpan.Zero : Instant(_valid, indices) - reference;
        reference ??= _reference is null ? Instant(_valid!, indices) - lead : null;
        return reference is null || lead is null ? null : new(reference, lead.Value, Window(_period, indices) ?? Window(_valid, indices));
    }

    private static DateTime? Wrf(string text) =>
        DateTime.TryParse(text.Replace('_', 'T'), CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal, out DateTime time) ? time : null;

    private static TimeSpan? Window(NcVariable? coordinate, IReadOnlyDictionary<string, int> indices) =>
        coordinate?.File.Find(coordinate.Attributes["bounds"]) is { IsNumeric: true } bounds && bounds.Size == 2 * coordinate.Size && 2 * coordinate.Offset(indices) is var at
            ? Length(coordinate, bounds.Values[at + 1] - bounds.Values[at])
            : null;

    private static TimeSpan? Length(NcVariable coordinate, double value)
    {
        string unit = coordinate.Units.Split(' ')[0].ToLowerInvariant();
        double seconds = Durations.Unit(unit)?.TotalSeconds ?? unit switch
        {
            "nanoseconds" => 1e-9,
            "microseconds" => 1e-6,
            "milliseconds" => 1e-3,
            "" when IsVerif(coordinate) => coordinate.Name == "time" ? 1 : 3600,
            _ => throw new InputException($"{coordinate.File.Name}: {coordinate.Name} has the units {Text.Quote(coordinate.Units)}. It needs seconds, minutes, hours or days."),
        };
        return Math.Abs(value * seconds) < 1e11 ? TimeSpan.FromSeconds(Math.Round(value * seconds)) : null;
    }

    /// <summary>verif's layout fixes its units without stating them.</summary>
    private static bool IsVerif(NcVariable coordinate) => coordinate.File.Find("leadtime") is not null && coordinate.File.Find("location") is not null;

    private static DateTime?[] Decode(NcVariable time)
    {
        if (time.IsText)
        {
            return [.. time.Texts().Select(Wrf)];
        }

        string calendar = time.Attributes["calendar"].ToLowerInvariant();
        if (calendar is not ("" or "standard" or "gregorian" or "proleptic_gregorian"))
        {
            throw new InputException($"{time.File.Name}: {time.Name} uses the calendar {Text.Quote(calendar)}, whose days are not real dates. Give data on the standard calendar.");
        }

        DateTime epoch = Epoch(time, calendar);
        return [.. time.Values.Select(value => Length(time, value) is { } since && since > DateTime.MinValue - epoch && since < DateTime.MaxValue - epoch ? epoch + since : (DateTime?)null)];
    }

    private static DateTime Epoch(NcVariable time, string calendar)
    {
        // CAMS leaves the epoch out of the units and puts it in the long name.
        Match match = Since().Match(time.Units) is { Success: true } stated ? stated : From().Match(time.Attributes["long_name"]);
        if (!match.Success)
        {
            return time.Units == "" && IsVerif(time) ? DateTime.UnixEpoch
                : throw new InputException($"{time.File.Name}: {time.Name} has the units {Text.Quote(time.Units)}, which name no starting date. They must read like 'hours since 2024-01-01'.");
        }

        double Part(int group) => match.Groups[group].Success ? double.Parse(match.Groups[group].Value, CultureInfo.InvariantCulture) : 0;
        try
        {
            // Before October 1582 the standard calendar is the Julian one.
            (int year, int month, int day) = ((int)Part(1), (int)Part(2), (int)Part(3));
            bool isJulian = year < 1582 && calendar != "proleptic_gregorian";
            DateTime date = !isJulian ? new(year, month, day) : year == 1 ? throw new ArgumentOutOfRangeException(nameof(time)) : new(year, month, day, new JulianCalendar());
            return DateTime.SpecifyKind(date, DateTimeKind.Utc).AddHours(Part(4) - Part(7)).AddMinutes(Part(5) - Math.CopySign(Part(8), Part(7))).AddSeconds(Part(6));
        }
        catch (ArgumentOutOfRangeException)
        {
            throw new InputException($"{time.File.Name}: {time.Name} counts from {Text.Quote(time.Units)}, which is not a date that can be used. Give it an epoch after the year 1.");
        }
    }

    private DateTime? Instant(NcVariable time, IReadOnlyDictionary<string, int> indices) =>
        (_decoded.GetValueOrDefault(time) ?? (_decoded[time] = Decode(time)))[time.Offset(indices)];

    [GeneratedRegex(@"since\s+([0-9]{1,4})-([0-9]{1,2})-([0-9]{1,2})(?:[T _]+([0-9]{1,2})(?::([0-9]{1,2})(?::([0-9]{1,2}(?:\.[0-9]+)?))?)?)?\s*(?:Z|UTC|GMT|([+-]?[0-9]{1,2}):?([0-9]{2})?)?\s*$")]
    private static partial Regex Since();

    [GeneratedRegex(@"time from ([0-9]{4})([0-9]{2})([0-9]{2})\b")]
    private static partial Regex From();
}
