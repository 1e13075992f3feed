using System.Text.Json.Nodes;
using PPSuite.Formats.Geometries;

namespace PPSuite.Tests;

public class OutputFormatTests : RawGrid
{
    private const string AtStations = "apply --model ./s.ppm --forecasts ./f.nc";

    [Fact]
    public void Zarr_IsToXarrayWhatNetCdfIs_AndReplacesAnOldStore()
    {
        Prepare(Box(10, 52, 1, 4, 3), (at, member, lead) => at.Longitude + member + lead, members: 3, leads: 3);
        PrepareStations();
        Run($"{Apply} --moments --out ./grid.zarr");
        foreach (string format in new[] { "nc", "zarr" })
        {
            Run(
                $"{Apply} --members --percentiles 50 --thresholds tp6=>=20 --derive s=sum(tp6,12h) --out "
                    + $"./grid.{format}"
            );
            Run($"{AtStations} --members --moments --layout time-series --out ./stations.{format}");
        }

        Write(
            "compare.py",
            """
            import xarray
            for name in ("grid", "stations"):
                ours = xarray.open_zarr(f"{name}.zarr", chunks=None, consolidated=True)
                xarray.testing.assert_identical(ours, xarray.open_dataset(f"{name}.nc"))
                print(len(ours.data_vars) > 3)
            """
        );
        Assert.Equal("True\nTrue\n", Tool("/usr/bin/python3", "-W ignore ./compare.py"));
        Assert.Equal(
            Extract("--forecasts ./grid.nc --variable tp6"),
            Extract("--forecasts ./grid.zarr --variable tp6")
        );
        Assert.Empty(Directory.GetFileSystemEntries(Folder, ".*"));
        Write("mine.zarr/notes.txt", "kept");
        Refuses($"{Apply} --out ./mine.zarr", "this is a folder");
    }

    [Theory]
    [
        InlineData("box"),
        InlineData("global"),
        InlineData("america"),
        InlineData("lambert"),
        InlineData("polar"),
        InlineData("mercator"),
        InlineData("azimuthal")
    ]
    public void GeoTiff_HasEachValueWhereGdalLooksForIt(string kind)
    {
        static RectangularGrid InMetres(Projection projection, double south) =>
            new(projection, Axis.Even(-3e5, 2e4, 30, false), Axis.Even(south, 2e4, 20, false));
        RectangularGrid grid = kind switch
        {
            "box" => Box(10, 52, 0.5, 8, 6),
            "global" => Box(0, 80, 20, 18, 9),
            "america" => Box(250, 40, 0.5, 8, 6),
            "lambert" => InMetres(new LambertConformal(Earth.Sphere, 265, 38, 30, 45), south: 1e5),
            "polar" => InMetres(new PolarStereographic(Earth.Sphere, 10, 60), south: -4e6),
            "mercator" => InMetres(new Mercator(Earth.Sphere, 150, 20), south: 1e6),
            _ => InMetres(new LambertAzimuthal(new(6_378_137, 6_356_752.314), new(52, 10)), south: 1e5),
        };
        static double Rain(Position at) => 25 + 20 * Math.Sin(at.Latitude * 3 + 5 * Position.Wrap(at.Longitude));
        Prepare(grid, (at, _, lead) => Rain(at) + lead, leads: 2);
        Run($"{Apply} --members --derive s=sum(tp6,12h) --out ./p.tif");

        JsonArray bands = JsonNode.Parse(Tool("gdalinfo", "-json ./p.tif"))["bands"].AsArray();
        Assert.Equal(5, bands.Count);
        Assert.Equal(("tp6_m0 2024-01-01T12:00Z", "mm"), ((string)bands[3]["description"], (string)bands[3]["unit"]));
        foreach (Position at in new[] { grid[1], grid[grid.Count - 2] })
        {
            string found = Tool(
                "gdallocationinfo",
                $"-valonly -b 4 -wgs84 ./p.tif {Position.Wrap(at.Longitude)} {at.Latitude}"
            );
            Assert.Equal(Rain(at) + 12, double.Parse(found), 1e-3);
        }
    }

    [Fact]
    public void Json_HasEachStationsForecastsByName()
    {
        Prepare(Box(10, 52, 1, 4, 3), (at, member, lead) => at.Longitude + member + lead, members: 3, leads: 2);
        PrepareStations();
        Run($"{AtStations} --percentiles 50 --thresholds tp6=at-least:24 --units degC --out ./p.json");
        JsonNode product = JsonNode.Parse(File.ReadAllText(At("p.json")));
        JsonNode later = product["stations"][1]["forecasts"][1];
        Assert.Equal(
            ("Süd", "degC", "2024-01-01T12:00:00Z"),
            ((string)product["stations"][1]["id"], (string)product["units"]["t2m_p50"], (string)later["valid_time"])
        );
        Near.Equal([24, 2 / 3.0], [(double)later["t2m_p50"], (double)later["tp6_at_least_24"]], 1e-3);
        Assert.Equal("2024-01-01T06:00:00Z", (string)later["tp6_from"]);

        Run($"{AtStations} --out ./p.geojson");
        Assert.Contains("POINT (11 50)", Tool("ogrinfo", "-al ./p.geojson"));
        Refuses($"{Apply} --out ./p.json", "this is a grid");
        Refuses($"{AtStations} --out ./p.tif", "evenly spaced grid");
    }

    [Fact]
    public void Thresholds_CountTiesOnTheSideThatIsAsked()
    {
        Prepare(Box(10, 52, 1, 2, 2), (_, member, _) => member, members: 4);
        const string Sides = $"{Apply} --variable tp6 --thresholds 1,>=1,below:1,at-most:1";
        Run($"{Sides} --out ./p.csv");
        string[] sides = ["above", "at_least", "below", "at_most"];
        Assert.Equal([0.5, 0.75, 0.25, 0.5], sides.Select(side => Column("p.csv", $"tp6_probability_{side}")[0]));

        Run($"{Sides} --out ./p.grib2");
        Assert.Equal(
            ["3 1 50", "0 1 25", "3 0.9999 75", "0 1.0001 50"],
            Keys("probabilityType,lowerLimit,max", "p.grib2")
        );

        // One report of exactly 1 mm.
        Write("o.csv", "station,latitude,longitude,time,tp6 [mm]\nA,52,10,2024-01-01T06:00Z,1\n");
        Run($"{Sides} --out ./p.nc");
        foreach (string format in new[] { "nc", "grib2" })
        {
            Run($"verify --variable tp6 --forecasts ./p.{format} --observations ./o.csv --json ./s.json");
            IEnumerable<double> briers = JsonNode
                .Parse(File.ReadAllText(At("s.json")))["thresholds"]
                .AsArray()
                .Select(each => (double)each["brier"]);
            Near.Equal([0.0625, 0.0625, 0.25, 0.25], briers.Order(), 1e-4);
        }
    }

    [Fact]
    public void EcCodes_NamesWhatIsDerived()
    {
        static byte[] Field(string keys, double value) => GribFixture.Message(keys, GribFixture.Constant(value));
        string dewPoint = GribFixture.T2m.Replace("parameterNumber=0", "parameterNumber=6");
        string wind = GribFixture
            .T2m.Replace("parameterCategory=0 parameterNumber=0", "parameterCategory=2 parameterNumber=1")
            .Replace("Surface=2", "Surface=10");
        Write(
            "f.grib2",
            [
                .. Field($"{GribFixture.T2m} forecastTime=6", 270),
                .. Field($"{dewPoint} forecastTime=6", 269),
                .. Field($"{wind} forecastTime=6", 3),
                .. Field(GribFixture.Sum(0, 6), 4),
            ]
        );
        Run("train --method raw --variable t2m,d2m,si10,tp6 --forecasts ./f.grib2 --out ./m.ppm");
        const string Derive =
            "apply --model ./m.ppm --forecasts ./f.grib2 --members --derive wet_bulb,apparent_temperature,snowfall,ptype";
        Run($"{Derive} --event frost=t2m<0degC --event wet=1mm<tp6 --out ./p.grib2");

        Assert.Equal(
            [
                "Wet-bulb temperature",
                "Apparent temperature",
                "Total snowfall rate water equivalent",
                "Precipitation type",
            ],
            Keys("parameterName", "p.grib2")[4..8].Select(name => name.Split(" (")[0])
        );
        Assert.Equal(
            ["ptype 5 0 0", "ptype 5 1 0", "ptype 5 3 0", "ptype 5 5 100", "ptype 5 7 0"],
            Keys("shortName,probabilityType,lowerLimit,max", "p.grib2")[8..13]
        );
        Assert.Equal(
            ["0 6 0 273.15 100", "1 0-6 3 1 100"],
            Keys("parameterCategory,stepRange,probabilityType,lowerLimit,max", "p.grib2")[13..]
        );
        Refuses($"{Derive} --event both=t2m<0degC\tand\ttp6>1 --out ./p.grib2", "both has no GRIB2 form");

        Run($"{Derive} --derive dry=t2m-d2m --units degF --out ./p.nc");
        string header = Tool("ncdump", "-h ./p.nc");
        Assert.Contains("ptype_category:flag_meanings = \"none rain freezing_rain snow sleet\"", header);
        Assert.Contains("ptype:flag_values = 0.f, 1.f, 3.f, 5.f, 7.f", header);
        Assert.Contains("dry:units_metadata = \"temperature: difference\"", header);
        Assert.Equal(1, Extract("--forecasts ./p.nc --variable dry")[0], 1e-3);
        Run("plot ./p.nc --out ./p.html");
        Assert.Contains("Chance of snow", File.ReadAllText(At("p.html")));
    }

    private string[] Keys(string keys, string file) =>
        Tool("grib_get", $"-f -p {keys} ./{file}")
            .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    private void PrepareStations()
    {
        Write("stations.csv", "station,latitude,longitude\nA,52,10\nSüd,50,11\n");
        Run("train --method raw --variable t2m,tp6 --forecasts ./f.nc --stations ./stations.csv --out ./s.ppm");
    }
}
