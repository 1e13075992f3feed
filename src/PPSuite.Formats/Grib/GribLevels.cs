using PPSuite.Formats.Fields;
using PPSuite.Formats.Messages;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Grib;

/// <summary>A message's level, from GRIB1's table 3 or GRIB2's table 4.5.</summary>
internal static class GribLevels
{
    private const int Ecmwf = 98;
    private const int NoSurface = 255;

    public static Level Of(CodesHandle message) => message["edition"] == 2 ? OfSecond(message) : OfFirst(message);

    /// <summary>A number that GRIB2 codes as a scale factor and a scaled value. Zero where it is missing.</summary>
    public static double Scaled(CodesHandle message, string name)
    {
        if (
            message.Long("scaledValueOf" + name) is not { } value
            || value == Grib2Codes.Missing
            || message.Long("scaleFactorOf" + name) is not { } factor
        )
        {
            return 0;
        }

        return factor == Grib2Codes.Missing ? value : value / Math.Pow(10, factor);
    }

    private static Level OfFirst(CodesHandle message)
    {
        long value = message.Long("level") ?? 0;
        return message["indicatorOfTypeOfLevel"] switch
        {
            1 => Level.Surface,
            100 => Level.AtPressure(value),
            210 when message["centre"] == Ecmwf => Level.AtPressure(value / 100.0),
            102 => Level.Sea,
            103 when value == 0 => Level.Sea,
            105 => Level.AtHeight(value),
            200 => Level.WholeColumn,
            _ => Unnamed(
                message,
                "indicatorOfTypeOfLevel",
                message.Long("topLevel") ?? value,
                message.Long("bottomLevel") ?? 0
            ),
        };
    }

    private static Level OfSecond(CodesHandle message)
    {
        long first = message.Long("typeOfFirstFixedSurface") ?? NoSurface;
        long second = message.Long("typeOfSecondFixedSurface") ?? NoSurface;
        double value = Scaled(message, "FirstFixedSurface");
        return (first, second) switch
        {
            (1, 8) or (10 or 200, _) => Level.WholeColumn,
            (1, NoSurface or 101) => Level.Surface,
            (100, NoSurface) => Level.AtPressure(value / 100),
            (101, NoSurface) => Level.Sea,
            (102, NoSurface) when value == 0 => Level.Sea,
            (103, NoSurface) => Level.AtHeight(value),
            _ => Unnamed(message, "typeOfFirstFixedSurface", value, Scaled(message, "SecondFixedSurface")),
        };
    }

    private static Level Unnamed(CodesHandle message, string typeKey, double top, double bottom)
    {
        string type = message.String("typeOfLevel") is { } known and not "unknown"
            ? known
            : $"type{message.Long(typeKey)}-";
        string from = top == 0 && bottom == 0 ? "" : $" {top:G6}";
        string to = bottom == 0 || bottom == top ? "" : $"-{bottom:G6}";
        return new("", type + from + to);
    }
}
