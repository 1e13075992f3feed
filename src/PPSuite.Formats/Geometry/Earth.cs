namespace PPSuite.Formats;

/// <summary>A position in degrees.</summary>
internal readonly record struct Position(double Latitude, double Longitude)
{
    /// <summary>The straight distance through a unit sphere, which orders like the distance along it.</summary>
    public double ChordTo(Position other)
    {
        double north = Math.Sin(double.DegreesToRadians(other.Latitude - Latitude) / 2), east = Math.Sin(double.DegreesToRadians(other.Longitude - Longitude) / 2);
        return 2 * Math.Sqrt(north * north + Math.Cos(double.DegreesToRadians(Latitude)) * Math.Cos(double.DegreesToRadians(other.Latitude)) * east * east);
    }

    /// <summary>Where another position lies in the plane that touches the unit sphere here.</summary>
    public (double East, double North) OffsetTo(Position other)
    {
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(Latitude));
        (double otherSin, double otherCos) = Math.SinCos(double.DegreesToRadians(other.Latitude));
        (double turnSin, double turnCos) = Math.SinCos(double.DegreesToRadians(other.Longitude - Longitude));
        return (otherCos * turnSin, cos * otherSin - sin * otherCos * turnCos);
    }

    /// <summary>An angle in degrees, from -180 up to 180.</summary>
    public static double Wrap(double degrees) => degrees - 360 * Math.Floor((degrees + 180) / 360);
}

/// <summary>The Earth's shape, by its semi-axes in metres.</summary>
internal sealed record Earth(double Major, double Minor)
{
    public const double MeanRadius = 6_371_229;

    public static readonly Earth Sphere = new(MeanRadius, MeanRadius);

    public double Eccentricity { get; } = Math.Sqrt(Math.Max(1 - Minor * Minor / (Major * Major), 0));

    /// <summary>The radius of a parallel over the major axis. This and the rest take radians.</summary>
    public double ParallelRadius(double latitude) => Math.Cos(latitude) / Math.Sqrt(1 - Math.Pow(Eccentricity * Math.Sin(latitude), 2));

    public double IsometricLatitude(double latitude) => Math.Asinh(Math.Tan(latitude)) - Eccentricity * Math.Atanh(Eccentricity * Math.Sin(latitude));

    public double FromIsometric(double isometric)
    {
        double latitude = Math.Atan(Math.Sinh(isometric));
        for (int step = 0; step < 6 && Eccentricity > 0; step++)
        {
            latitude = Math.Atan(Math.Sinh(isometric + Eccentricity * Math.Atanh(Eccentricity * Math.Sin(latitude))));
        }

        return latitude;
    }

    /// <summary>Snyder's q, which is proportional to the area between the equator and a parallel.</summary>
    public double Authalic(double latitude)
    {
        (double e, double sin) = (Eccentricity, Math.Sin(latitude));
        return e == 0 ? 2 * sin : (1 - e * e) * (sin / (1 - e * e * sin * sin) + Math.Atanh(e * sin) / e);
    }
}
