using System.Globalization;
using System.Net;
using PPSuite.Engine.Models;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Files;
using PPSuite.Formats.Settings;

namespace PPSuite.Operations.Configuration;

/// <summary>
/// The kinds of value in suite.yaml, from their text. Each throws an <see cref="InputException"/> that says what is
/// wrong.
/// </summary>
internal static class Scalars
{
    public const int MostLeads = 10_000;
    public const int LongestLimitDays = 20;

    public static string Any(string text) => text;

    public static double Number(string text)
    {
        if (
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
        )
        {
            return value;
        }

        throw new InputException($"{Text.Quote(text)} is not a number.");
    }

    public static Func<string, int> Count(int least, int most) =>
        text =>
        {
            if (int.TryParse(text, CultureInfo.InvariantCulture, out int value) && value >= least && value <= most)
            {
                return value;
            }

            throw new InputException($"{Text.Quote(text)} is not a whole number from {least} to {most}.");
        };

    public static Func<string, string> Choice(params string[] choices) =>
        text =>
        {
            if (!choices.Contains(text))
            {
                throw new InputException($"{Text.Quote(text)} is not one of {string.Join(", ", choices)}.");
            }

            return text;
        };

    public static bool Flag(string text) => Choice("true", "false")(text.ToLowerInvariant()) == "true";

    /// <summary>A day stands for its start, or with <paramref name="isEnd"/> for its end.</summary>
    public static Func<string, DateTime> Time(bool isEnd) =>
        text =>
        {
            (DateTime time, bool isDay) = Instants.Parse(text)
                ?? throw new InputException(
                    $"{Text.Quote(text)} is not a time such as 2024-01-31 or 2024-01-31T06:00Z."
                );
            return isDay && isEnd ? time.AddDays(1).AddTicks(-1) : time;
        };

    public static TimeSpan Length(string text)
    {
        TimeSpan length = Durations.Parse(text);
        if (length <= TimeSpan.Zero)
        {
            throw new InputException("it must be longer than zero.");
        }

        return length;
    }

    /// <summary>A length that a process can be waited for.</summary>
    public static TimeSpan Limit(string text)
    {
        TimeSpan limit = Length(text);
        if (limit.TotalDays > LongestLimitDays)
        {
            throw new InputException($"it may be {LongestLimitDays} days at most.");
        }

        return limit;
    }

    public static TimeSpan TimeOfDay(string text)
    {
        if (!TimeSpan.TryParseExact(text, [@"h\:mm", "%h"], CultureInfo.InvariantCulture, out TimeSpan time))
        {
            throw new InputException($"{Text.Quote(text)} is not a time of day such as \"00:00\".");
        }

        return time;
    }

    /// <summary>One lead, or a range such as 0h..120h/6h.</summary>
    public static TimeSpan[] Leads(string text)
    {
        TimeSpan?[] parts = [.. text.Split(["..", "/"], StringSplitOptions.None).Select(Durations.TryParse)];
        if (parts is [{ } only])
        {
            return [only];
        }

        if (parts is [{ } first, { } last, { Ticks: > 0 } step] && (last - first) / step is >= 0 and < MostLeads)
        {
            int steps = (int)((last - first) / step);
            return [.. Enumerable.Range(0, steps + 1).Select(i => first + i * step)];
        }

        throw new InputException($"{Text.Quote(text)} is not a lead such as 24h, or a range such as 0h..120h/6h.");
    }

    public static double LapseRate(string text)
    {
        double rate = Number(text);
        if (!Sampling.IsLapseRate(rate))
        {
            throw new InputException("it is a fall of 1 to 15 K per km.");
        }

        return rate;
    }

    public static string SumWindow(string text)
    {
        if (!SumWindows.IsValid(text))
        {
            throw new InputException($"it is {SumWindows.Expected}.");
        }

        return text;
    }

    public static string Device(string text)
    {
        if (!DeviceNames.IsKnown(text))
        {
            throw new InputException($"{Text.Quote(text)} is not auto, cpu, cuda or cuda:N.");
        }

        return text;
    }

    /// <summary>Null for no status page.</summary>
    public static IPEndPoint? Address(string text)
    {
        if (text is "off" or "false")
        {
            return null;
        }

        string full = ushort.TryParse(text, out _) ? $"127.0.0.1:{text}" : text.Replace("localhost", "127.0.0.1");
        if (full.Contains(':') && IPEndPoint.TryParse(full, out IPEndPoint? address))
        {
            return address;
        }

        throw new InputException($"{Text.Quote(text)} is not off, a port, or an address such as 127.0.0.1:8642.");
    }

    /// <summary>A message never repeats the text, in case a password is in it.</summary>
    public static string Connection(string text)
    {
        try
        {
            bool isUnfit =
                new Npgsql.NpgsqlConnectionStringBuilder(text)
                is not { Password: null, SslPassword: null, Host: not null };
            if (isUnfit)
            {
                throw new InputException(
                    "it needs a Host, and may not have a password. "
                        + $"Put that in the environment, as {Suite.PasswordVariable}."
                );
            }

            return text;
        }
        catch (Exception error) when (error is ArgumentException or FormatException or KeyNotFoundException)
        {
            throw new InputException(
                "it is not a PostgreSQL connection such as \"Host=db;Database=ppsuite;Username=ppsuite\"."
            );
        }
    }
}
