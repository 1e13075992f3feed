namespace PPSuite.Engine.Dependence;

/// <summary>Independent series of noise over the leads of a cycle: for each row, one on each scale in time.</summary>
/// <param name="rows">How many.</param>
/// <param name="times">Indices into <see cref="ErrorShape.Hours"/>.</param>
/// <param name="draws">The cycle's.</param>
internal sealed class LastingNoise(int rows, int[] times, BalancedDraws draws)
{
    private readonly int _width = rows * times.Length;
    private readonly float[] _values = new float[draws.Members * rows * times.Length];
    private TimeSpan? _lastLead;

    /// <summary>On (row, time).</summary>
    public ReadOnlySpan<float> Of(int member) => _values.AsSpan(member * _width, _width);

    public void AdvanceTo(TimeSpan lead)
    {
        float[] memories = Array.ConvertAll(times, time =>
            _lastLead is { } last ? (float)ErrorShape.InTime(time, (lead - last).TotalHours) : 0
        );
        _lastLead = lead;
        for (int series = 0; series < _width; series++)
        {
            float memory = memories[series % times.Length];
            if (memory == 1)
            {
                continue;
            }

            float renewal = MathF.Sqrt(1 - memory * memory);
            ReadOnlySpan<float> fresh = draws.Next();
            for (int member = 0; member < fresh.Length; member++)
            {
                ref float value = ref _values[member * _width + series];
                value = memory * value + renewal * fresh[member];
            }
        }
    }
}
