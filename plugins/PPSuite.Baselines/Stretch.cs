namespace PPSuite.Baselines;

/// <summary>
/// The coefficients of <c>mbm</c>: the mean m moves by <c>Shift</c> + <c>Slope</c> (m - <c>Centre</c>), and departures
/// from it grow by <c>Gain</c> + <c>Added</c> / (s + <c>Floor</c>). The floor keeps an ensemble with no spread finite.
/// </summary>
internal readonly record struct Stretch(float Shift, float Slope, float Gain, float Added, float Centre, float Floor)
{
    public const int Size = 6;

    public static Stretch From(ReadOnlySpan<float> values) =>
        new(values[0], values[1], values[2], values[3], values[4], values[5]);

    /// <summary>A member with no precipitation stays dry, so that the map keeps its true zeros.</summary>
    public static float Bounded(Quantity quantity, float raw, float corrected) =>
        quantity.HasMassAtLower && raw <= quantity.Lower ? (float)quantity.Lower : quantity.Clip(corrected);

    public (float Mean, float Gain) At(float mean, float deviation)
    {
        float spread = float.IsNaN(deviation) ? 0 : deviation;
        return (mean + Shift + Slope * (mean - Centre), Gain + Added / (spread + Floor));
    }

    public void CopyTo(Span<float> into)
    {
        ReadOnlySpan<float> values = [Shift, Slope, Gain, Added, Centre, Floor];
        values.CopyTo(into);
    }
}
