using System.Globalization;
using PPSuite.Engine.Models;

namespace PPSuite.Engine.Corrections;

/// <summary>The days of the year that a record has cycles on, counted from 0.</summary>
internal sealed class SeenSeasons
{
    private const int DaysInYear = 365;

    // A model serves as it is for this long beyond its days, and has faded by two thirds this much later.
    private const double GraceDays = 15;
    private const double FadeDays = 30;
    private readonly int[] _days;

    public SeenSeasons(IEnumerable<int> days) => _days = [.. days.Distinct().Order()];

    public IReadOnlyList<int> Days => _days;

    public static SeenSeasons Of(IEnumerable<DateTime> cycles) => new(cycles.Select(DayOf));

    /// <summary>For a model that kept only its first and last cycle.</summary>
    public static SeenSeasons Of(TrainingPeriod period)
    {
        int days = Math.Min((period.To.Date - period.From.Date).Days + 1, DaysInYear + 1);
        return Of(Enumerable.Range(0, days).Select(day => period.From.AddDays(day)));
    }

    /// <summary>From 0 in a season that was seen, towards 1 far from any.</summary>
    public double Strangeness(DateTime cycle)
    {
        int day = DayOf(cycle);
        int distance = _days.Min(seen => Math.Min(Ahead(seen, day), Ahead(day, seen)));
        double beyond = Math.Max(distance - GraceDays, 0) / FadeDays;
        return 1 - Math.Exp(-beyond * beyond);
    }

    /// <summary>As in "1 December to 28 February". Gaps that need no caution are bridged.</summary>
    public override string ToString()
    {
        bool EndsRun(int index) =>
            Ahead(_days[index], _days[(index + 1) % _days.Length]) is 0 or > (int)(2 * GraceDays);
        int[] ends = [.. Enumerable.Range(0, _days.Length).Where(EndsRun)];
        if (ends.Length == 0)
        {
            return "the whole year";
        }

        List<string> runs = [];
        foreach ((int index, int end) in ends.Index())
        {
            int previousEnd = ends[(index + ends.Length - 1) % ends.Length];
            int start = (previousEnd + 1) % _days.Length;
            runs.Add(start == end ? NameOf(_days[end]) : $"{NameOf(_days[start])} to {NameOf(_days[end])}");
        }

        return string.Join(" and ", runs);
    }

    private static int Ahead(int from, int to) => (to - from + DaysInYear) % DaysInYear;

    /// <summary>The 29th of February counts as the 28th.</summary>
    private static int DayOf(DateTime time) =>
        DateTime.UnixEpoch.AddMonths(time.Month - 1).DayOfYear
        - 1
        + Math.Min(time.Day, DateTime.DaysInMonth(DateTime.UnixEpoch.Year, time.Month))
        - 1;

    private static string NameOf(int day) =>
        DateTime.UnixEpoch.AddDays(day).ToString("d MMMM", CultureInfo.InvariantCulture);
}
