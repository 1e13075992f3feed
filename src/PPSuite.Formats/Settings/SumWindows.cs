using PPSuite.Formats.Files;

namespace PPSuite.Formats.Settings;

/// <summary>What --sum-window says that sums cover.</summary>
internal static class SumWindows
{
    public const string Expected = "run, day, buckets, buckets:3h or " + Durations.Expected;
    private const string Buckets = "buckets";

    /// <summary>As those of GEFS and GFS are.</summary>
    private static readonly TimeSpan UsualBucket = TimeSpan.FromHours(6);

    public static bool IsValid(string text) =>
        text is "run" or "day" || BucketOf(text) > TimeSpan.Zero || Durations.TryParse(text) is not null;

    public static TimeSpan At(string text, DateTime valid, TimeSpan lead)
    {
        if (BucketOf(text) is { } bucket)
        {
            return SinceEmptied(lead == TimeSpan.Zero ? valid.TimeOfDay : lead, bucket);
        }

        return text switch
        {
            "run" => lead,
            "day" => SinceEmptied(valid.TimeOfDay, TimeSpan.FromDays(1)),
            _ => Durations.Parse(text),
        };
    }

    private static TimeSpan? BucketOf(string text) =>
        text.Split(':') switch
        {
            [Buckets] => UsualBucket,
            [Buckets, var length] => Durations.TryParse(length),
            _ => null,
        };

    /// <summary>At the very time that it is emptied, a bucket is full.</summary>
    private static TimeSpan SinceEmptied(TimeSpan time, TimeSpan bucket)
    {
        long ticks = time.Ticks % bucket.Ticks;
        return ticks == 0 ? bucket : TimeSpan.FromTicks(ticks);
    }
}
