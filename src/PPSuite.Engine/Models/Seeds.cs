namespace PPSuite.Engine.Models;

internal static class Seeds
{
    /// <summary>
    /// A seed from some numbers, mixed as SplitMix64 does. <see cref="HashCode"/> would differ from one process to the
    /// next.
    /// </summary>
    public static int Mix(params ReadOnlySpan<long> parts)
    {
        ulong state = 0;
        foreach (long part in parts)
        {
            state = (state ^ (ulong)part) * 0x9E3779B97F4A7C15 + 1;
            state = (state ^ state >> 31) * 0xBF58476D1CE4E5B9;
        }

        return (int)(state >> 33);
    }
}
