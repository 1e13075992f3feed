namespace PPSuite.Engine.Models.Auto;

/// <summary>
/// A generalised Pareto distribution of how far values lie beyond a forecast's edge. That is measured in the distance
/// from the median to the edge. A scale of zero is no tail.
/// </summary>
internal readonly record struct Tail(double Scale, double Shape)
{
    /// <summary>
    /// The share of a forecast that lies beyond each edge. It is a level of <see cref="Blend.Levels"/>.
    /// </summary>
    public const double Share = 1.5 / 19;

    /// <summary>The excess that <paramref name="share"/> of all values pass.</summary>
    public double ExcessAt(double share) =>
        Shape == 0 ? Scale * Math.Log(Share / share) : Scale / Shape * (Math.Pow(Share / share, Shape) - 1);

    public double ShareBeyond(double excess) =>
        Share
        * (Shape == 0 ? Math.Exp(-excess / Scale) : Math.Pow(Math.Max(1 + Shape * excess / Scale, 0), -1 / Shape));
}

internal sealed record Tails(Tail Lower, Tail Upper)
{
    public static Tails From(float[] stored) => new(new(stored[0], stored[1]), new(stored[2], stored[3]));

    public float[] ToArray() => [(float)Lower.Scale, (float)Lower.Shape, (float)Upper.Scale, (float)Upper.Shape];
}
