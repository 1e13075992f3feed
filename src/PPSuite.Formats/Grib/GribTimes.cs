namespace PPSuite.Formats;

/// <summary>A message's times, from the coded numbers and their units. ecCodes' own step keys change units from message to message.</summary>
internal static class GribTimes
{
    /// <summary><paramref name="warn"/> hears where a message contradicts itself.</summary>
    public static (FieldTime Time, Statistic Statistic) Read(CodesHandle message, Action<string> warn)
    {
        try
        {
            // For a reforecast dataDate is the hindcast date, which is the one wanted.
            long date = message["dataDate"];
            var cycle = new DateTime((int)(date / 10000), (int)(date / 100 % 100), (int)(date % 100), (int)message["hour"], (int)message["minute"], 0, DateTimeKind.Utc);
            return message["edition"] == 1 ? First(message, cycle) : Second(message, cycle, warn);
        }
        catch (ArgumentOutOfRangeException)
        {
            throw new InvalidDataException("its date or step is not a real time");
        }
    }

    private static (FieldTime, Statistic) First(CodesHandle message, DateTime cycle)
    {
        (long unit, long p1, long p2, long indicator) = (message["unitOfTimeRange"], message["P1"], message["P2"], message["timeRangeIndicator"]);
        TimeSpan Step(long count) => (unit switch { 13 => cycle.AddMinutes(15 * count), 14 => cycle.AddMinutes(30 * count), _ => Add(cycle, count, unit == 254 ? 13 : unit) }) - cycle;
        Statistic statistic = indicator switch { 0 or 1 or 10 => Statistic.Instant, 3 => Statistic.Average, 4 => Statistic.Sum, _ => Statistic.Other };
        return indicator switch
        {
            0 or 1 or 10 => (new(cycle, Step(indicator == 10 ? p1 * 256 + p2 : p1)), message.String("dataType") is "fcmean" or "hcmean" or "msmm" ? Statistic.Average : statistic),
            >= 2 and <= 5 when p2 >= p1 => (new(cycle, Step(p2), Step(p2) - Step(p1)), statistic),
            _ => (new(cycle, TimeSpan.FromHours(message["endStep"])), statistic),
        };
    }

    private static (FieldTime, Statistic) Second(CodesHandle message, DateTime cycle, Action<string> warn)
    {
        DateTime start = Add(cycle, message.Long("forecastTime") ?? 0, message.Long("indicatorOfUnitOfTimeRange") ?? 1);
        if (message.Long("yearOfEndOfOverallTimeInterval") is not { } year)
        {
            return (new(cycle, start - cycle), Statistic.Instant);
        }

        int Part(string name) => (int)message[name + "OfEndOfOverallTimeInterval"];
        DateTime? stated = year is >= 1 and <= 9999 && Part("month") is >= 1 and <= 12 && Part("day") is >= 1 and <= 31
            ? new DateTime((int)year, Part("month"), 1, 0, 0, 0, DateTimeKind.Utc) + new TimeSpan(Part("day") - 1, Part("hour"), Part("minute"), Part("second"))
            : null;
        if (message.Long("numberOfTimeRange") > 1)
        {
            return (new(cycle, (stated ?? start) - cycle, (stated ?? start) - start), Statistic.Other);
        }

        DateTime counted = Add(start, message["lengthOfTimeRange"], message["indicatorOfUnitForTimeRange"]);
        DateTime end = stated > cycle ? stated.Value : counted;
        if (end != counted)
        {
            warn($"its window is said to end at {Text.Time(end)}, but its start and length give {Text.Time(counted)}. The stated end is used.");
        }

        return (new(cycle, end - cycle, counted - start), message["typeOfStatisticalProcessing"] switch
        {
            0 => Statistic.Average,
            1 => Statistic.Sum,
            2 => Statistic.Maximum,
            3 => Statistic.Minimum,
            _ => Statistic.Other,
        });
    }

    private static DateTime Add(DateTime time, long count, long unit) => count == 0 ? time : unit switch
    {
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
