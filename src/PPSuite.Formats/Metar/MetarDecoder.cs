using System.Globalization;
using System.Text.RegularExpressions;

namespace PPSuite.Formats;

/// <summary>The values of one report. Only whole groups match, and what cannot be read is missing.</summary>
internal static partial class MetarDecoder
{
    public static readonly string[] Columns = ["t2m", "d2m", "si10", "fg10", "wdir10", "msl", "qnh", "vis", "tcc", "ceil", "tp1", "tp3", "tp6", "tp24", "tmax6", "tmin6"];

    private const double Freezing = 273.15;

    public static bool StartsWithGroup(string text) => text.Split(' ')[0] is var group
        && (group == "RMK" || Trend().IsMatch(group) || Temperatures().IsMatch(group) || Pressure().IsMatch(group) || Cloud().IsMatch(group) || Wind().IsMatch(group));

    /// <summary><paramref name="groups"/> are those after the station and the time.</summary>
    public static Dictionary<string, double> Decode(IReadOnlyList<string> groups, DateTime time, bool isSpecial)
    {
        var values = new Dictionary<string, double>();
        string[] body = [.. groups.TakeWhile(group => group != "RMK" && !Trend().IsMatch(group))], remarks = [.. groups.SkipWhile(group => group != "RMK")];
        if (First(Wind(), body) is { } wind)
        {
            Conversion toHeld = Units.Between(wind[4].Value, "m s-1")!.Value;
            Put(values, "wdir10", Number(wind[1]) is <= 360 and var direction && Number(wind[2]) > 0 ? direction : null);
            Put(values, "si10", Number(wind[2]) * toHeld.Factor);
            Put(values, "fg10", Number(wind[3]) * toHeld.Factor);
        }

        (GroupCollection? whole, GroupCollection? tenths) = (First(Temperatures(), body), First(Tenths(), remarks));
        foreach ((string name, int at) in new[] { ("t2m", 1), ("d2m", 3) })
        {
            // The remark's tenths are sometimes mistyped, so the body must bear them out.
            (double? coarse, double? fine) = (Signed(whole, at), Signed(tenths, at) / 10);
            Put(values, name, (Math.Abs((fine - coarse) ?? 9) <= 1 ? fine : coarse) + Freezing);
        }

        GroupCollection? pressure = First(Pressure(), body.OrderBy(group => group[0] != 'Q'));
        Put(values, "qnh", pressure is null ? null : Number(pressure[2]) * (pressure[1].Value == "Q" ? 100 : 33.86389));
        Put(values, "msl", First(SeaLevel(), remarks) is { } slp ? SeaLevelPressure(Number(slp[1])!.Value, values.GetValueOrDefault("qnh", 100_000)) : null);
        Put(values, "vis", Visibility(body));
        ReadCloud(body, values);
        if (!isSpecial)
        {
            ReadPeriods(body, remarks, time, values);
        }

        return values;
    }

    private static GroupCollection? First(Regex pattern, IEnumerable<string> groups) => groups.Where(group => pattern.IsMatch(group)).Select(group => pattern.Match(group).Groups).FirstOrDefault();

    private static double? Number(Group group) => double.TryParse(group.ValueSpan, NumberStyles.None, CultureInfo.InvariantCulture, out double value) ? value : null;

    private static double? Signed(GroupCollection? groups, int sign) => groups is null ? null : Number(groups[sign + 1]) * (groups[sign].Value is "M" or "1" or "-" ? -1 : 1);

    private static void Put(Dictionary<string, double> values, string name, double? value)
    {
        if (value is { } known)
        {
            values[name] = known;
        }
    }

    /// <summary>The group drops the leading 9 or 10, so the altimeter setting decides.</summary>
    private static double SeaLevelPressure(double tenths, double near) => new[] { 90_000, 100_000 }.Select(start => start + 10 * tenths).MinBy(value => Math.Abs(value - near));

    private static double? Visibility(string[] body)
    {
        foreach ((int index, string group) in body.TakeWhile(group => !Temperatures().IsMatch(group)).Index())
        {
            if (Miles().Match(group) is { Success: true, Groups: var miles } && Number(miles[2]) is not 0)
            {
                double wholeMiles = miles[2].Success && index > 0 && body[index - 1] is [>= '1' and <= '9' and var digit] ? digit - '0' : 0;
                return (wholeMiles + Number(miles[1]) / (Number(miles[2]) ?? 1)) * 1609.344;
            }

            if (group == "CAVOK" || Metres().IsMatch(group))
            {
                return group == "CAVOK" || group.StartsWith("9999", StringComparison.Ordinal) ? 10_000 : int.Parse(group.AsSpan(0, 4), CultureInfo.InvariantCulture);
            }
        }

        return null;
    }

    /// <summary>Cover is the middle of the largest layer's range of oktas. CAVOK and NSC leave high cloud open, so they give none.</summary>
    private static void ReadCloud(string[] body, Dictionary<string, double> values)
    {
        (double Oktas, double? Base)[] layers = [.. body.Select(group => Cloud().Match(group)).Where(match => match.Success)
            .Select(match => (match.Groups[1].Value switch { "FEW" => 1.5, "SCT" => 3.5, "BKN" => 6, _ => 8 }, Number(match.Groups[2]) * 30.48))];
        Put(values, "tcc", layers.Length > 0 ? layers.Max(layer => layer.Oktas) / 8 : body.Any(group => group is "SKC" or "CLR" or "NCD") ? 0 : null);
        Put(values, "ceil", layers.Where(layer => layer.Oktas > 4).Select(layer => layer.Base).FirstOrDefault());
    }

    private static void ReadPeriods(string[] body, string[] remarks, DateTime time, Dictionary<string, double> values)
    {
        int hour = time.AddMinutes(30).Hour;

        // A working gauge at an AO2 station leaves the group out when nothing fell. Anywhere else, no group means not reported.
        bool isDry = remarks.Contains("AO2") && !remarks.Contains("PNO") && !remarks.Contains("$") && !body.Any(group => Falling().IsMatch(group));
        bool isSynoptic = time.Minute is >= 45 or 0, isRoutine = isSynoptic && remarks.Any(group => group.StartsWith("SLP", StringComparison.Ordinal));
        double? Amount(char lead, bool isDue) => !isDue ? null
            : remarks.Select(group => Sum().Match(group)).FirstOrDefault(match => match.Success && match.Value[0] == lead) is { } sum
                ? Number(sum.Groups[1]) is 0 ? Reports.Trace : Number(sum.Groups[1]) * 0.254
                : isDry && (lead == 'P' || isRoutine) ? 0 : null;
        Put(values, "tp1", Amount('P', true));
        Put(values, hour % 6 == 0 ? "tp6" : "tp3", Amount('6', isSynoptic && hour % 3 == 0));
        Put(values, "tp24", Amount('7', isSynoptic && hour == 12));
        foreach (GroupCollection extreme in remarks.SkipWhile(group => !Tenths().IsMatch(group)).Select(group => Extreme().Match(group)).Where(match => match.Success && isSynoptic && hour % 6 == 0).Select(match => match.Groups))
        {
            Put(values, extreme[1].Value == "1" ? "tmax6" : "tmin6", Signed(extreme, 2) / 10 + Freezing);
        }
    }

    [GeneratedRegex("^(?:TEMPO|BECMG|NOSIG|INTER|PROB[0-9]{2}|FM[0-9]{4,6})$")]
    private static partial Regex Trend();

    [GeneratedRegex("^E?([0-9]{3}|VRB|///)P?([0-9]{2,3}|//)(?:GP?([0-9]{2,3}|//))?(KTS?|MPS|KMH)$")]
    private static partial Regex Wind();

    [GeneratedRegex("^([M-]?)([0-9]{2}|//)/(?:([M-]?)([0-9]{2}|//|XX|MM?))?$")]
    private static partial Regex Temperatures();

    [GeneratedRegex("^T([01])([0-9]{3})(?:([01])([0-9]{3})|////)?$")]
    private static partial Regex Tenths();

    [GeneratedRegex("^([QA])([0-9]{4})$")]
    private static partial Regex Pressure();

    [GeneratedRegex("^SLP([0-9]{3})$")]
    private static partial Regex SeaLevel();

    [GeneratedRegex("^[MP]?([0-9]{1,3})(?:/([0-9]{1,2}))?SM$")]
    private static partial Regex Miles();

    [GeneratedRegex("^[0-9]{4}(?:NDV|[NSEW]{1,2})?$")]
    private static partial Regex Metres();

    [GeneratedRegex("^(FEW|SCT|BKN|OVC|VV)([0-9]{3}|///)(?:CB|TCU|///)?$")]
    private static partial Regex Cloud();

    [GeneratedRegex("^[+-]?(?:SH|TS|FZ)?(?:RA|DZ|SN|SG|PL|GR|GS|UP)+$")]
    private static partial Regex Falling();

    [GeneratedRegex("^[P67]([0-9]{4}|////)$")]
    private static partial Regex Sum();

    [GeneratedRegex("^([12])([01])([0-9]{3})$")]
    private static partial Regex Extreme();
}
