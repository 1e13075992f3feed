namespace PPSuite.Tests;

public sealed class MesonetTests : Workspace
{
    private const string Header = "station,valid,tmpf,p01i,metar\n";
    private const string Frankfurt =
        "EDDF,2025-08-20 11:50,53.60,0.00,EDDF 201150Z 24010KT 4000 +RA OVC008 12/05 Q1004\n";
    private const string DesMoines =
        "DSM,2025-08-20 11:54,68.00,0.05,KDSM 201154Z 18008KT 10SM RA OVC020 20/15 A2992 RMK AO2 P0005 60030 T02000150 10250\n";

    [Theory]
    [InlineData("t2m", 293.15, 285.15)]
    [InlineData("ceil", 609.6, 243.84)]
    [InlineData("tp1", 1.27, double.NaN)]
    [InlineData("tp6", 7.62, double.NaN)]
    [InlineData("tmax6", 298.15, double.NaN)]
    public void ReportsText_GivesItsValues_AndNoRainThatWasNotMeasured(string variable, double inIowa, double abroad)
    {
        Write("asos.csv", Header + DesMoines + Frankfurt);
        Dictionary<string, double> values = Read(variable);

        Assert.Equal(inIowa, values["DSM"], 0.01);
        Assert.Equal(abroad, values.GetValueOrDefault("EDDF", double.NaN), 0.01);
    }

    [Fact]
    public void WithoutTheText_RainAbroadIsLeftOut_WithAWarning()
    {
        Write(
            "asos.csv",
            "station,valid,tmpf,p01i\nDSM,2025-08-20 11:54,68.00,0.00\nEDDF,2025-08-20 11:50,53.60,0.00\n"
        );

        Assert.Contains("precipitation of EDDF is left out", Run("observations ./asos.csv --out ./all.csv").Errors);
        Assert.Equal(["DSM"], Read("tp1").Keys);
    }

    [Fact]
    public void FiveMinuteReport_IsNeverAnHoursRain()
    {
        Write(
            "asos.csv",
            Header
                + DesMoines
                + "DSM,2025-08-20 12:55,M,0.01,KDSM 201255Z AUTO 18008KT 10SM OVC020 20/15 A2992 RMK P0001 MADISHF\n"
        );

        Assert.Equal(1.27, Read("tp1")["DSM"], 0.01);
    }

    [Fact]
    public void TableInLocalTime_IsRefused_UntilItsZoneIsNamed()
    {
        Write("asos.csv", Header + DesMoines.Replace("11:54", "06:54"));

        Refuses("observations ./asos.csv --out ./all.csv", "--time-zone");
        Run("observations ./asos.csv --time-zone America/Chicago --out ./all.csv");
        Assert.Contains("11:54", Rows("all.csv")[0][1]);
    }

    /// <summary>It fails where a station has more than one value.</summary>
    private Dictionary<string, double> Read(string variable)
    {
        Run("observations ./asos.csv --out ./all.csv");
        int column = Array.FindIndex(File.ReadLines(At("all.csv")).First().Split(','), header =>
            header.StartsWith($"{variable} ")
        );
        return Rows("all.csv")
            .Where(row => row[column] != "")
            .ToDictionary(row => row[0], row => double.Parse(row[column]));
    }
}
