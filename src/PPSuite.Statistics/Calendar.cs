namespace PPSuite.Statistics;

/// <summary>Time as methods use it: harmonics, and blocks of days for validation.</summary>
public static class Calendar
{
    private const double DaysInYear = 365.25;
    private const int FewestDaysForSeasons = 300;
    private const int FewestDaysForTwoRounds = 20;

    private const int MostRounds = 12;
    private const int DaysInBlock = 14;

    public const int Folds = 5;

    public static (float Cos, float Sin) Season(DateTime time) =>
        Harmonic((time.DayOfYear - 1 + time.TimeOfDay.TotalDays) / DaysInYear);

    public static (float Cos, float Sin) Hour(DateTime time) => Harmonic(time.TimeOfDay.TotalDays);

    /// <summary>
    /// On a record much shorter than a year, a seasonal term would fit the weather and then extrapolate it.
    /// </summary>
    public static bool SpansSeasons(IReadOnlyList<DateTime> cycles) =>
        (cycles[^1] - cycles[0]).TotalDays >= FewestDaysForSeasons;

    /// <summary>
    /// The fold of each cycle. The days are cut into 10 to 60 consecutive blocks, and every fifth block shares a fold,
    /// so that errors which last for days do not pass from training to validation. Blocks are about two weeks long
    /// where the record allows: with longer ones, a method could tell a fold by its season, and learn that fold's own
    /// bias.
    /// </summary>
    public static int[] FoldsOf(IReadOnlyList<DateTime> cycles)
    {
        DateTime[] days = [.. cycles.Select(cycle => cycle.Date).Distinct()];
        if (days.Length < Folds)
        {
            return [.. Enumerable.Range(0, cycles.Count).Select(cycle => cycle * Folds / cycles.Count)];
        }

        int rounds = Math.Clamp(days.Length / (Folds * DaysInBlock), 2, MostRounds);
        int blocks = days.Length < FewestDaysForTwoRounds ? Folds : rounds * Folds;
        int BlockOf(DateTime cycle) => Array.BinarySearch(days, cycle.Date) * blocks / days.Length;
        return [.. cycles.Select(cycle => BlockOf(cycle) % Folds)];
    }

    /// <summary>The share of the year's half months that have a cycle.</summary>
    internal static double ShareOfYear(IReadOnlyList<DateTime> cycles)
    {
        const int HalfMonths = 24;
        const int MiddleOfMonth = 15;
        return cycles.DistinctBy(cycle => (cycle.Month, cycle.Day > MiddleOfMonth)).Count() / (double)HalfMonths;
    }

    private static (float Cos, float Sin) Harmonic(double turns) =>
        ((float)double.CosPi(2 * turns), (float)double.SinPi(2 * turns));
}
