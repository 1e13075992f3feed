namespace PPSuite.Formats.Tables;

/// <summary>
/// Settles by the order of rows on which side of the clocks' going back each time of the repeated hour lies.
/// </summary>
internal static class RepeatedHour
{
    /// <summary>For each line that can be settled, whether it is of the second pass through the hour.</summary>
    /// <param name="series">One station's rows, in the order of the file.</param>
    public static IEnumerable<(int Line, bool IsSecond)> Settle(
        List<(int Line, DateTime Local, bool IsRepeated)> series
    )
    {
        int forwards = series
            .Zip(series.Skip(1))
            .Where(pair => !pair.First.IsRepeated || !pair.Second.IsRepeated)
            .Sum(pair => Math.Sign((pair.Second.Local - pair.First.Local).Ticks));
        if (forwards < 0)
        {
            series.Reverse();
        }

        var nights = series.Where(row => row.IsRepeated).GroupBy(row => row.Local.Date).Select(rows => rows.ToArray());
        foreach (var night in nights)
        {
            // In a file that is in order, the clock fails to advance exactly once.
            int[] stepsBack =
            [
                .. Enumerable.Range(1, night.Length - 1).Where(at => night[at].Local <= night[at - 1].Local),
            ];
            if (stepsBack is not [var firstOfSecond])
            {
                continue;
            }

            for (int at = 0; at < night.Length; at++)
            {
                yield return (night[at].Line, at >= firstOfSecond);
            }
        }
    }
}
