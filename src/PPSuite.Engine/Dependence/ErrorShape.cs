using System.Numerics.Tensors;

namespace PPSuite.Engine.Dependence;

/// <summary>
/// How errors correlate, as a smooth function of distance and lead gap. It is a mixture: each pair of a scale in space
/// and a scale in time has a share of the variance.
/// </summary>
/// <param name="Shares">On (space, time). They add up to one.</param>
/// <param name="HeightFactor">A difference in height counts as this many times as much distance.</param>
internal sealed record ErrorShape(double[] Shares, double HeightFactor)
{
    /// <summary>The index of the scale in space that is a point's own.</summary>
    public const int Own = 0;

    public static readonly double[] Kilometres = [0, 2, 6, 18, 54, 160, 480, 1450, double.PositiveInfinity];
    public static readonly double[] Hours = [0, 3, 12, 48, double.PositiveInfinity];

    private const double LeastShareKept = 0.01;

    private static readonly double[] UsualInSpace = [0.2, 0.01, 0.02, 0.07, 0.25, 0.3, 0.12, 0.03, 0];
    private static readonly double[] UsualInTime = [0.05, 0.15, 0.55, 0.2, 0.05];

    /// <summary>What a record cannot show, such as distances where there is one station, is taken from this.</summary>
    public static ErrorShape Usual { get; } =
        new([.. UsualInSpace.SelectMany(_ => UsualInTime, (space, time) => space * time)], HeightFactor: 0);

    /// <summary>Matérn's function of order 3/2. A mixture of them can be as rough as an exponential.</summary>
    public static double InSpace(int scale, double kilometres)
    {
        if (scale == Own)
        {
            return kilometres == 0 ? 1 : 0;
        }

        double ratio = kilometres / Kilometres[scale];
        return (1 + ratio) * Math.Exp(-ratio);
    }

    public static double InTime(int scale, double hours) => hours == 0 ? 1 : Math.Exp(-hours / Hours[scale]);

    /// <summary>The correlation that each part of the mixture has, on (space, time).</summary>
    public static double[] Parts(double kilometres, double hours)
    {
        double[] inTime = [.. Hours.Select((_, time) => InTime(time, hours))];
        IEnumerable<double> inSpace = Kilometres.Select((_, space) => InSpace(space, kilometres));
        return [.. inSpace.SelectMany(_ => inTime, (space, time) => space * time)];
    }

    public double ShareOf(int space, int time) => Shares[space * Hours.Length + time];

    public double ShareOfSpace(int space) =>
        TensorPrimitives.Sum<double>(Shares.AsSpan(space * Hours.Length, Hours.Length));

    public double ShareOfTime(int time) => Kilometres.Select((_, space) => ShareOf(space, time)).Sum();

    /// <summary>The scales in time that have a share.</summary>
    public int[] TimesInUse() => [.. Enumerable.Range(0, Hours.Length).Where(time => ShareOfTime(time) > 0)];

    public double Correlation(double kilometres, double hours) =>
        TensorPrimitives.Dot<double>(Shares, Parts(kilometres, hours));

    /// <summary>The share of the scales in space before <paramref name="first"/>.</summary>
    public double ShareBefore(int first) => Enumerable.Range(0, first).Sum(ShareOfSpace);

    /// <summary>Only the scales in space from <paramref name="first"/> on.</summary>
    public ErrorShape From(int first)
    {
        double kept = 1 - ShareBefore(first);
        if (kept < LeastShareKept && this != Usual)
        {
            return Usual.From(first);
        }

        return this with
        {
            Shares = [.. Shares.Select((share, at) => at < first * Hours.Length ? 0 : share / kept)],
        };
    }
}
