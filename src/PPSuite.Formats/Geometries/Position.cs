namespace PPSuite.Formats.Geometries;

/// <summary>A position in degrees.</summary>
internal readonly record struct Position(double Latitude, double Longitude)
{
    /// <summary>The straight distance through a unit sphere, which orders like the distance along it.</summary>
    public double ChordTo(Position other)
    {
        double north = Math.Sin(double.DegreesToRadians(other.Latitude - Latitude) / 2);
        double east = Math.Sin(double.DegreesToRadians(other.Longitude - Longitude) / 2);
        return 2
            * Math.Sqrt(
                north * north
                    + Math.Cos(double.DegreesToRadians(Latitude))
                        * Math.Cos(double.DegreesToRadians(other.Latitude))
                        * east
                        * east
            );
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
