using System.Text.Json.Nodes;
using static PPSuite.Tests.GribFixture;

namespace PPSuite.Tests;

/// <summary>
/// Variables that are worked out from what the files have, and grids whose points come in another order.
/// </summary>
public sealed class DerivationTests : Workspace
{
    private const string Read = "--forecasts ./f --variable";
    private const string AtHeight =
        "typeOfFirstFixedSurface=103 scaleFactorOfFirstFixedSurface=0 scaledValueOfFirstFixedSurface=";
    private const string Pressure = "parameterCategory=3 parameterNumber=0 typeOfFirstFixedSurface=1";

    /// <summary>Tables of saturation give 1228 Pa at 10 °C and 2339 Pa at 20 °C.</summary>
    [Theory]
    [InlineData(0, 0.622 * 1228 / (100_000 - 0.378 * 1228), Pressure, 100_000)]
    [InlineData(2, 0.622 * 1228 / (100_000 - 1228), Pressure, 100_000)]
    [InlineData(1, 100 * 1228 / 2339.0, T2m, 293.15)]
    public void DewPoint_ComesFromAnyHumidity(int parameter, double humidity, string other, double otherValue)
    {
        Write(
            "f",
            [
                .. Message($"parameterCategory=1 parameterNumber={parameter} {AtHeight}2", Constant(humidity)),
                .. Message(other, Constant(otherValue)),
            ]
        );
        Near.Equal([283.15], Extract($"{Read} d2m", (51, 11)), 0.03);
    }

    [Fact]
    public void Wind_ComesFromComponentsAtAnyHeight()
    {
        byte[] Component(int number, int height, double value) =>
            Message($"parameterCategory=2 parameterNumber={number} {AtHeight}{height}", Constant(value));
        Write("f", [.. Component(2, 80, 6), .. Component(3, 80, 8), .. Component(2, 10, 0), .. Component(3, 10, 1)]);
        Near.Equal([10], Extract($"{Read} si80", (51, 11)), 1e-4);
        Near.Equal([216.87], Extract($"{Read} wdir80", (51, 11)), 0.01);
        Near.Equal([8], Extract($"{Read} v80m", (51, 11)), 1e-4);
    }

    [Fact]
    public void Precipitation_ComesFromItsParts_AndIsNeverNegative()
    {
        byte[] Part(int number, int hours, double value) =>
            Message(Sum(0, hours).Replace("parameterNumber=8", $"parameterNumber={number}"), Constant(value));
        Write("f", [.. Part(10, 6, 1), .. Part(9, 6, 2), .. Part(10, 12, 1.5), .. Part(9, 12, 6)]);
        Near.Equal([3, 4.5], Extract($"{Read} tp6", (51, 11)), 1e-4);

        Write("f", Message(Sum(0, 6), Constant(-0.2)));
        Assert.Equal([0], Extract($"{Read} tp6", (51, 11)));
    }

    [Fact]
    public void HumidityInGrams_Converts_ButAnUnknownVariableKeepsThem()
    {
        Write("f", "station,reference_time,lead_hours,q850 [g/kg],other [g/kg]\nA,2024-01-01T00:00Z,6,7.5,7.5\n");
        Near.Equal([0.0075], Extract($"{Read} q850"), 1e-7);
        Assert.Equal([7.5], Extract($"{Read} other"));
    }

    [Theory]
    [InlineData("-180, -179, 178, 179", 179.5)]
    [InlineData("0, 1, 358, 359", -0.5)]
    public void Region_MayStraddleEitherMeridian(string longitudes, double between)
    {
        WriteGrid("f", "50, 51", longitudes, "283, 284, 281, 282, 283, 284, 281, 282");
        Near.Equal(
            [282.5, double.NaN],
            Extract($"{Read} t2m --interpolation bilinear", (50.5, between), (50.5, 90)),
            1e-4,
            allowsGaps: true
        );
    }

    [Fact]
    public void SinglePrecisionAxes_HaveAGribForm()
    {
        WriteGrid("f", "46.5, 46.49", "354.11, 354.12, 354.13, 354.14", "281, 282, 283, 284, 285, 286, 287, 288");
        Run($"extract {Read} t2m --out ./g.grib2");
        Assert.Contains("46.490  354.130 2.87", Tool("grib_get_data", "./g.grib2"));
    }

    [Fact]
    public void ModelOfAGrid_TakesItsPointsInAnyOrder()
    {
        WriteGrid("f", "60, 0", "0, 90, 180, 270", "280, 280, 280, 280, 280, 280, 280, 280");
        WriteGrid("analysis.nc", "0, 60", "0, 90, 180, 270", "285, 286, 287, 288, 281, 282, 283, 284");
        Run("train --method raw --forecasts ./f --observations ./analysis.nc --variable t2m --out ./m.ppm");
        WriteGrid("today.nc", "0, 60", "-180, -90, 0, 90", "287, 288, 285, 286, 283, 284, 281, 282");
        Run("apply --model ./m.ppm --forecasts ./today.nc --members --out ./p.nc");
        Assert.Equal([281, 282, 283, 284, 285, 286, 287, 288], Extract("--forecasts ./p.nc --variable t2m"));

        // Files of one record may differ in their order too.
        Run("verify --forecasts ./today.nc ./analysis.nc --observations ./analysis.nc --variable t2m --json ./v.json");
        Assert.Equal(0, (double)JsonNode.Parse(File.ReadAllText(At("v.json")))["mae"]);
    }

    [Fact]
    public void ZarrChunkThatWasLeftOut_IsZero_WhereThereIsNoFillValue()
    {
        ZarrFixture.Write(At("f"), version: 2);
        Write("f/time/.zarray", File.ReadAllText(At("f/time/.zarray")).Replace("\"NaN\"", "null"));
        File.Delete(At("f/time/0"));
        Assert.Equal(12, Extract($"{Read} t2m").Length);
        Assert.Equal("2024-01-01T00:00Z", Rows("extracted.csv")[0][2]);
    }

    private void WriteGrid(string name, string latitudes, string longitudes, string values) =>
        NetCdfFile(
            name,
            "dimensions: lat = 2; lon = 4; time = 1; variables: float lat(lat); float lon(lon); int time(time); "
                + "time:units = \"days since 2024-01-01\"; float t2m(time, lat, lon); t2m:units = \"K\"; "
                + $"data: time = 0; lat = {latitudes}; lon = {longitudes}; t2m = {values};"
        );
}
