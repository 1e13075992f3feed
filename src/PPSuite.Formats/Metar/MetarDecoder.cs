using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Variables;
using static PPSuite.Formats.Metar.MetarGroups;

namespace PPSuite.Formats.Metar;

/// <summary>The values of one report. What cannot be read is missing.</summary>
internal sealed class MetarDecoder
{
    public static readonly string[] Columns =
    [
        "t2m",
        "d2m",
        "si10",
        "fg10",
        "wdir10",
        "msl",
        "qnh",
        "vis",
        "tcc",
        "ceil",
        "tp1",
        "tp3",
        "tp6",
        "tp24",
        "tmax6",
        "tmin6",
        "fg10_limit",
        "ceil_limit",
        PresentWeather.Name,
    ];

    private const double Freezing = 273.15;
    private const double PascalsInHundredthInch = 33.86389;
    private const double MillimetresInHundredthInch = 0.254;
    private const double MetresInMile = 1609.344;
    private const double MetresInHundredFeet = 30.48;
    private const double UsualPressure = 100_000;
    private const double ClearVisibility = 10_000;
    private const double CeilingAboveOktas = 4;
    private const double MetresPerSecondInKnot = 1852 / 3600.0;

    /// <summary>ICAO's Annex 3 has a gust reported where it exceeds the mean wind by this many knots.</summary>
    private const double KnotsOfGust = 10;

    /// <summary>The same has cloud reported below 5000 ft. North America's ceilometers reach 12,000 ft.</summary>
    private const double UsualCloudLimit = 1524;
    private const double AmericanCloudLimit = 3657.6;

    private readonly Dictionary<string, double> _values = [];
    private readonly string[] _body;
    private readonly string[] _remarks;

    private MetarDecoder(IReadOnlyList<string> groups)
    {
        _body = [.. groups.TakeWhile(group => group != "RMK" && !Trend().IsMatch(group))];
        _remarks = [.. groups.SkipWhile(group => group != "RMK")];
    }

    public static bool StartsWithGroup(string text)
    {
        string group = text.Split(' ')[0];
        Regex[] patterns = [Trend(), Temperatures(), Pressure(), Cloud(), Wind()];
        return group == "RMK" || patterns.Any(pattern => pattern.IsMatch(group));
    }

    /// <summary><paramref name="groups"/> are those after the station and the time.</summary>
    public static Dictionary<string, double> Decode(IReadOnlyList<string> groups, DateTime time, bool isSpecial)
    {
        var decoder = new MetarDecoder(groups);
        decoder.ReadWind();
        decoder.ReadTemperatures();
        decoder.ReadPressures();
        decoder.Put("vis", decoder.Visibility());
        decoder.ReadCloud();
        decoder.Put(PresentWeather.Name, PresentWeather.TypeIn(decoder._body, decoder._remarks));
        if (!isSpecial)
        {
            decoder.ReadPeriods(time);
        }

        return decoder._values;
    }

    private static IEnumerable<GroupCollection> All(Regex pattern, IEnumerable<string> groups) =>
        groups.Where(group => pattern.IsMatch(group)).Select(group => pattern.Match(group).Groups);

    private static GroupCollection? First(Regex pattern, IEnumerable<string> groups) =>
        All(pattern, groups).FirstOrDefault();

    private static double? Number(Group group) =>
        double.TryParse(group.ValueSpan, NumberStyles.None, CultureInfo.InvariantCulture, out double value)
            ? value
            : null;

    private static double? Signed(GroupCollection? groups, string name)
    {
        if (groups is null)
        {
            return null;
        }

        bool isNegative = groups[name + "Sign"].Value is "M" or "1" or "-";
        return Number(groups[name]) * (isNegative ? -1 : 1);
    }

    /// <summary>The remark's tenths are sometimes mistyped, so the body must bear them out.</summary>
    private static double? Temperature(GroupCollection? whole, GroupCollection? tenths, string name)
    {
        double? coarse = Signed(whole, name);
        double? fine = Signed(tenths, name) / 10;
        bool agrees = fine - coarse is >= -1 and <= 1;
        return (agrees ? fine : coarse) + Freezing;
    }

    /// <summary>The middle of its range.</summary>
    private static double OktasOf(GroupCollection layer) =>
        layer["cover"].Value switch
        {
            "FEW" => 1.5,
            "SCT" => 3.5,
            "BKN" => 6,
            _ => 8,
        };

    private void Put(string name, double? value)
    {
        if (value is { } known)
        {
            _values[name] = known;
        }
    }

    private void ReadWind()
    {
        if (First(Wind(), _body) is not { } wind)
        {
            return;
        }

        double factor = Units.Between(wind["units"].Value, "m s-1")!.Value.Factor;
        double? direction = Number(wind["direction"]);
        double? speed = Number(wind["speed"]);
        Put("wdir10", direction <= 360 && speed > 0 ? direction : null);
        Put("si10", speed * factor);
        double? gust = Number(wind["gust"]) * factor;
        Put("fg10", gust);
        if (speed is not null && wind["gust"].Value != "//")
        {
            // Some services report smaller gusts too.
            Put(
                "fg10_limit",
                Math.Min(
                    speed.Value * factor + KnotsOfGust * MetresPerSecondInKnot,
                    gust - MetresPerSecondInKnot ?? double.MaxValue
                )
            );
        }
    }

    private void ReadTemperatures()
    {
        GroupCollection? whole = First(Temperatures(), _body);
        GroupCollection? tenths = First(Tenths(), _remarks);
        Put("t2m", Temperature(whole, tenths, "air"));
        Put("d2m", Temperature(whole, tenths, "dew"));
    }

    private void ReadPressures()
    {
        // Hectopascals are preferred where a report also has inches.
        if (First(Pressure(), _body.OrderBy(group => group[0] != 'Q')) is { } setting)
        {
            Put("qnh", Number(setting["value"]) * (setting["kind"].Value == "Q" ? 100 : PascalsInHundredthInch));
        }

        if (First(SeaLevel(), _remarks) is { } seaLevel)
        {
            // The group drops the leading 9 or 10, so the altimeter setting decides.
            double lastDigits = 10 * Number(seaLevel["tenths"])!.Value;
            double near = _values.GetValueOrDefault("qnh", UsualPressure);
            double[] readings = [90_000 + lastDigits, 100_000 + lastDigits];
            Put("msl", readings.MinBy(reading => Math.Abs(reading - near)));
        }
    }

    private double? Visibility()
    {
        string previous = "";
        foreach (string group in _body.TakeWhile(group => !Temperatures().IsMatch(group)))
        {
            if (Miles().Match(group) is { Success: true, Groups: var miles } && Number(miles["below"]) is not 0)
            {
                // In "1 1/2SM" the whole miles are a group of their own.
                double wholeMiles = miles["below"].Success && previous is [>= '1' and <= '9'] ? previous[0] - '0' : 0;
                return (wholeMiles + Number(miles["above"]) / (Number(miles["below"]) ?? 1)) * MetresInMile;
            }

            if (group == "CAVOK")
            {
                return ClearVisibility;
            }

            if (Metres().IsMatch(group))
            {
                int metres = int.Parse(group.AsSpan(0, 4), CultureInfo.InvariantCulture);
                return metres == 9999 ? ClearVisibility : metres;
            }

            previous = group;
        }

        return null;
    }

    /// <summary>Cover is that of the largest layer. CAVOK and NSC leave high cloud open, so they give none.</summary>
    private void ReadCloud()
    {
        GroupCollection[] layers = [.. All(Cloud(), _body)];
        if (layers.Length > 0)
        {
            Put("tcc", layers.Max(OktasOf) / 8);
        }
        else if (_body.Any(group => group is "SKC" or "CLR" or "NCD"))
        {
            Put("tcc", 0);
        }

        if (layers.FirstOrDefault(layer => OktasOf(layer) > CeilingAboveOktas) is { } ceiling)
        {
            Put("ceil", Number(ceiling["base"]) * MetresInHundredFeet);
        }

        bool isSkyKnown = layers.Length > 0 || _body.Any(group => group is "SKC" or "CLR" or "NCD" or "NSC" or "CAVOK");
        if (isSkyKnown && layers.All(layer => OktasOf(layer) <= CeilingAboveOktas || Number(layer["base"]) is not null))
        {
            bool isAmerican = _body.Any(group => Miles().IsMatch(group));
            Put("ceil_limit", isAmerican ? AmericanCloudLimit : UsualCloudLimit);
        }
    }

    private void ReadPeriods(DateTime time)
    {
        // A working gauge at an AO2 station leaves the group out when nothing fell. Anywhere else, no group means not
        // reported.
        bool hasWorkingGauge = _remarks.Contains("AO2") && !_remarks.Contains("PNO") && !_remarks.Contains("$");
        bool isDry = hasWorkingGauge && !_body.Any(group => Falling().IsMatch(group));
        Put("tp1", Amount('P', isDry));
        if (!StationReports.IsOnTheHour(time))
        {
            return;
        }

        int hour = time.AddMinutes(30).Hour;
        bool isRoutine = _remarks.Any(group => group.StartsWith("SLP", StringComparison.Ordinal));
        if (hour % 3 == 0)
        {
            Put(hour % 6 == 0 ? "tp6" : "tp3", Amount('6', isDry && isRoutine));
        }

        if (hour == 12)
        {
            Put("tp24", Amount('7', isDry && isRoutine));
        }

        if (hour % 6 == 0)
        {
            foreach (GroupCollection extreme in All(Extreme(), _remarks.SkipWhile(group => !Tenths().IsMatch(group))))
            {
                Put(extreme["kind"].Value == "1" ? "tmax6" : "tmin6", Signed(extreme, "air") / 10 + Freezing);
            }
        }
    }

    /// <summary>From the group that starts with <paramref name="lead"/>. An amount of zero is a trace.</summary>
    private double? Amount(char lead, bool isDryIfAbsent)
    {
        if (First(Sum(), _remarks.Where(group => group[0] == lead)) is not { } sum)
        {
            return isDryIfAbsent ? 0 : null;
        }

        double? hundredths = Number(sum["amount"]);
        return hundredths is 0 ? StationReports.Trace : hundredths * MillimetresInHundredthInch;
    }
}
