namespace PPSuite.Formats.Variables;

internal static class MissingMarks
{
    /// <summary>True for the numbers that archives write for a gap.</summary>
    public static bool IsSentinel(double value) => Sentinels.Contains(value);

    private static ReadOnlySpan<double> Sentinels =>
        [
            -99,
            -99.9,
            -99.99,
            -999,
            -999.9,
            -999.99,
            -9999,
            -9999.9,
            -9900,
            -9990,
            -9998,
            -8888,
            -7777,
            -6999,
            -99999.9,
            -999999,
            -99999,
            -32767,
            -32768,
            99.9,
            999,
            999.9,
            9999,
            9999.9,
            99999,
            999999,
        ];
}
