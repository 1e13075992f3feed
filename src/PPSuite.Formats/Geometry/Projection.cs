using static System.Double;

namespace PPSuite.Formats;

/// <summary>Between positions and a grid's own coordinates: degrees where it is angular, else metres. The formulas are Snyder's (1987).</summary>
internal abstract record Projection(string Name)
{
    public virtual bool IsAngular => false;

    public abstract (double X, double Y) Forward(Position position);

    public abstract Position Inverse(double x, double y);
}

internal sealed record LatitudeLongitude() : Projection("latitude-longitude")
{
    public override bool IsAngular => true;

    public override (double X, double Y) Forward(Position position) => (position.Longitude, position.Latitude);

    public override Position Inverse(double x, double y) => new(y, x);
}

internal sealed record RotatedPole(double SouthPoleLatitude, double SouthPoleLongitude) : Projection("rotated latitude-longitude")
{
    public override bool IsAngular => true;

    public override (double X, double Y) Forward(Position position)
    {
        Position turned = Tilt(position.Latitude, position.Longitude - SouthPoleLongitude, 90 + SouthPoleLatitude);
        return (turned.Longitude, turned.Latitude);
    }

    public override Position Inverse(double x, double y)
    {
        Position turned = Tilt(y, x, -90 - SouthPoleLatitude);
        return new(turned.Latitude, Position.Wrap(turned.Longitude + SouthPoleLongitude));
    }

    private static Position Tilt(double latitude, double longitude, double angle)
    {
        (double sin, double cos) = SinCos(DegreesToRadians(angle));
        (double z, double ring) = SinCos(DegreesToRadians(latitude));
        (double x, double y) = (ring * Cos(DegreesToRadians(longitude)), ring * Sin(DegreesToRadians(longitude)));
        (x, z) = (cos * x + sin * z, cos * z - sin * x);
        return new(RadiansToDegrees(Atan2(z, Hypot(x, y))), RadiansToDegrees(Atan2(y, x)));
    }
}

/// <summary>A conformal cone, on which a parallel has the radius <c>Reach</c> exp(-<c>Cone</c> ψ). Both are negative in the south.</summary>
internal abstract record ConformalCone(string Name, Earth Earth, double Meridian) : Projection(Name)
{
    protected double Cone { get; init; }

    protected double Reach { get; init; }

    protected double OriginRadius { get; init; }

    public override (double X, double Y) Forward(Position position)
    {
        (double radius, double angle) = (Radius(position.Latitude), Cone * DegreesToRadians(Position.Wrap(position.Longitude - Meridian)));
        return (radius * Sin(angle), OriginRadius - radius * Cos(angle));
    }

    public override Position Inverse(double x, double y)
    {
        (int sign, double down) = (Sign(Cone), OriginRadius - y);
        double latitude = Earth.FromIsometric(-Log(sign * Hypot(x, down) / Reach) / Cone);
        return new(RadiansToDegrees(latitude), Position.Wrap(Meridian + RadiansToDegrees(Atan2(sign * x, sign * down) / Cone)));
    }

    protected double Radius(double latitude) => Reach * Exp(-Cone * Earth.IsometricLatitude(DegreesToRadians(latitude)));

    protected double ReachWhenTrueAt(double latitude) =>
        Earth.Major * Earth.ParallelRadius(DegreesToRadians(latitude)) * Exp(Cone * Earth.IsometricLatitude(DegreesToRadians(latitude))) / Cone;
}

internal sealed record LambertConformal : ConformalCone
{
    public LambertConformal(Earth earth, double meridian, double originLatitude, double firstParallel, double secondParallel)
        : base("Lambert conformal", earth, meridian)
    {
        (OriginLatitude, FirstParallel, SecondParallel) = (originLatitude, firstParallel, secondParallel);
        (double first, double second) = (DegreesToRadians(firstParallel), DegreesToRadians(secondParallel));
        Cone = Abs(first - second) < 1e-9
            ? Sin(first)
            : Log(earth.ParallelRadius(first) / earth.ParallelRadius(second)) / (earth.IsometricLatitude(second) - earth.IsometricLatitude(first));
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
        (TrueLatitude, Cone) = (trueLatitude, trueLatitude < 0 ? -1 : 1);
        Reach = ReachWhenTrueAt(Clamp(trueLatitude, -89.99999, 89.99999));
    }

    public double TrueLatitude { get; }
}

internal sealed record Mercator(Earth Earth, double Meridian, double TrueLatitude) : Projection("Mercator")
{
    private readonly double _radius = Earth.Major * Earth.ParallelRadius(DegreesToRadians(TrueLatitude));

    public override (double X, double Y) Forward(Position position) =>
        (_radius * DegreesToRadians(Position.Wrap(position.Longitude - Meridian)), _radius * Earth.IsometricLatitude(DegreesToRadians(position.Latitude)));

    public override Position Inverse(double x, double y) =>
        new(RadiansToDegrees(Earth.FromIsometric(y / _radius)), Position.Wrap(Meridian + RadiansToDegrees(x / _radius)));
}

internal sealed record LambertAzimuthal : Projection
{
    private readonly double _polar, _radius, _stretch, _sin, _cos;

    public LambertAzimuthal(Earth earth, Position centre)
        : base("Lambert azimuthal")
    {
        (Earth, Centre, _polar) = (earth, centre, earth.Authalic(Pi / 2));
        double latitude = DegreesToRadians(centre.Latitude);
        _radius = earth.Major * Sqrt(_polar / 2);
        (_sin, _cos) = SinCos(Asin(Clamp(earth.Authalic(latitude) / _polar, -1, 1)));
        _stretch = _cos < 1e-7 ? 1 : earth.Major * earth.ParallelRadius(latitude) / (_radius * _cos);
    }

    public Earth Earth { get; }

    public Position Centre { get; }

    public override (double X, double Y) Forward(Position position)
    {
        (double sin, double cos) = SinCos(Asin(Clamp(Earth.Authalic(DegreesToRadians(position.Latitude)) / _polar, -1, 1)));
        (double turnSin, double turnCos) = SinCos(DegreesToRadians(position.Longitude - Centre.Longitude));
        double reach = _radius * Sqrt(2 / (1 + _sin * sin + _cos * cos * turnCos));
        return (reach * _stretch * cos * turnSin, reach / _stretch * (_cos * sin - _sin * cos * turnCos));
    }

    public override Position Inverse(double x, double y)
    {
        (x, y) = (x / _stretch, y * _stretch);
        double distance = Max(Hypot(x, y), 1e-9);
        (double sin, double cos) = SinCos(2 * Asin(Min(distance / (2 * _radius), 1)));
        double authalic = Asin(Clamp(cos * _sin + y * sin * _cos / distance, -1, 1)), e2 = Earth.Eccentricity * Earth.Eccentricity;
        double latitude = authalic + e2 * (1 / 3.0 + e2 * (31 / 180.0 + e2 * 517 / 5040)) * Sin(2 * authalic)
            + e2 * e2 * (23 / 360.0 + e2 * 251 / 3780) * Sin(4 * authalic) + e2 * e2 * e2 * 761 / 45360 * Sin(6 * authalic);
        return new(RadiansToDegrees(latitude), Position.Wrap(Centre.Longitude + RadiansToDegrees(Atan2(x * sin, distance * _cos * cos - y * _sin * sin))));
    }
}
