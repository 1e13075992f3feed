using static System.Double;

namespace PPSuite.Formats.Geometries;

/// <summary>
/// A conformal cone, on which a parallel has the radius <c>Reach</c> exp(-<c>Cone</c> ψ). Both are negative in the
/// south.
/// </summary>
internal abstract record ConformalCone(string Name, Earth Earth, double Meridian) : Projection(Name)
{
    protected double Cone { get; init; }

    protected double Reach { get; init; }

    protected double OriginRadius { get; init; }

    public override (double X, double Y) Forward(Position position)
    {
        double radius = Radius(position.Latitude);
        double angle = Cone * DegreesToRadians(Position.Wrap(position.Longitude - Meridian));
        return (radius * Sin(angle), OriginRadius - radius * Cos(angle));
    }

    public override Position Inverse(double x, double y)
    {
        int sign = Sign(Cone);
        double down = OriginRadius - y;
        double latitude = Earth.FromIsometric(-Log(sign * Hypot(x, down) / Reach) / Cone);
        return new(
            RadiansToDegrees(latitude),
            Position.Wrap(Meridian + RadiansToDegrees(Atan2(sign * x, sign * down) / Cone))
        );
    }

    protected double Radius(double latitude) =>
        Reach * Exp(-Cone * Earth.IsometricLatitude(DegreesToRadians(latitude)));

    protected double ReachWhenTrueAt(double latitude) =>
        Earth.Major
        * Earth.ParallelRadius(DegreesToRadians(latitude))
        * Exp(Cone * Earth.IsometricLatitude(DegreesToRadians(latitude)))
        / Cone;
}

internal sealed record LambertConformal : ConformalCone
{
    public LambertConformal(
        Earth earth,
        double meridian,
        double originLatitude,
        double firstParallel,
        double secondParallel
    )
        : base("Lambert conformal", earth, meridian)
    {
        OriginLatitude = originLatitude;
        FirstParallel = firstParallel;
        SecondParallel = secondParallel;
        double first = DegreesToRadians(firstParallel);
        double second = DegreesToRadians(secondParallel);
        Cone =
            Abs(first - second) < 1e-9
                ? Sin(first)
                : Log(earth.ParallelRadius(first) / earth.ParallelRadius(second))
                    / (earth.IsometricLatitude(second) - earth.IsometricLatitude(first));
        Reach = ReachWhenTrueAt(firstParallel);
        OriginRadius = Radius(originLatitude);
    }

    public double OriginLatitude { get; }

    public double FirstParallel { get; }

    public double SecondParallel { get; }
}

internal sealed record PolarStereographic : ConformalCone
{
    /// <summary>The sign of <paramref name="trueLatitude"/> names the pole.</summary>
    public PolarStereographic(Earth earth, double meridian, double trueLatitude)
        : base("polar stereographic", earth, meridian)
    {
        TrueLatitude = trueLatitude;
        Cone = trueLatitude < 0 ? -1 : 1;
        Reach = ReachWhenTrueAt(Clamp(trueLatitude, -89.99999, 89.99999));
    }

    public double TrueLatitude { get; }
}
