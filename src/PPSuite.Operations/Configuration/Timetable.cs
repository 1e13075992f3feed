using PPSuite.Formats.Files;
using Quartz;

namespace PPSuite.Operations.Configuration;

/// <summary>
/// A schedule in crontab's form or Quartz's. It fires when <c>Cron</c> does, on the days that <c>Weekdays</c> allows.
/// </summary>
internal sealed record Timetable(CronExpression Cron, CronExpression? Weekdays)
{
    private const int CrontabFields = 5;

    // Dates and weekdays repeat together after 28 years.
    private const int MostDaysTried = 28 * 366;

    public static Timetable Parse(string text)
    {
        try
        {
            Timetable timetable = Of(text.Split(' ', StringSplitOptions.RemoveEmptyEntries));
            return timetable.NextAfter(DateTime.UtcNow) is null
                ? throw new FormatException("it never fires")
                : timetable;
        }
        catch (FormatException error)
        {
            throw new InputException(
                $"{Text.Quote(text)} is not a crontab or Quartz schedule such as \"*/5 * * * *\" "
                    + $"({error.Message.TrimEnd('.')}).",
                error
            );
        }
    }

    public bool Allows(DateTime day) => Weekdays?.IsSatisfiedBy(new DateTimeOffset(day.Date, TimeSpan.Zero)) ?? true;

    public DateTime? NextAfter(DateTime time)
    {
        DateTime after = time;
        for (int tries = 0; tries < MostDaysTried; tries++)
        {
            DateTime? next = Cron.GetNextValidTimeAfter(new DateTimeOffset(after.Ticks, TimeSpan.Zero))?.UtcDateTime;
            if (next is not { } found || Allows(found))
            {
                return next;
            }

            after = found.Date.AddDays(1).AddSeconds(-1);
        }

        return null;
    }

    private static Timetable Of(string[] fields)
    {
        // In Vixie cron, either of the two day fields will do, unless one starts with a star: then both must hold.
        if (
            fields is [var minute, var hour, var day, var month, var weekday]
            && (day[0] == '*' || weekday[0] == '*')
            && day != "*"
            && weekday != "*"
        )
        {
            return new(InUtc([minute, hour, day, month, "*"]), InUtc(["0", "0", "*", "*", weekday]));
        }

        return new(InUtc(fields), Weekdays: null);
    }

    private static CronExpression InUtc(string[] fields)
    {
        CronFormat format = fields.Length <= CrontabFields ? CronFormat.Unix : CronFormat.Quartz;
        return CronExpression.Parse(string.Join(' ', fields), format).WithTimeZone(TimeZoneInfo.Utc);
    }
}
