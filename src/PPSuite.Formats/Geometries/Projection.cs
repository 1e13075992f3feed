using static System.Double;

namespace PPSuite.Formats.Geometries;

/// <summary>
/// Between positions and a grid's own coordinates: degrees where it is angular, else metres. The formulas are Snyder's
/// (1987).
/// </summary>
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

internal sealed record RotatedPole(double SouthPoleLatitude, double SouthPoleLongitude)
    : Projection("rotated latitude-longitude")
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
        double x = ring * Cos(DegreesToRadians(longitude));
        double y = ring * Sin(DegreesToRadians(longitude));
        double turnedX = cos * x + sin * z;
        double turnedZ = cos * z - sin * x;
        return new(RadiansToDegrees(Atan2(turnedZ, Hypot(turnedX, y))), RadiansToDegrees(Atan2(y, turnedX)));
    }
}

internal sealed record Mercator(Earth Earth, double Meridian, double TrueLatitude) : Projection("Mercator")
{
    private readonly double _radius = Earth.Major * Earth.ParallelRadius(DegreesToRadians(TrueLatitude));

    public override (double X, double Y) Forward(Position position) =>
        (
            _radius * DegreesToRadians(Position.Wrap(position.Longitude - Meridian)),
            _radius * Earth.IsometricLatitude(DegreesToRadians(position.Latitude))
        );

    public override Position Inverse(double x, double y) =>
        new(
            RadiansToDegrees(Earth.FromIsometric(y / _radius)),
            Position.Wrap(Meridian + RadiansToDegrees(x / _radius))
        );
}
