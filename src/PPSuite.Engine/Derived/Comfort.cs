namespace PPSuite.Engine.Derived;

/// <summary>
/// Humidity and felt temperatures. Temperatures are in kelvin, speeds in m s-1, and humidity is a fraction.
/// </summary>
internal static class Comfort
{
    private const float Freezing = 273.15f;

    /// <summary>Over water, by Magnus's formula with the constants of Alduchov and Eskridge (1996).</summary>
    public static float Humidity(float air, float dewPoint)
    {
        static float LogPressure(float kelvin) => 17.625f * (kelvin - Freezing) / (kelvin - Freezing + 243.04f);
        return Math.Min(MathF.Exp(LogPressure(dewPoint) - LogPressure(air)), 1);
    }

    /// <summary>
    /// The North American index of 2001. It is the temperature itself above 10 °C, or below 4.8 km/h.
    /// </summary>
    public static float WindChill(float air, float wind)
    {
        float celsius = air - Freezing;
        float kilometresPerHour = 3.6f * wind;
        if (celsius > 10 || kilometresPerHour < 4.8f)
        {
            return air;
        }

        float cooling = MathF.Pow(kilometresPerHour, 0.16f);
        return Freezing + 13.12f + 0.6215f * celsius - 11.37f * cooling + 0.3965f * celsius * cooling;
    }

    /// <summary>As the US National Weather Service works it out. It is the temperature itself up to 40 °F.</summary>
    public static float HeatIndex(float air, float humidity)
    {
        double fahrenheit = (air - Freezing) * 1.8 + 32;
        double percent = 100 * humidity;
        if (fahrenheit <= 40)
        {
            return air;
        }

        double mild = 1.1 * fahrenheit - 10.3 + 0.047 * percent;
        double index =
            (mild + fahrenheit) / 2 < 80 ? mild : Rothfusz(fahrenheit, percent) + Adjustment(fahrenheit, percent);
        return (float)((index - 32) / 1.8 + Freezing);
    }

    private static double Rothfusz(double t, double r) =>
        -42.379
        + 2.04901523 * t
        + 10.14333127 * r
        - 0.22475541 * t * r
        - 0.00683783 * t * t
        - 0.05481717 * r * r
        + 0.00122874 * t * t * r
        + 0.00085282 * t * r * r
        - 0.00000199 * t * t * r * r;

    private static double Adjustment(double t, double r) =>
        (t, r) switch
        {
            (>= 80 and <= 112, < 13) => -(13 - r) / 4 * Math.Sqrt((17 - Math.Abs(t - 95)) / 17),
            (>= 80 and <= 87, > 85) => (r - 85) / 10 * (87 - t) / 5,
            _ => 0,
        };
}
