using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace PPSuite.Tests;

/// <summary>The demo's folder, made once.</summary>
public sealed class Demo : Workspace
{
    public Demo() => Printed = Run("demo ./d").Output;

    public string Printed { get; }

    public string Latest => "./d/incoming/" + Path.GetFileName(Directory.GetDirectories(At("d/incoming")).Max());
}

[Trait(Slow.Key, Slow.Value)]
public class DemoTests(Demo demo) : IClassFixture<Demo>
{
    private string Apply => $"apply --model ./d/models/emos.ppm --forecasts {demo.Latest}";

    [Fact]
    public void Demo_SaysThatItIsSimulated_AndCalibrationHelps()
    {
        double Crps(string label) =>
            double.Parse(
                demo
                    .Printed.Split('\n')
                    .Single(line => line.StartsWith($"  {label}", StringComparison.Ordinal))
                    .Split(' ', StringSplitOptions.RemoveEmptyEntries)[^2]
            );
        Assert.Contains("SIMULATED", demo.Printed);
        Assert.All(
            [Crps("emos, at") / Crps("raw, at"), Crps("drn") / Crps("raw, at"), Crps("transformer") / Crps("raw, on")],
            ratio => Assert.InRange(ratio, 0.3, 0.75)
        );
        demo.Refuses("demo ./d/models", "not a demo's");
    }

    [Fact]
    public void Suite_IssuesAnHourlyBlendWithTypesOfPrecipitation_AndWarnings()
    {
        string folder = Directory.GetDirectories(demo.At("d/products"), "2*").Max();
        JsonNode hourly = JsonNode.Parse(File.ReadAllText(Path.Join(folder, "hourly.json")));
        JsonArray hours = hourly["stations"][0]["forecasts"].AsArray();
        string[] types = ["none", "rain", "freezing_rain", "snow", "sleet"];
        Assert.Equal(24, hours.Count);
        Assert.All(hours, hour => Assert.Equal(1, types.Sum(type => (double)hour[$"ptype_{type}"]), 1e-5));
        Assert.True(hours.Max(hour => (double)hour["ptype_snow"]) > 0.5);
        Assert.Matches("local.*global", (string)hourly["notes"]["sources"]);

        // The simulated reports turn from snow to sleet at 0.3 degC.
        Assert.InRange(
            double.Parse(((string)hourly["notes"]["fitted"]).Split("snow_below ")[1].Split(' ')[0]),
            0.15,
            0.45
        );
        Assert.Contains("North Hills: orange", File.ReadAllText(Path.Join(folder, "warnings.svg")));
        Assert.Contains("freezing rain", File.ReadAllText(Path.Join(folder, "hourly.html")));

        string pipeline = File.ReadAllText(demo.At("d/suite.yaml")).Split("  winter:\n")[1];
        Assert.Contains(
            pipeline.Replace(", settle: 0s", "").Replace("winter/", ""),
            File.ReadAllText(Path.Join(Workspace.Checkout, "docs", "tutorial.md")).Replace("\n    ", "\n")
        );
    }

    [Fact]
    public void TypesOfPrecipitation_AreScoredAgainstThePresentWeather()
    {
        demo.Run(
            $"apply --model ./d/models/winter.ppm --source local=./d/winter/local --source global=./d/winter/global --from {DateTime.UtcNow.AddDays(-4):yyyy-MM-dd} --derive ptype --out ./types.nc".Replace(
                "=./",
                $"={demo.Folder}/"
            )
        );
        Outcome outcome = demo.Run(
            "verify --derive ptype --forecasts ./types.nc --observations ./d/winter/metar --json ./types.json"
        );
        Assert.Contains("against the present weather", outcome.Errors);
        JsonNode snow = JsonNode
            .Parse(File.ReadAllText(demo.At("types.json")))["thresholds"]
            .AsArray()
            .Single(each => (string)each["name"] == "snow");
        Assert.InRange((double)snow["roc_area"], 0.85, 1);
    }

    [Fact]
    public void Products_AreReadByEcCodesAndNetCdfTools_AndAgree()
    {
        Assert.Equal(
            ["2t 1 13", "2t 6 13", "2t 5 13", "2t 2 13"],
            demo.Tool(
                    "grib_get",
                    "-p shortName,productDefinitionTemplateNumber,typeOfGeneratingProcess ./d/products/emos-grid.grib2"
                )
                .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                .Distinct()
        );
        Assert.Contains("threshold:spp__relative_to_threshold", demo.Tool("ncdump", "-h ./d/products/emos-grid.nc"));
        foreach (
            (string variable, int template, int layers, double factor) in new[]
            {
                ("t2m", 1, 11, 1),
                ("t2m_percentile", 6, 3, 1),
                ("t2m_probability_above", 5, 1, 100),
                ("t2m_mean", 2, 1, 1.0),
            }
        )
        {
            double[] netCdf =
            [
                .. demo.Tool("ncdump", $"-v {variable} ./d/products/emos-grid.nc")
                    .Split($" {variable} =")[1]
                    .Split(';')[0]
                    .Split(',')
                    .Select(double.Parse),
            ];
            double[] grib =
            [
                .. demo.Tool(
                        "grib_get_data",
                        $"-w productDefinitionTemplateNumber={template},step=6 ./d/products/emos-grid.grib2"
                    )
                    .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                    .Skip(1)
                    .TakeWhile(line => !line.Contains("Value"))
                    .Select(line => double.Parse(line.Split(' ')[^1])),
            ];
            Near.Equal(netCdf.Take(netCdf.Length / 4 / layers).Select(value => value * factor), grib, 0.005);
        }
    }

    [Theory]
    [InlineData("nc")]
    [InlineData("csv")]
    [InlineData("grib2")]
    public void SameModelAndInput_GiveTheSameBytes_InAnotherProcess(string extension)
    {
        string line = $"{Apply} --grid --members 20 --percentiles 5 --out ./same";
        demo.Run($"{line}1.{extension}");
        Thread.Sleep(1100);
        using Process other = demo.Start(Workspace.Executable, $"{line}2.{extension}");
        other.WaitForExit();
        Assert.Equal(
            File.ReadAllBytes(demo.At($"same1.{extension}")),
            File.ReadAllBytes(demo.At($"same2.{extension}"))
        );
    }

    [Fact]
    public void CouplingAuto_KeepsTheRawRanks_AndUnitsApplyToThresholdsToo()
    {
        double[] raw = demo.Extract($"--forecasts {demo.Latest} --variable t2m --stations ./d/stations.csv");
        demo.Run($"{Apply} --members --coupling auto --out ./members.csv");
        double[] calibrated = [.. demo.Rows("members.csv").Select(row => double.Parse(row[^1]))];
        Assert.All(raw.Zip(calibrated).Chunk(11), point =>
            Assert.Equal(point.Select(pair => pair.Second).Order(), point.Order().Select(pair => pair.Second))
        );
        demo.Run($"{Apply} --percentiles 30 --units degC --out ./low.csv");
        demo.Run($"{Apply} --thresholds {demo.Rows("low.csv")[0][^1]} --units degC --out ./chance.csv");
        Assert.Equal(0.7, double.Parse(demo.Rows("chance.csv")[0][^1]), 1e-3);
    }

    [Fact]
    public void CoherentMembers_BeatIndependentDraws_OnTheVariogramScore()
    {
        double Score(string coupling, string name)
        {
            demo.Run(
                "apply --model ./d/models/emos.ppm --forecasts ./d/incoming --grid --members --coupling "
                    + $"{coupling} --from {DateTime.UtcNow.AddDays(-15):yyyy-MM-dd} --out ./c.nc"
            );
            demo.Run(
                "verify --variable t2m --forecasts ./c.nc --observations ./d/analyses.nc --reference "
                    + "./d/incoming --json ./s.json"
            );
            return JsonDocument.Parse(File.ReadAllText(demo.At("s.json"))).RootElement.GetProperty(name).GetDouble();
        }

        Assert.True(Score("auto", "variogram_space") < 0.7 * Score("independent", "variogram_space"));
        Assert.InRange(Score("auto", "crps_skill"), 0.2, 0.7);
    }

    [Fact]
    public void ExtremeIndexAndMaps_AreWritten()
    {
        demo.Run(
            $"apply --model ./d/models/transformer.ppm --forecasts {demo.Latest} --climate ./d/incoming --maps "
                + "./maps.nc --maps-at 50,10 --out ./efi.csv"
        );
        Assert.All(demo.Rows("efi.csv"), row => Assert.InRange(double.Parse(row[^1]), -1, 1));
        Assert.All(["attention_module1_head8", "float sensitivity(", ":sensitivity_latitude = 50."], words =>
            Assert.Contains(words, demo.Tool("ncdump", "-h ./maps.nc"))
        );
        Assert.Contains(
            "eecrps",
            demo.Run(
                $"verify --variable t2m --forecasts {demo.Latest} --observations ./d/analyses.nc --climate ./d/incoming"
            ).Output
        );
    }

    [Fact]
    public void BadInput_ExitsTwo_AndLeavesTheOldOutput()
    {
        demo.Write("keep/out.nc", "old");
        demo.Write("cut.grib2", File.ReadAllBytes(demo.At($"{demo.Latest[2..]}/t2m.grib2"))[..5000]);
        demo.Write("cut.ppm", File.ReadAllBytes(demo.At("d/models/emos.ppm"))[..900]);
        demo.Write(
            "other.grib2",
            [
                .. Enumerable
                    .Range(0, 2)
                    .SelectMany(number =>
                        GribFixture.Message(
                            $"productDefinitionTemplateNumber=1 {GribFixture.T2m} forecastTime=6 "
                                + $"perturbationNumber={number}",
                            GribFixture.Ramp()
                        )
                    ),
            ]
        );
        demo.Write("rain.grib2", GribFixture.Message(GribFixture.Sum(0, 6), GribFixture.Ramp()));
        demo.Write("old.csv", "station,time,t2m [K]\nZZAA,1999-01-01,280\n");
        const string Out = "--out ./keep/out.nc";
        demo.Refuses(
            $"apply --model ./d/models/emos.ppm --forecasts ./nothing.grib2 {Out}",
            "nothing.grib2",
            "no such file"
        );
        demo.Refuses($"apply --model ./d/models/emos.ppm --forecasts ./cut.grib2 {Out}", "cut short");
        demo.Refuses($"apply --model ./cut.ppm --forecasts {demo.Latest} {Out}", "not a whole PPSuite model");
        demo.Refuses($"apply --model ./d/models/emos.ppm --forecasts ./rain.grib2 {Out}", "needs t2m [K]", "Found: tp");
        demo.Refuses($"apply --model ./d/models/transformer.ppm --forecasts ./other.grib2 {Out}", "24 x 16", "4 x 3");
        demo.Refuses($"{Apply} --units knots {Out}", "degC");
        demo.Refuses($"{Apply} --thresholds 0 {Out}", "--units");
        demo.Refuses($"{Apply} --percentile 10 {Out}", "Did you mean '--percentiles'");
        demo.Refuses($"{Apply} --device cuda {Out}", "0 CUDA devices");
        demo.Refuses($"{Apply} --out ./keep/out.grib2", "Stations have no GRIB form");
        demo.Refuses($"extract --forecasts {demo.Latest} --variable t2n {Out}", "Did you mean 't2m'");
        demo.Refuses(
            $"train --method emos --variable t2m --forecasts {demo.Latest} --observations ./old.csv --stations "
                + $"./d/stations.csv {Out}",
            "No forecast has an observation",
            "1999-01-01"
        );
        Assert.Equal(130, demo.Try($"{Apply} {Out}", new CancellationToken(canceled: true)).Code);
        Assert.Equal("old", File.ReadAllText(Assert.Single(Directory.GetFiles(demo.At("keep")))));
    }

    [Fact]
    public void EveryCommand_HasHelpWithAnExample() =>
        Assert.All(
            demo.Run("--help")
                .Output.Split("Getting started:")[1]
                .Split('\n')
                .Where(line => line is [' ', ' ', not ' ', ..])
                .Select(line => line.Trim().Split(' ')[0]),
            command => Assert.Contains($"ppsuite {command}", demo.Run($"{command} --help").Output.Split("Example:")[1])
        );

    [Fact]
    public async Task PagesOfTheBlend_ShowEachSource_ItsSkill_AndAShadow()
    {
        const string Winter = "--config ./d/suite.yaml --pipeline winter";
        demo.Run($"run {Winter} --cycle due");
        Operations.Configuration.Suite suite = Operations.Configuration.SuiteReader.Read(demo.At("d/suite.yaml"));
        var ledger = new Operations.State.Ledger(suite);
        Operations.State.CycleScore[] scores = Operations
            .State.RollingSkill.Of(ledger, suite.Pipelines[1], "d2m")
            .BySource["global"];
        Assert.NotEmpty(scores);
        new Operations.State.Shadow(Model: 7, suite.Now)
        {
            Rival = 1,
            Cycles = [suite.Now],
            Scores = [new("d2m", 1, 2, null, null) { ByCycle = scores }],
        }.Store(ledger, suite.Pipelines[1]);

        await using Served served = await Served.Start(suite);
        string models = await served.Client.GetStringAsync("models?pipeline=winter");
        Operations.State.Shadow.End(ledger, suite.Pipelines[1], 7);
        Assert.All(
            [
                "t2m against each source",
                "d2m against the raw forecast",
                "shadow model 7 is 50.0% better",
                "model 1, in force",
            ],
            words => Assert.Contains(words, models)
        );
        string forecast = await served.Client.GetStringAsync("forecast?pipeline=winter");
        Assert.All(["local, raw", "global, raw", "ptype [%]"], words => Assert.Contains(words, forecast));
    }

    [Fact]
    public void Daemon_TurnsANewlyCopiedCycleIntoAProduct_AndStopsOnSigterm()
    {
        string cycle = Path.GetFileName(Directory.GetDirectories(demo.At("d/spare")).Single());
        string product = demo.At($"d/products/{cycle}/t2m.grib2");
        Assert.Equal(
            7,
            JsonDocument
                .Parse(demo.Run("status --config ./d/suite.yaml --json").Output)
                .RootElement.GetProperty("runs")
                .EnumerateArray()
                .Count(run => $"{run.GetProperty("pipeline")} {run.GetProperty("state")}" == "demo done")
        );
        Assert.Equal(75, demo.Try($"run --config ./d/suite.yaml --cycle {cycle}").Code);
        using Process daemon = demo.Start(Workspace.Executable, "daemon --config ./d/suite.yaml");
        try
        {
            daemon.BeginErrorReadLine();
            demo.Tool("cp", $"-r ./d/spare/{cycle} ./d/incoming/");
            Assert.True(
                SpinWait.SpinUntil(
                    () =>
                    {
                        Thread.Sleep(200);
                        return File.Exists(product);
                    },
                    TimeSpan.FromMinutes(3)
                )
            );
            demo.Tool("bash", $"-c kill\t{daemon.Id}");
            Assert.True(daemon.WaitForExit(TimeSpan.FromMinutes(1)));
            Assert.Equal(0, daemon.ExitCode);
        }
        finally
        {
            daemon.Kill(entireProcessTree: true);
        }
    }

    [Fact]
    public void Suite_ReportsEveryMistakeWithItsLine()
    {
        demo.Write(
            "wrong.yaml",
            File.ReadAllText(demo.At("d/suite.yaml")).Replace("stations:", "staions:").Replace("7d", "a week")
        );
        demo.Refuses(
            "run --config ./wrong.yaml --cycle 2024-01-01",
            "line 10: 'staions' is not a key here. Did you mean 'stations'?",
            "line 15: catch_up"
        );
    }
}
