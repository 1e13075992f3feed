using System.Text.Json.Nodes;
using System.Xml.Linq;
using PPSuite.Formats.Geometries;

namespace PPSuite.Tests;

public class RegionTests : RawGrid
{
    private const string OnRegions = $"{Apply} --regions ./r.geojson";
    private const string Levels = "level,event,probability\nred,tp6 >= 30 mm,50%\nyellow,tp6 >= 10 mm,0.3\n";

    [Fact]
    public void Mean_IsThatOfTheArea_WithAHole_AndAcrossTheDateLine()
    {
        static double Rain(Position at) =>
            20 + 9 * Math.Sin(7 * at.Latitude + 3 * Math.Round((at.Longitude + 360) % 360));
        Prepare(Box(0, 90, 2, 180, 91), (at, _, _) => Rain(at));
        Regions(
            Feature("holed", [-7.3, 40.2, 12.9, 40.2, -7.3, 70.5], Rectangle(-4.4, 44, 0.3, 51.7)),
            Feature("jumps", Rectangle(171.5, -20.2, -174.4, -3), Rectangle(-179, -9, -177, -5)),
            Feature("runs on", Rectangle(171.5, -20.2, 185.6, -3), Rectangle(181, -9, 183, -5)),
            Feature("cap", [0, 80.5, 120, 80.5, -120, 80.5])
        );

        // Small squares, each with the value of the cell that it lies in.
        static double BySampling(double west, double south, double east, double north, Func<double, double, bool> isIn)
        {
            const double Step = 0.05;
            double sum = 0;
            double area = 0;
            for (double y = south + Step / 2; y < north; y += Step)
            {
                for (double x = west + Step / 2; x < east; x += Step)
                {
                    double weight = isIn(x, y) ? double.CosPi(y / 180) : 0;
                    sum += weight * Rain(new(2 * Math.Round(y / 2), 2 * Math.Round(x / 2)));
                    area += weight;
                }
            }

            return sum / area;
        }

        double holed = BySampling(-7.3, 40.2, 12.9, 70.5, (x, y) =>
            (x + 7.3) / 20.2 + (y - 40.2) / 30.3 < 1 && !(x is > -4.4 and < 0.3 && y is > 44 and < 51.7)
        );
        double pacific = BySampling(171.5, -20.2, 185.6, -3, (x, y) => !(x is > 181 and < 183 && y is > -9 and < -5));
        Assert.Contains("short way round", Run($"{OnRegions} --members --out ./p.csv").Errors);
        Near.Equal(
            [holed, pacific, pacific, BySampling(0, 80.5, 360, 90, (_, _) => true)],
            Column("p.csv", "tp6"),
            2e-3
        );

        Tool("ogr2ogr", "./r.shp ./r.geojson -where name='holed'");
        Run($"{Apply} --regions ./r.shp --members --out ./p.csv");
        Near.Equal([holed], Column("p.csv", "tp6"), 2e-3);
        Tool("ogr2ogr", "-t_srs EPSG:3857 ./metres.shp ./r.shp");
        Refuses($"{Apply} --regions ./metres.shp --out ./p.csv", "in a projection", "EPSG:4326");
    }

    [Fact]
    public void EachMember_HasItsMaximumAndShare_AndEachRegionIsWrittenOnce()
    {
        PrepareShowers();
        const string Formulas = "--derive top=region_max(tp6),wet=region_share(tp6>=10mm) --event heavy=tp6>=30mm";
        Run($"{OnRegions} {Formulas} --members --out ./p.csv");
        Assert.StartsWith("region,reference_time", File.ReadLines(At("p.csv")).First());
        Assert.Equal([0, 10, 20, 30, 0, 0, 0, 0], Column("p.csv", "top")[..8]);
        Near.Equal([0, 0.5, 0.5, 0.5], Column("p.csv", "wet")[..4], 1e-6);
        Assert.Equal([0.25, 0], Column("p.csv", "heavy_probability")[..2]);

        Run($"{OnRegions} {Formulas} --out ./p.nc");
        Assert.Contains(
            "float top_mean(forecast_reference_time, forecast_period, region)",
            Tool("ncdump", "-h ./p.nc")
        );
        AssertSameInShards(
            $"{OnRegions} --derive c=change(region_mean(tp6),6h),h=hours(tp6>5,12h) --regrid 50,10,52,13,0.5",
            "s.nc",
            shards: 3
        );
        Refuses($"{OnRegions} --derive x=region_max(tp6)-tp6 --out ./p.nc", "of regions, and the other of points");
        Refuses($"{OnRegions} --derive x=region_total(tp6) --out ./p.nc", "region_mean");
    }

    [Fact]
    public void OnAGridOfTheFormat_EachCellHasItsRegionsValue()
    {
        PrepareShowers();
        Run($"{OnRegions} --variable tp6 --event heavy=tp6>25mm --percentiles 50 --out ./p.grib2");
        string[] cells = Tool("grib_get_data", "-w productDefinitionTemplateNumber=9,endStep=6 ./p.grib2")
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)[1..5];
        Assert.Equal([25, 25, 0, 0], cells.Select(line => double.Parse(line.Split(' ')[^1])));
        Assert.Contains("whole region", File.ReadAllText(At("p.grib2.notes")));
    }

    [Fact]
    public void GroupsOfStations_HaveWeights()
    {
        Write(
            "f.csv",
            "station,reference_time,lead_hours,member,p [kW]\nA,2024-01-01T00:00Z,6,0,10\nB,2024-01-01T00:00Z,6,0,40\n"
        );
        Write("groups.csv", "Portfolio;Station;Weight\nours;A;0,5\nours;B;1,5\nother;B;1\n");
        Run("train --method raw --variable p --forecasts ./f.csv --out ./m.ppm");
        const string OnGroups =
            "apply --model ./m.ppm --forecasts ./f.csv --regions ./groups.csv --members --out ./p.csv";
        Run($"{OnGroups} --derive all=region_total(p) --event low=all<0.05MW");
        Assert.Equal([65, 40], Column("p.csv", "all"));
        Assert.Equal([32.5, 40], Column("p.csv", "p"));
        Assert.Equal([0, 1], Column("p.csv", "low_probability"));
        Write("groups.csv", "region,station\nours,C\n");
        Refuses(OnGroups, "groups.csv", "'ours' has the station 'C'");
    }

    [Fact]
    public void Warnings_GiveEachRegionALevelForEachPeriod()
    {
        PrepareShowers();
        Write("levels.csv", Levels);
        const string Warn = $"{OnRegions} --warnings ./levels.csv --warning-period 12h";
        Run($"{Warn} --out ./w.geojson");
        JsonNode[] periods =
        [
            .. JsonNode
                .Parse(File.ReadAllText(At("w.geojson")))["features"]
                .AsArray()
                .Select(feature => feature["properties"]),
        ];
        Assert.Equal(["yellow", "none", "red", "none"], periods.Select(period => (string)period["warning_name"]));
        Assert.Equal([1, 0, 2, 0], periods.Select(period => (int)period["warning"]));
        Assert.Equal("2024-01-01T12:00:00Z", (string)periods[2]["warning_from"]);
        Assert.Equal(0.75, (double)periods[0]["warning2_probability"]);
        Assert.All(
            ["Feature Count: 4", "Extent: (9.500000, 49.500000) - (13.500000, 52.500000)", "warning_to: DateTime"],
            words => Assert.Contains(words, Tool("ogrinfo", "-al -so ./w.geojson"))
        );

        Run($"{Warn} --out ./w.nc");
        Assert.Contains("warning:flag_meanings = \"none yellow red\"", Tool("ncdump", "-h ./w.nc"));
        Run($"{Warn} --out ./w.svg");
        Assert.All(["West: yellow", "West: red", "East: none", "1 Jan 12:00 to 2 Jan 00:00"], words =>
            Assert.Contains(words, File.ReadAllText(At("w.svg")))
        );
        AssertSameInShards(Warn, "s.geojson", shards: 2);
        Refuses($"{Warn} --out ./w.grib2", "GRIB2");
        Refuses($"{Apply} --warnings ./levels.csv --out ./w.nc", "for regions");
        Write("levels.csv", "level,event,probability\nred,tp6 >= 30 m/s,50%\n");
        Refuses($"{Warn} --out ./w.nc", "levels.csv, line 2", "does not go with", "^");
    }

    [Fact]
    public void NamesOfRegions_StayText()
    {
        const string Name = "=1+1,<script>\"Süd\" & 😀";
        PrepareShowers();
        Regions(Feature(Name, Rectangle(10, 50, 12, 52)));
        Write("levels.csv", "level,event,probability\n<b>,tp6 >= 1 mm,10%\n");
        foreach (string format in new[] { "csv", "json", "geojson", "nc", "zarr", "html", "svg" })
        {
            Run($"{OnRegions} --out ./p.{format}");
            Run($"{OnRegions} --warnings ./levels.csv --out ./w.{format}");
        }

        Assert.StartsWith("\"'=1+1,<script>\"\"Süd\"\" & 😀\",", File.ReadLines(At("w.csv")).Last());
        Assert.Equal(Name, (string)JsonNode.Parse(File.ReadAllText(At("w.json")))["regions"][0]["id"]);
        Assert.Contains($"region (String) = {Name}", Tool("ogrinfo", "-al ./w.geojson"));
        Assert.Contains($"{Name}: <b>", XDocument.Load(At("w.svg")).Root.Value);
        Assert.Contains(Name, XDocument.Load(At("p.svg")).Root.Value);
        Assert.All(["p.html", "w.html", "w.json"], file =>
            Assert.DoesNotMatch("<script|<b>", File.ReadAllText(At(file)))
        );
        Assert.All(["p.nc", "p.zarr", "p.csv"], file => Assert.Contains(Name, Run($"inspect ./{file}").Output));
    }

    [Theory]
    [InlineData("{\"type\":\"FeatureCollection\",\n\"features\":[", "not valid GeoJSON")]
    [InlineData("{\"type\":\"FeatureCollection\",\"features\":[]}", "0 regions")]
    [InlineData(
        "{\"type\":\"Feature\",\"properties\":{\"name\":\"a\"},\"geometry\":{\"type\":\"Point\",\"coordinates\":[1,2]}}",
        "has no area"
    )]
    [InlineData("{\"type\":\"Feature\",\"properties\":{\"a\":1,\"b\":2},\"geometry\":null}", "--region-name")]
    [InlineData("just words", "region,station,weight")]
    public void WrongRegions_AreRefused(string text, string words)
    {
        PrepareShowers();
        Write("r.geojson", text);
        Refuses($"{OnRegions} --out ./p.nc", "r.geojson", words);
    }

    [Fact]
    public void RegionsBeyondTheGrid_AreSaid()
    {
        PrepareShowers();
        Regions(Feature("half", Rectangle(12, 50, 15, 52)), Feature("far", Rectangle(50, 10, 52, 12)));
        string said = Run($"{OnRegions} --out ./p.nc").Errors;
        Assert.Contains("only a part of half", said);
        Assert.Contains("no point in far", said);
        Regions(Feature("swapped", Rectangle(50, 10, 52, 12)));
        Refuses($"{OnRegions} --out ./p.nc", "longitude before latitude");
        Regions(Feature("metres", Rectangle(5e5, 5e6, 6e5, 6e6)));
        Refuses($"{OnRegions} --out ./p.nc", "feature 1", "EPSG:4326");
    }

    /// <summary>Member m has 10 m mm in the westernmost column, and twice that at 24 h.</summary>
    private void PrepareShowers()
    {
        Prepare(
            Box(10, 52, 1, 4, 3),
            (at, member, lead) => at.Longitude > 10 ? 0 : member * (lead == 24 ? 20 : 10),
            members: 4,
            leads: 4
        );
        Regions(Feature("West", Rectangle(9.5, 49.5, 11.5, 52.5)), Feature("East", Rectangle(11.5, 49.5, 13.5, 52.5)));
    }
}
