namespace PPSuite.Learning;

public enum Pace
{
    /// <summary>The learning rate falls when validation stalls.</summary>
    Plateau,

    /// <summary>A warm-up over the first 5% of steps, then a cosine to zero.</summary>
    OneCycle,
    Constant,
}
