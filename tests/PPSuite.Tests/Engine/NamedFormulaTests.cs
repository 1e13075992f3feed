using PPSuite.Engine.Formulas;
using PPSuite.Engine.Training;
using PPSuite.Formats.Metar;

namespace PPSuite.Tests;

public class NamedFormulaTests : Workspace
{
    private const double Freezing = 273.15;

    [Fact]
    public void EachFormula_HasItsSource() =>
        Assert.All(NamedFormula.BuiltIn, formula => Assert.NotEmpty(formula.Source));

    [Theory]
    [InlineData(-10, 20, -17.9), InlineData(-30, 50, -49), InlineData(15, 50, 15)]
    public void WindChill_IsThatOfThePublishedTables(double celsius, double kilometresPerHour, double expected) =>
        Assert.Equal(
            expected,
            Formulas.Value("wind_chill", ("t2m", celsius + Freezing), ("si10", kilometresPerHour / 3.6)) - Freezing,
            0.1
        );

    [Theory]
    [
        InlineData(90, 70, 106),
        InlineData(100, 40, 109),
        InlineData(86, 90, 105),
        InlineData(80, 40, 80),
        InlineData(100, 10, 94.4)
    ]
    public void HeatIndex_IsThatOfThePublishedTables(double fahrenheit, double percent, double expected) =>
        Assert.Equal(
            expected,
            Formulas.Value(
                "value(heat_index, degF)",
                ("t2m", (fahrenheit - 32) / 1.8 + Freezing),
                ("r2", percent / 100)
            ),
            0.6
        );

    [Fact]
    public void Humidity_IsTheRatioOfSaturationPressures() =>
        Assert.Equal(12.28 / 23.39, Formulas.Value("r2", ("t2m", 293.15), ("d2m", 283.15)), 0.002);

    /// <summary>At a dew point of 20 degC the vapour's pressure is 23.39 hPa.</summary>
    [Fact]
    public void ApparentTemperature_IsSteadmans() =>
        Assert.Equal(
            30 + 0.33 * 23.39 - 0.7 * 5 - 4,
            Formulas.Value("apparent_temperature", ("t2m", 303.15), ("d2m", 293.15), ("si10", 5)) - Freezing,
            0.03
        );

    [Theory]
    [InlineData(1050), InlineData(1013.25), InlineData(850), InlineData(600)]
    public void WetBulb_SolvesThePsychrometricEquation(double hectopascals)
    {
        double[] airs = [.. Enumerable.Range(0, 66 * 41).Select(index => index / 41 - 20.0)];
        double[] dewPoints = [.. airs.Select((air, index) => air - 1.5 * (index % 41))];
        float[] wetBulbs = Formulas.Series(
            "value(wet_bulb, degC)",
            ("t2m", [.. airs.Select(air => air + Freezing)]),
            ("d2m", [.. dewPoints.Select(dewPoint => dewPoint + Freezing)]),
            ("sp", [.. airs.Select(_ => 100 * hectopascals)])
        );
        Near.Equal(
            airs.Zip(dewPoints, (air, dewPoint) => ByBisection(air, dewPoint, hectopascals)),
            wetBulbs.Select(value => (double)value),
            0.04
        );
    }

    /// <summary>The station is 1,500 m high, where the standard atmosphere has 845.6 hPa.</summary>
    [Fact]
    public void WetBulb_WithNoPressure_TakesThatOfTheHeight_AndSaysSo()
    {
        Assert.Equal(
            ByBisection(30, 0, 845.6),
            Formulas.Value("wet_bulb", ("t2m", 303.15), ("d2m", Freezing)) - Freezing,
            0.03
        );
        Assert.Contains(
            "There is no sp",
            Assert.Single(Formulas.Bound("wet_bulb", 1, "t2m", "d2m").Notes).Sentence(quantity => quantity.Units)
        );
    }

    [Fact]
    public void DegreeDays_AreThoseOfTheDaysMean()
    {
        (string, double[]) twoDays = (
            "t2m",
            [.. Enumerable.Range(0, 48).Select(hour => Freezing + (hour < 24 ? 10 : 21) + (hour % 2 == 0 ? 9 : -9))]
        );
        Near.Equal([8f, 0], Formulas.Series("hdd", twoDays).Where(float.IsFinite), 1e-3);
        Near.Equal([0, 3f], Formulas.Series("cdd", twoDays).Where(float.IsFinite), 1e-3);
        Near.Equal([8f], Formulas.Series("sum(hdd, 48h)", twoDays).Where(float.IsFinite), 1e-3);
    }

    [Theory]
    [
        InlineData(-3, 0.05, 0, 0),
        InlineData(-3, 2, 5, 2),
        InlineData(-0.05, 2, 3, 0),
        InlineData(0.3, 2, 5, 2),
        InlineData(1, 2, 7, 1),
        InlineData(2, 2, 1, 0)
    ]
    public void TypeAndSnowfall_FollowTheWetBulb(double celsius, double amount, int type, double snow)
    {
        (string, double)[] saturated =
        [
            ("t2m", celsius + Freezing),
            ("d2m", celsius + Freezing),
            ("tp1", amount),
            ("tp6", 50),
        ];
        Assert.Equal(type, Formulas.Value("ptype", saturated));
        Assert.Equal(snow, Formulas.Value("snowfall", saturated));
    }

    [Theory]
    [
        InlineData("-SHRA", "1"),
        InlineData("+FZDZ BR", "3"),
        InlineData("SN BLSN", "5"),
        InlineData("-RASN", "7"),
        InlineData("-RA -SN", "7"),
        InlineData("PL", "7")
    ]
    [InlineData("VCSH BLSN FZFG", "0"), InlineData("UP", ""), InlineData("//", ""), InlineData("TSGR", "")]
    public void PresentWeather_IsReadFromMetar(string weather, string code)
    {
        Write("m.txt", $"2024/01/01 06:00\nEDDH 010600Z 27008KT 3000 {weather} OVC020 01/00 Q1010 RESN TEMPO SN\n");
        Run("observations ./m.txt --out ./o.csv");
        Assert.EndsWith(",ptype [1]", File.ReadLines(At("o.csv")).First());
        Assert.Equal(code, Rows("o.csv")[0][^1]);
    }

    [Fact]
    public void Fit_FindsTheLimitsThatMadeTheReports()
    {
        static int TypeAt(double celsius) =>
            celsius switch
            {
                >= -0.6 and < 0 => PresentWeather.FreezingRain,
                < 0.9 => PresentWeather.Snow,
                < 2.2 => PresentWeather.Sleet,
                _ => PresentWeather.Rain,
            };

        var random = new Random(1);
        (float, int)[] reports =
        [
            .. Enumerable
                .Range(0, 4000)
                .Select(_ => 12 * random.NextDouble() - 5)
                .Select(celsius => ((float)(celsius + Freezing), TypeAt(celsius))),
        ];
        Near.Equal(
            [-0.6, 0.9, 2.2],
            PrecipitationTypeFit.Fit(reports).Values.Select(kelvin => kelvin - Freezing),
            0.02
        );
        Assert.Null(PrecipitationTypeFit.Fit(reports[..40]));
    }

    /// <summary>With Sonntag's (1990) vapour pressure, which the formula does not use.</summary>
    private static double ByBisection(double air, double dewPoint, double hectopascals)
    {
        static double Saturation(double celsius)
        {
            double kelvin = celsius + Freezing;
            return Math.Exp(
                -6096.9385 / kelvin
                    + 16.635794
                    - 2.711193e-2 * kelvin
                    + 1.673952e-5 * kelvin * kelvin
                    + 2.433502 * Math.Log(kelvin)
            );
        }

        double low = dewPoint;
        double high = air;
        while (high - low > 1e-6)
        {
            double middle = (low + high) / 2;
            double vapour = Saturation(middle) - 6.53e-4 * (1 + 0.000944 * middle) * hectopascals * (air - middle);
            (low, high) = vapour < Saturation(dewPoint) ? (middle, high) : (low, middle);
        }

        return low;
    }
}
