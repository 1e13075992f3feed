namespace PPSuite.Engine.Verification;

/// <summary>
/// A value on one side of a threshold. Reports are rounded, so it matters which side has the threshold itself.
/// </summary>
internal readonly record struct ScoredEvent(double Threshold, bool IsBelow = false, bool IncludesThreshold = false)
{
    /// <summary>The largest value of the lower side. The upper side is all that exceeds it.</summary>
    public float Boundary => IsBelow == IncludesThreshold ? (float)Threshold : float.BitDecrement((float)Threshold);

    public string Relation =>
        (IsBelow, IncludesThreshold) switch
        {
            (false, false) => "above",
            (false, true) => "at least",
            (true, false) => "below",
            (true, true) => "at most",
        };

    public bool Happens(float value) => value > Boundary != IsBelow;

    /// <summary>Turns the chance of the upper side into that of the event, or back.</summary>
    public double Turn(double chance) => IsBelow ? 1 - chance : chance;

    /// <summary>Files round their thresholds.</summary>
    public bool HasThresholdOf(ScoredEvent other) =>
        Math.Abs(Threshold - other.Threshold) <= 1e-3 + 1e-6 * Math.Abs(Threshold);

    public override string ToString() => $"{Relation} {Threshold:0.####}";
}
