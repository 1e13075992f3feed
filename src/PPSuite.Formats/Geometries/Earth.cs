namespace PPSuite.Formats.Geometries;

/// <summary>The Earth's shape, by its semi-axes in metres.</summary>
internal sealed record Earth(double Major, double Minor)
{
    public const double MeanRadius = 6_371_229;

    public static readonly Earth Sphere = new(MeanRadius, MeanRadius);

    public double Eccentricity { get; } = Math.Sqrt(Math.Max(1 - Minor * Minor / (Major * Major), 0));

    /// <summary>The radius of a parallel over the major axis. This and the rest take radians.</summary>
    public double ParallelRadius(double latitude) =>
        Math.Cos(latitude) / Math.Sqrt(1 - Math.Pow(Eccentricity * Math.Sin(latitude), 2));

    public double IsometricLatitude(double latitude) =>
        Math.Asinh(Math.Tan(latitude)) - Eccentricity * Math.Atanh(Eccentricity * Math.Sin(latitude));

    public double FromIsometric(double isometric)
    {
        double latitude = Math.Atan(Math.Sinh(isometric));
        const int Iterations = 6;
        for (int step = 0; step < Iterations && Eccentricity > 0; step++)
        {
            latitude = Math.Atan(Math.Sinh(isometric + Eccentricity * Math.Atanh(Eccentricity * Math.Sin(latitude))));
        }

        return latitude;
    }

    /// <summary>Snyder's q, which is proportional to the area between the equator and a parallel.</summary>
    public double Authalic(double latitude)
    {
        double e = Eccentricity;
        double sin = Math.Sin(latitude);
        return e == 0 ? 2 * sin : (1 - e * e) * (sin / (1 - e * e * sin * sin) + Math.Atanh(e * sin) / e);
    }
}
