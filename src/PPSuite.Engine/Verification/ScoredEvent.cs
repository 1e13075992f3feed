namespace PPSuite.Engine.Verification;

/// <summary>
/// A value on one side of a threshold. Reports are rounded, so it matters which side has the threshold itself.
/// </summary>
internal readonly record struct ScoredEvent(double Threshold, bool IsBelow = false, bool IncludesThreshold = false)
{
    /// <summary>An event that has a name of its own. Its values are 0 and 1.</summary>
    public static ScoredEvent Named(string name) => new(Threshold: 0.5) { Name = name };

    /// <summary>Where it is set, it stands in place of the threshold and its side.</summary>
    public string? Name { get; init; }

    /// <summary>True where the threshold is the code of a category, and the event is having that very value.</summary>
    public bool IsCategory { get; init; }

    /// <summary>The largest value of the lower side. The upper side is all that exceeds it.</summary>
    public float Boundary => IsBelow == IncludesThreshold ? (float)Threshold : float.BitDecrement((float)Threshold);

    public string Relation =>
        (IsBelow, IncludesThreshold) switch
        {
            _ when IsCategory => "equal to",
            (false, false) => "above",
            (false, true) => "at least",
            (true, false) => "below",
            (true, true) => "at most",
        };

    public bool Happens(float value) => IsCategory ? value == Threshold : value > Boundary != IsBelow;

    /// <summary>Turns the chance of the upper side into that of the event, or back.</summary>
    public double Turn(double chance) => IsBelow ? 1 - chance : chance;

    /// <summary>Files round their thresholds.</summary>
    public bool HasThresholdOf(ScoredEvent other) =>
        Math.Abs(Threshold - other.Threshold) <= 1e-3 + 1e-6 * Math.Abs(Threshold);

    public override string ToString() => Name ?? $"{Relation} {Threshold:0.####}";

    public string InUnits(string units) => Name ?? $"{this} {units}";
}
