using System.Globalization;
using System.Text.RegularExpressions;

namespace PPSuite.Formats.Files;

/// <summary>How long after the midnight that starts a date its daily extremes and sums end.</summary>
internal readonly partial record struct DayEnd(TimeSpan AfterMidnight)
{
    public static readonly DayEnd Midnight = new(TimeSpan.FromDays(1));

    /// <summary>A time before noon is that of the next morning, unless +0d follows it.</summary>
    public static DayEnd Parse(string text)
    {
        Match match = Pattern().Match(text.Trim());
        if (!match.Success)
        {
            throw new InputException(
                $"{Text.Quote(text)} is not the end of a day. Write it as 24:00, as 06:00 for the next morning, "
                    + "or as 07:00+0d for the morning of the date itself."
            );
        }

        int Number(string name) =>
            match.Groups[name].Success ? int.Parse(match.Groups[name].Value, CultureInfo.InvariantCulture) : 0;

        bool isNextMorning = !match.Groups["days"].Success && Number("hour") < 12;
        return new(new(isNextMorning ? 1 : Number("days"), Number("hour"), Number("minute"), 0));
    }

    public override string ToString() =>
        this == Midnight ? "24:00" : $"{AfterMidnight:hh\\:mm}{(AfterMidnight.Days > 0 ? " on the next day" : "")}";

    [GeneratedRegex(@"^(?<hour>[01]?[0-9]|2[0-4])(?::(?<minute>[0-5][0-9])|h)?(?:\+(?<days>[01])d)?$")]
    private static partial Regex Pattern();
}
