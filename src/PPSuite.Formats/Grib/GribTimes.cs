using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Messages;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Grib;

/// <summary>
/// A message's times, from the coded numbers and their units. ecCodes' own step keys change units from message to
/// message.
/// </summary>
internal static class GribTimes
{
    /// <summary><paramref name="warn"/> hears where a message contradicts itself.</summary>
    public static (FieldTime Time, Statistic Statistic) Read(CodesHandle message, Action<string> warn)
    {
        try
        {
            // For a reforecast dataDate is the hindcast date, which is the one wanted.
            long date = message["dataDate"];
            var cycle = new DateTime(
                (int)(date / 10000),
                (int)(date / 100 % 100),
                (int)(date % 100),
                (int)message["hour"],
                (int)message["minute"],
                0,
                DateTimeKind.Utc
            );
            return message["edition"] == 1 ? First(message, cycle) : Second(message, cycle, warn);
        }
        catch (ArgumentOutOfRangeException)
        {
            throw new InvalidDataException("its date or step is not a real time");
        }
    }

    /// <summary>The time range indicators are those of GRIB1's table 5.</summary>
    private static (FieldTime, Statistic) First(CodesHandle message, DateTime cycle)
    {
        long unit = message["unitOfTimeRange"];
        long p1 = message["P1"];
        long p2 = message["P2"];
        long indicator = message["timeRangeIndicator"];
        TimeSpan Step(long count) => AddInFirstUnits(cycle, count, unit) - cycle;
        if (indicator is 0 or 1 or 10)
        {
            // With 10, the two periods are one number of two bytes.
            TimeSpan lead = Step(indicator == 10 ? p1 * 256 + p2 : p1);
            bool isMean = message.String("dataType") is "fcmean" or "hcmean" or "msmm";
            return (new(cycle, lead), isMean ? Statistic.Average : Statistic.Instant);
        }

        Statistic statistic = indicator switch
        {
            3 => Statistic.Average,
            4 => Statistic.Sum,
            _ => Statistic.Other,
        };
        bool hasWindow = indicator is >= 2 and <= 5 && p2 >= p1;
        FieldTime time = hasWindow
            ? new(cycle, Step(p2), Step(p2) - Step(p1))
            : new(cycle, TimeSpan.FromHours(message["endStep"]));
        return (time, statistic);
    }

    /// <summary>GRIB1 has three units that GRIB2 lacks or numbers otherwise.</summary>
    private static DateTime AddInFirstUnits(DateTime time, long count, long unit) =>
        unit switch
        {
            13 => time.AddMinutes(15 * count),
            14 => time.AddMinutes(30 * count),
            254 => time.AddSeconds(count),
            _ => Add(time, count, unit),
        };

    /// <summary>Null where the message does not give a real date.</summary>
    private static DateTime? StatedEnd(CodesHandle message, long year)
    {
        int Part(string name) => (int)message[name + "OfEndOfOverallTimeInterval"];
        if (year is < 1 or > 9999 || Part("month") is < 1 or > 12 || Part("day") is < 1 or > 31)
        {
            return null;
        }

        var month = new DateTime((int)year, Part("month"), 1, 0, 0, 0, DateTimeKind.Utc);
        return month + new TimeSpan(Part("day") - 1, Part("hour"), Part("minute"), Part("second"));
    }

    private static (FieldTime, Statistic) Second(CodesHandle message, DateTime cycle, Action<string> warn)
    {
        DateTime start = Add(cycle, message.Long("forecastTime") ?? 0, message.Long("indicatorOfUnitOfTimeRange") ?? 1);
        if (message.Long("yearOfEndOfOverallTimeInterval") is not { } year)
        {
            return (new(cycle, start - cycle), Statistic.Instant);
        }

        DateTime? stated = StatedEnd(message, year);
        if (message.Long("numberOfTimeRange") > 1)
        {
            return (new(cycle, (stated ?? start) - cycle, (stated ?? start) - start), Statistic.Other);
        }

        DateTime counted = Add(start, message["lengthOfTimeRange"], message["indicatorOfUnitForTimeRange"]);
        DateTime end = stated > cycle ? stated.Value : counted;
        if (end != counted)
        {
            warn(
                $"its window is said to end at {Text.Time(end)}, "
                    + $"but its start and length give {Text.Time(counted)}. The stated end is used."
            );
        }

        Statistic statistic = message["typeOfStatisticalProcessing"] switch
        {
            0 => Statistic.Average,
            1 => Statistic.Sum,
            2 => Statistic.Maximum,
            3 => Statistic.Minimum,
            _ => Statistic.Other,
        };
        return (new(cycle, end - cycle, counted - start), statistic);
    }

    private static DateTime Add(DateTime time, long count, long unit) =>
        unit switch
        {
            _ when count == 0 => time,
            0 => time.AddMinutes(count),
            1 => time.AddHours(count),
            2 => time.AddDays(count),
            3 => time.AddMonths((int)count),
            4 => time.AddYears((int)count),
            10 => time.AddHours(3 * count),
            11 => time.AddHours(6 * count),
            12 => time.AddHours(12 * count),
            13 => time.AddSeconds(count),
            _ => throw new InvalidDataException($"its unit of time, code {unit}, is not known"),
        };
}
