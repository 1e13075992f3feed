using System.Diagnostics;
using System.Text.Json.Nodes;
using PPSuite.Engine.Corrections;
using PPSuite.Operations;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

[Trait(Slow.Key, Slow.Value)]
public class LearningTests : Site
{
    private const string Observed = "observations: { path: \"metar/{time:yyyyMMdd}/*.txt\" }";

    [Fact]
    public void SixtyDays_LeadFromRawToABetterModel_AndAWorseOneIsNotPromoted()
    {
        string Pipeline(string method) =>
            $"p: method: {method}, fallback: [raw], catch_up: 6d, {Observed}, training: {{ schedule: "
            + $"\"0 1 1 * *\", window: 40d }}";
        Configure("", Pipeline("emos"));
        Process daemon = Daemon();
        for (int day = 0; day < 60; day += 5)
        {
            Deliver(day, 5);
            SetClock(day + 4.2);
            Await(() => Status["runs"].AsArray().Count(run => (string)run["state"] == "done") == day + 5);
            Await(() => day != 20 || Status["pipelines"][0]["model"] is not null);

            // What is archived is no longer needed.
            Array.ForEach([.. Enumerable.Range(day, day < 45 ? 5 : 0).Select(Input)], File.Delete);
        }

        Terminate(daemon);
        Assert.Equal(
            ("raw", "uncalibrated", "emos"),
            ((string)RunOf(0)["method"], (string)RunOf(0)["marks"][0], (string)RunOf(59)["method"])
        );
        Run(
            "verify --variable t2m --forecasts ./products/p/202404*.nc --from 2024-04-15 --reference "
                + "./incoming --observations ./metar --json ./scores.json"
        );
        Assert.InRange((double)JsonNode.Parse(File.ReadAllText(At("scores.json")))["crps_skill"], 0.25, 0.7);

        int model = (int)Status["pipelines"][0]["model"];
        DropFaultyPlugin();
        Configure("", Pipeline("worse"));
        Assert.Contains("(worse) was not promoted", Run($"models train {Config}").Output);
        Assert.Equal(model, (int)Status["pipelines"][0]["model"]);

        int worse = int.Parse(
            Run($"models list {Config}").Output.Split('\n')[1].Split(' ', StringSplitOptions.RemoveEmptyEntries)[1]
        );
        Run($"models promote {worse} {Config}");
        byte[] original = File.ReadAllBytes(Product(46, extension: "grib2"));
        string day46 = $"reprocess {Config} --from 2024-04-16 --to 2024-04-16";
        Run(day46);
        Assert.Equal(("worse", "in_sample"), ((string)RunOf(46)["method"], (string)RunOf(46)["marks"][0]));
        Assert.Contains(":in_sample = ", Tool("ncdump", $"-h {Product(46)}"));
        Run($"{day46} --as-of");
        Assert.Equal(original, File.ReadAllBytes(Product(46, extension: "grib2")));
        Assert.Contains($"Model {model} is in force", Run($"models rollback {Config}").Output);
    }

    [Fact]
    public void Archive_TakesLateAndCorrectedReports_AndABrokenFileIsOnlyAProblem()
    {
        Configure("", $"p: method: raw, {Observed}");
        Suite suite = Suite;
        var archive = new ObservationArchive(suite, suite.Pipelines[0], new(suite));

        string[] After(string file, string text)
        {
            Write($"metar/20240301/{file}.txt", text);
            archive.Update(Day(0), Day(1), Notes, default);
            return [.. Rows("state/archive/p/observations/20240301.t2m.csv").Select(row => $"{row[0]} {row[2]}")];
        }

        const string First = "METAR ZZAA 010550Z 27005KT 9999 10/05 Q1010=\n";
        Assert.Equal(["ZZAA 283.15"], After("a", First + "METAR EDDF 010550Z 27005KT 9999 10/05 Q1010=\n"));
        Assert.Equal(["ZZAA 285.15"], After("b", "METAR COR ZZAA 010550Z 27005KT 9999 12/05 Q1010=\n"));
        Assert.Equal(
            ["ZZAA 285.15", "ZZAB 280.15"],
            After("a", First + "METAR ZZAB 010550Z 27005KT 9999 07/05 Q1010=\n")
        );
        Assert.Equal(["ZZAA 285.15", "ZZAB 281.15"], After("c", "station,time,t2m [degC]\nZZAB,2024-03-01T05:50Z,8\n"));
        After("d", "station,time,t2m [degC]\nZZAB,whenever,8\n");
        Assert.Contains("d.txt", Try($"status {Config}").Output);
        After("d", "");
        Assert.DoesNotContain("d.txt", Try($"status {Config}").Output);
    }

    [Fact]
    public void Retention_KeepsTheModelInForce_AndInputs_AndAlteredProducts()
    {
        Configure("", "p: method: raw, training: { window: 1d }, retention: { archive: 1d, models: 1d, products: 1d }");
        Deliver(0, 3);
        Run("train --method raw --variable t2m --forecasts ./incoming --stations ./stations.csv --out ./raw.ppm");
        Array.ForEach([1, 2, 3], _ => Run($"models promote ./raw.ppm {Config}"));
        Run($"reprocess {Config} --from 2024-03-01 --to 2024-03-03");
        Deliver(-1);
        Run($"reprocess {Config} --from 2024-02-29 --to 2024-02-29");
        File.AppendAllText(Product(-1), "mine");
        Suite suite = Suite;
        new Retention(suite, suite.Pipelines[0], new(suite)).Apply(Day(100));
        Assert.Equal(["2.ppm", "3.ppm"], Directory.GetFiles(At("state/models/p")).Select(Path.GetFileName).Order());
        Assert.Equal(
            [false, false, true],
            new[] { Product(0), Product(0, extension: "grib2"), Product(2) }.Select(File.Exists)
        );
        Assert.Equal([Day(1), Day(2)], new ForecastArchive(suite, suite.Pipelines[0]).Cycles);
        Assert.All([Product(-1), Input(0), At("raw.ppm"), At("metar/20240301/reports.txt")], path =>
            Assert.True(File.Exists(path))
        );
    }
}
