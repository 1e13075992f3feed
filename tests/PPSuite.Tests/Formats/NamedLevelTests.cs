namespace PPSuite.Tests;

/// <summary>Variables that are named as in dynamical.org's stores.</summary>
public sealed class NamedLevelTests : Workspace
{
    [Theory]
    [InlineData("temperature_2m", "air_temperature", "instant", "t2m", "tmax")]
    [InlineData("temperature_850hpa", "air_temperature", "instant", "t850", "t2m")]
    [InlineData("temperature_80m", "air_temperature", "instant", "temperature_80m", "t2m")]
    [InlineData("temperature_tropopause", "air_temperature", "instant", "temperature_tropopause", "t2m")]
    [InlineData("maximum_temperature_2m", "air_temperature", "max", "tmax", "t2m")]
    [InlineData("wind_u_100m", "eastward_wind", "instant", "u100", "u10")]
    public void StandardName_SettlesNoLevelOrStatistic(
        string name,
        string standardName,
        string stepType,
        string right,
        string wrong
    )
    {
        bool isWind = standardName == "eastward_wind";
        double value = isWind ? 9 : 280;
        WriteStore(name, standardName, isWind ? "m s-1" : "K", stepType, $"{value}, {value}, {value}");

        Assert.Contains(value, Extract($"--forecasts ./store.nc --variable {right}"));
        Assert.Equal(2, Try($"extract --forecasts ./store.nc --variable {wrong} --out ./wrong.csv").Code);
    }

    [Fact]
    public void MeanRate_CoversTheTimeSinceTheStepBefore()
    {
        WriteStore("precipitation_surface", "precipitation_flux", "kg m-2 s-1", "avg", "NaN, 0.0001, 0.0002");

        Near.Equal([0.0003 * 3 * 3600], Extract("--forecasts ./store.nc --variable tp6"), 0.001);
    }

    [Fact]
    public void LevelThatNothingStates_IsSaidToBeAssumed()
    {
        WriteStore("warmth", "air_temperature", "K", stepType: null, "280, 280, 280");

        Outcome outcome = Run("extract --forecasts ./store.nc --variable t2m --out ./t2m.csv");
        Assert.Contains("states no level, and is taken to be t2m", outcome.Errors);
    }

    private void WriteStore(string name, string standardName, string units, string stepType, string values) =>
        NetCdfFile(
            "store.nc",
            "dimensions: init_time=1; lead_time=3; latitude=1; longitude=1; variables: "
                + "double init_time(init_time); init_time:standard_name=\"forecast_reference_time\"; "
                + "init_time:units=\"hours since 2024-01-01\"; "
                + "double lead_time(lead_time); lead_time:standard_name=\"forecast_period\"; lead_time:units=\"hours\"; "
                + "double latitude(latitude); latitude:units=\"degree_north\"; "
                + "double longitude(longitude); longitude:units=\"degree_east\"; "
                + $"double {name}(init_time, lead_time, latitude, longitude); {name}:units=\"{units}\"; "
                + $"{name}:standard_name=\"{standardName}\"; "
                + (stepType is null ? "" : $"{name}:step_type=\"{stepType}\"; ")
                + $"data: init_time=0; lead_time=0,3,6; latitude=51; longitude=11; {name}={values};"
        );
}
