using System.Globalization;
using PPSuite.Formats.Observations;

namespace PPSuite.Formats.Metar;

/// <summary>The values of one FM-12 report, by WMO's Manual on Codes. What cannot be read is missing.</summary>
internal sealed class SynopDecoder
{
    private const double Freezing = 273.15;
    private const double MetresInKnot = 1852 / 3600.0;

    /// <summary>Code table 4019, by the figure tR.</summary>
    private static readonly int[] HoursOfSum = [0, 6, 12, 18, 24, 1, 2, 3, 9, 15];

    /// <summary>Code table 4377, from the figure 90.</summary>
    private static readonly double[] CoarseVisibilities = [0, 50, 200, 500, 1000, 2000, 4000, 10_000, 20_000, 50_000];

    private readonly Dictionary<string, double> _values = [];

    /// <summary>NaN where the report does not say whether its winds are in knots.</summary>
    private readonly double _windFactor;

    private SynopDecoder(char windUnits) =>
        _windFactor = windUnits switch
        {
            '0' or '1' => 1,
            '3' or '4' => MetresInKnot,
            _ => double.NaN,
        };

    /// <paramref name="groups"/> are YYGGi, and those after the station.
    public static Dictionary<string, double> Decode(string station, List<string> groups, DateTime time)
    {
        var decoder = new SynopDecoder(groups[0][^1]);
        if (groups is not [_, { Length: 5 } indicators, { Length: 5 } wind, ..])
        {
            return [];
        }

        string[] rest = [.. groups.Skip(3)];
        bool hasFastWind = wind.EndsWith("99", StringComparison.Ordinal) && rest is [['0', '0', _, _, _], ..];
        decoder.ReadWindAndSky(indicators, wind, hasFastWind ? Number(rest[0], 2..) : Number(wind, 3..));
        decoder.ReadMainSection(
            rest.TakeWhile(group => group.Length != 3 && !group.StartsWith("222", StringComparison.Ordinal))
        );

        // Blocks 01 to 19 and a few more are Europe's. Other regions give their extremes other periods.
        bool isEuropean = Number(station, ..2) is <= 17 or 22 or 26 or 27 or 33 or 34 or 37;
        decoder.ReadRegionalSection(
            [.. rest.SkipWhile(group => group != "333").Skip(1).TakeWhile(group => group.Length != 3)],
            isEuropean ? time.Hour : -1
        );

        // The figure 3 says that the group is left out because nothing fell.
        if (indicators[0] == '3' && time.Hour % 6 == 0)
        {
            decoder.Put("tp6", 0);
        }

        return decoder._values;
    }

    private static double Number(string group, Range range) =>
        int.TryParse(group.AsSpan()[range], NumberStyles.None, CultureInfo.InvariantCulture, out int value)
            ? value
            : double.NaN;

    private static double Temperature(string group) =>
        group[1] switch
        {
            '0' => Freezing + Number(group, 2..) / 10,
            '1' => Freezing - Number(group, 2..) / 10,
            _ => double.NaN,
        };

    /// <summary>The thousands of hectopascals are left out.</summary>
    private static double Pressure(string group) => 10 * Number(group, 1..) + (group[1] == '0' ? 100_000 : 0);

    private static double Visibility(double code) =>
        code switch
        {
            <= 50 => 100 * code,
            >= 56 and <= 80 => 1000 * (code - 50),
            >= 81 and <= 88 => 30_000 + 5000 * (code - 80),
            89 => 70_000,
            >= 90 => CoarseVisibilities[(int)code - 90],
            _ => double.NaN,
        };

    private void Put(string name, double value)
    {
        if (!double.IsNaN(value))
        {
            _values.TryAdd(name, value);
        }
    }

    private void ReadWindAndSky(string indicators, string wind, double speed)
    {
        Put("vis", Visibility(Number(indicators, 3..)));
        Put("tcc", Number(wind, ..1) is <= 8 and var oktas ? oktas / 8 : double.NaN);
        Put("wdir10", Number(wind, 1..3) is >= 1 and <= 36 and var tens ? 10 * tens : double.NaN);
        Put("si10", speed * _windFactor);
    }

    private void ReadMainSection(IEnumerable<string> groups)
    {
        foreach (string group in groups.Where(group => group.Length == 5))
        {
            switch (group)
            {
                case ['1', ..]:
                    Put("t2m", Temperature(group));
                    break;
                case ['2', '9', ..]:
                    Put("r2", Number(group, 2..) / 100);
                    break;
                case ['2', ..]:
                    Put("d2m", Temperature(group));
                    break;
                case ['3', ..]:
                    Put("sp", Pressure(group));
                    break;

                // Other figures start the height of a pressure level, which mountain stations give.
                case ['4', '0' or '9', ..]:
                    Put("msl", Pressure(group));
                    break;
                case ['6', ..]:
                    ReadSum(group);
                    break;
            }
        }
    }

    /// <paramref name="europeanHour"/> is negative outside Europe.
    private void ReadRegionalSection(string[] groups, int europeanHour)
    {
        // Groups of radiation follow those of sunshine, and start with the same figures as the extremes.
        bool isPastExtremes = false;
        foreach (string group in groups.TakeWhile(group => group != "80000").Where(group => group.Length == 5))
        {
            isPastExtremes |= group[0] > '2';
            switch (group)
            {
                case ['1', ..] when europeanHour == 18 && !isPastExtremes:
                    Put("tmax12", Temperature(group));
                    break;
                case ['2', ..] when europeanHour == 6 && !isPastExtremes:
                    Put("tmin12", Temperature(group));
                    break;
                case ['6', ..]:
                    ReadSum(group);
                    break;
                case ['7', ..]:
                    Put("tp24", group == "79999" ? StationReports.Trace : Number(group, 1..) / 10);
                    break;
                case ['9', '1', '0', ..] when group != "91099":
                    Put("fg10_10min", Number(group, 3..) * _windFactor);
                    break;
            }
        }
    }

    /// <summary>By code table 3590, amounts from 990 are a trace and then tenths.</summary>
    private void ReadSum(string group)
    {
        if (group[4] is >= '1' and <= '9')
        {
            double code = Number(group, 1..4);
            Put(
                $"tp{HoursOfSum[group[4] - '0']}",
                code switch
                {
                    990 => StationReports.Trace,
                    > 990 => (code - 990) / 10,
                    _ => code,
                }
            );
        }
    }
}
