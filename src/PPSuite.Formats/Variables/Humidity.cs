namespace PPSuite.Formats.Variables;

/// <summary>
/// Water vapour over liquid water, by Bolton (1980), equation 10. Temperatures are in K, and pressures in Pa.
/// </summary>
internal static class Humidity
{
    private const double Freezing = 273.15;
    private const double AtFreezing = 611.2;
    private const double Growth = 17.67;
    private const double Scale = 243.5;

    /// <summary>The molar mass of water over that of dry air.</summary>
    private const double Epsilon = 0.622;

    /// <summary>Drier air than this is a model's rounding, and has no dew point to speak of.</summary>
    private const double LeastPressure = 0.01;

    public static double Saturation(double temperature) =>
        AtFreezing * Math.Exp(Growth * (temperature - Freezing) / (temperature - Freezing + Scale));

    public static double FromSpecific(double humidity, double pressure) =>
        humidity * pressure / (Epsilon + (1 - Epsilon) * humidity);

    public static double FromMixingRatio(double ratio, double pressure) => ratio * pressure / (Epsilon + ratio);

    public static float DewPoint(double vapourPressure)
    {
        double logarithm = Math.Log(Math.Max(vapourPressure, LeastPressure) / AtFreezing);
        return (float)(Freezing + Scale * logarithm / (Growth - logarithm));
    }
}
