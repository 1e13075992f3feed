namespace PPSuite.Formats.Metar;

/// <summary>The type of precipitation in a METAR, by the codes of WMO's GRIB2 table 4.201.</summary>
internal static class PresentWeather
{
    public const string Name = "ptype";

    public const int None = 0;
    public const int Rain = 1;
    public const int FreezingRain = 3;
    public const int Snow = 5;
    public const int Sleet = 7;

    /// <summary>
    /// Null where the report cannot tell: it has no sensor or no weather at all, or only hail or an unknown kind falls.
    /// </summary>
    public static int? TypeIn(string[] body, string[] remarks)
    {
        string[] falling = Array.FindAll(body, MetarGroups.Falling().IsMatch);
        if (falling.Length == 0)
        {
            bool hasNoSensor = body.Contains("//") || remarks.Contains("PWINO") || remarks.Contains("AO1");
            return hasNoSensor || !body.Any(MetarGroups.Temperatures().IsMatch) ? null : None;
        }

        // Every code of a group has two letters.
        string[] codes =
        [
            .. falling.SelectMany(group => group.TrimStart('+', '-').Chunk(2), (_, code) => new string(code)),
        ];
        bool isLiquid = codes.Contains("RA") || codes.Contains("DZ");
        bool isSnow = codes.Contains("SN") || codes.Contains("SG");
        if (isLiquid && codes.Contains("FZ"))
        {
            return FreezingRain;
        }

        if ((isLiquid && isSnow) || codes.Contains("PL"))
        {
            return Sleet;
        }

        if (isSnow)
        {
            return Snow;
        }

        return isLiquid ? Rain : null;
    }
}
