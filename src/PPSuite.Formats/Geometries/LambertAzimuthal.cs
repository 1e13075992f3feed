using static System.Double;

namespace PPSuite.Formats.Geometries;

internal sealed record LambertAzimuthal : Projection
{
    private readonly double _polar;
    private readonly double _radius;
    private readonly double _stretch;
    private readonly double _sin;
    private readonly double _cos;

    public LambertAzimuthal(Earth earth, Position centre)
        : base("Lambert azimuthal")
    {
        Earth = earth;
        Centre = centre;
        _polar = earth.Authalic(Pi / 2);
        double latitude = DegreesToRadians(centre.Latitude);
        _radius = earth.Major * Sqrt(_polar / 2);
        (_sin, _cos) = SinCos(Asin(Clamp(earth.Authalic(latitude) / _polar, -1, 1)));
        _stretch = _cos < 1e-7 ? 1 : earth.Major * earth.ParallelRadius(latitude) / (_radius * _cos);
    }

    public Earth Earth { get; }

    public Position Centre { get; }

    public override (double X, double Y) Forward(Position position)
    {
        (double sin, double cos) = SinCos(
            Asin(Clamp(Earth.Authalic(DegreesToRadians(position.Latitude)) / _polar, -1, 1))
        );
        (double turnSin, double turnCos) = SinCos(DegreesToRadians(position.Longitude - Centre.Longitude));
        double reach = _radius * Sqrt(2 / (1 + _sin * sin + _cos * cos * turnCos));
        return (reach * _stretch * cos * turnSin, reach / _stretch * (_cos * sin - _sin * cos * turnCos));
    }

    public override Position Inverse(double x, double y)
    {
        x = x / _stretch;
        y = y * _stretch;
        double distance = Max(Hypot(x, y), 1e-9);
        (double sin, double cos) = SinCos(2 * Asin(Min(distance / (2 * _radius), 1)));
        double authalic = Asin(Clamp(cos * _sin + y * sin * _cos / distance, -1, 1));
        double e2 = Earth.Eccentricity * Earth.Eccentricity;

        // The series from the authalic latitude to the true one.
        double latitude =
            authalic
            + e2 * (1 / 3.0 + e2 * (31 / 180.0 + e2 * 517 / 5040)) * Sin(2 * authalic)
            + e2 * e2 * (23 / 360.0 + e2 * 251 / 3780) * Sin(4 * authalic)
            + e2 * e2 * e2 * 761 / 45360 * Sin(6 * authalic);
        double turn = Atan2(x * sin, distance * _cos * cos - y * _sin * sin);
        return new(RadiansToDegrees(latitude), Position.Wrap(Centre.Longitude + RadiansToDegrees(turn)));
    }
}
