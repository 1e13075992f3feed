using System.Text.Json.Nodes;
using PPSuite.Cli.Options;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Operations.Basics;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

[Trait(Slow.Key, Slow.Value)]
public class RecordTests : SmallService
{
    private const string Archive = "state/archive/p";

    [Fact]
    public void WhatWentOut_StaysOnRecord_AndANewVersionIsKept_Shown_AndResent()
    {
        Start(20, Usual);
        Set("on_success", Logged);
        RunCycle(19);
        string issued = At($"{Archive}/issued/{Day(19):yyyyMMddHHmm}.nc");
        byte[] first = File.ReadAllBytes(issued);

        Train("--forecasts ./model", lastDay: 12, model: "other.ppm");
        Run($"models promote ./other.ppm {Config}");
        Reprocess(19, 19);

        string[] versions = [.. Directory.GetFiles(At($"{Archive}/versions")).Order()];
        Assert.Equal(first, File.ReadAllBytes(issued));
        Assert.Equal([true, false], versions.Select(path => File.ReadAllBytes(path).SequenceEqual(first)));
        Assert.Contains($"{Cycle(19)} were made again", Alerts["p/remade"]);
        Assert.True((bool)RunOf(19)["remade"]);
        Assert.Contains("model 1 (emos)", Run($"why {Config} --station S1 --cycle {Cycle(19)} --lead 12").Output);

        Run($"resend {Config} --cycle {Cycle(19)}");
        Assert.Equal([Cycle(19), Cycle(19)], Sent);
        Assert.Empty(Alerts);
        Assert.Equal(first, File.ReadAllBytes(issued));
    }

    [Fact]
    public void ReprocessingElsewhere_GivesTheSameValues_OrAnotherModels_AndTouchesNothing()
    {
        Start(20, Usual);
        Set("on_success", Logged);
        RunCycle(19);
        WriteForecasts(Usual, 20, 1);
        Train("--forecasts ./model", lastDay: 12, model: "other.ppm");
        string[] Contents() =>
            [
                .. Directory
                    .GetFiles(At("state"), "*", SearchOption.AllDirectories)
                    .Append(At(Out(19)))
                    .Order()
                    .Select(path => $"{path} {Digests.OfFile(path)}"),
            ];

        string[] before = Contents();
        Reprocess(19, 20, "--out ./same");
        Reprocess(19, 19, "--out ./other --model ./other.ppm");

        Assert.Equal(before, Contents());
        Assert.Equal([At("same/out")], Directory.GetFileSystemEntries(At("same")));
        Assert.Equal(Values(Out(19), "t2m_percentile"), Values($"same/{Out(19)}", "t2m_percentile"));
        Assert.Contains(Digests.OfFile(At("other.ppm")), Header($"other/{Out(19)}"));
        Assert.False(File.Exists(At(Out(20))));
        Refuses($"reprocess {Config} --from {Cycle(19)} --to {Cycle(19)} --out {Folder}", "the suite's own files");
        Refuses($"reprocess {Config} --from {Cycle(19)} --to {Cycle(19)} --model 1", "--out");
    }

    [Fact]
    public void AnyKeyOrNamedFileThatCanChangeAProduct_MakesItStale_AndNoOtherDoes()
    {
        SimulatedSource second = Usual with { Name = "second" };
        Start(16, Usual, second);
        WriteTerrain(100);
        Set("products", "[{ path: \"out/{cycle:MMdd}.nc\", onto: terrain.nc, moments: true }]");
        RunCycle(15);
        bool IsStale() => Reprocess(15, 15, "--dry-run").Output.Contains("1 to do");

        Set("retry", "2min # a comment");
        Set("method", "'emos'");
        Assert.False(IsStale());

        WriteTerrain(900);
        Assert.True(IsStale());
        WriteTerrain(100);
        Assert.False(IsStale());

        Set(
            "sources",
            $"{{ model: {SourceKeys(Usual, ", cycles: [0]")}, second: {SourceKeys(second, ", cycles: [0], interpolation: bilinear")} }}"
        );
        Assert.True(IsStale());
    }

    [Fact]
    public void ThePartsThatWhyShows_AddUpToTheProductsValue_InABlendWithRecentErrors()
    {
        SimulatedSource[] sources = [Usual, Usual with { Name = "second", Bias = -1, Spacing = 2 }];
        Start(24, sources);
        Live(24, 2, sources[0] with { Bias = 2.5 }, sources[1]);

        // The values are on (lead, percentile, station).
        double issued = Values(Out(25), "t2m_percentile")[(1 * 3 + 1) * 8 + 4];
        string where = $"--station S4 --cycle {Cycle(25)} --lead 12h";
        foreach (string of in new[] { Config, $"--model ./m.ppm {Given(sources)} {Observed}" })
        {
            JsonNode trace = JsonNode.Parse(Run($"why {of} {where} --json").Output)["variables"][0];
            JsonArray parts = trace["sources"].AsArray();
            double Sum(JsonNode source) =>
                (double)source["raw"] + source["steps"].AsArray().Sum(step => (double)step["change"]);

            Assert.Equal(issued, parts.Sum(source => (double)source["weight"] * Sum(source)), 1e-3);
            Assert.Equal(issued, (double)trace["median"], 1e-3);
            Assert.All(parts, source => Assert.InRange((double)source["weight"], 0.05, 0.95));
            Assert.DoesNotContain("What was issued", $"{trace["notes"]}");

            JsonNode recent = parts[0]["steps"].AsArray()[^1];
            JsonNode latest = recent["observations"][0];
            Assert.Equal(
                ("recent errors", "S4", Cycle(25)),
                ((string)recent["name"], (string)latest["station"], (string)latest["time"])
            );
            Assert.NotEqual(0, (double)recent["change"]);
            Assert.Contains($"S4,{Cycle(25)},{(double)latest["value"]:0.00},", File.ReadAllText(At("obs.csv")));
        }

        Assert.Matches(@"blend +2\d\d\.\d\d +0\.\d\d of model, 0\.\d\d of second", Run($"why {Config} {where}").Output);
        Refuses($"why {Config} --station S44 --cycle {Cycle(25)} --lead 12h", "no station 'S44'");
        Refuses($"why {Config} --station S4 --cycle {Cycle(25)} --lead 13h", "no lead of 13 h");

        WriteForecasts(sources[0] with { Bias = 5 }, 25, 1);
        RunCycle(25);
        Assert.Contains("What was issued had a median of about", Run($"why {Config} {where}").Output);
    }

    [Fact]
    public void ModelsAndProducts_NameThePluginsBuild()
    {
        Start(16, Usual);
        RunCycle(15);
        string plugin = Directory
            .GetFiles(PluginFolders.Bundled, "PPSuite.Baselines.dll", SearchOption.AllDirectories)
            .Single();
        PluginBuild build = Assert.Single(PluginBuild.Of(ModelFile.Load(At("m.ppm"))));

        Assert.Equal(Tool("sha256sum", plugin)[..64], build.Sha256);
        Assert.StartsWith(Manifest.Version, build.Version);
        Assert.Contains($":plugins = \"{build}\"", Header(Out(15)));
        Assert.Contains($":model_plugins = \"{build}\"", Header(Out(15)));
    }
}
