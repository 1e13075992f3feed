using System.Text.Json.Nodes;
using PPSuite.Engine.Blends;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

public sealed class BlendTests : TwoModels
{
    private const string Both = "--source fine=fine --source wide=wide";

    [Fact]
    [Trait(Slow.Key, Slow.Value)]
    public void A_blend_beats_each_source_and_is_calibrated_without_either()
    {
        WriteDays(0, 64);
        Train(Both + " --delay wide=7h", days: 38);
        JsonNode Score(string sources)
        {
            Run(Here($"apply --model ./m.ppm {sources} --from {Cycle(40)} --members 40 --out ./p.nc"));
            Run("verify --variable t2m --forecasts ./p.nc --observations ./obs --json ./s.json");
            return JsonNode.Parse(File.ReadAllText(At("s.json")));
        }

        double Early(JsonNode scores) => scores["by_lead"].AsArray().Take(4).Average(lead => (double)lead["crps"]);
        JsonNode[] scores = [Score("--source fine=fine"), Score("--source wide=wide"), Score(Both)];
        Assert.True(Early(scores[2]) < 0.9 * Math.Min(Early(scores[0]), Early(scores[1])));
        Assert.All(scores, each => Assert.InRange((double)each["spread_error_ratio"], 0.87, 1.15));
        Assert.Equal(60, (double)scores[2]["by_lead"].AsArray()[^1]["lead_hours"]);

        Run(
            Here(
                $"apply --model ./m.ppm {Both} --from {Cycle(50)} --to {Cycle(50)} --observations ./obs --members "
                    + "--out ./p.nc"
            )
        );
        Assert.Contains($"fine: {Cycle(50)}; wide: {Cycle(49.5)}", Tool("ncdump", "-h ./p.nc"));
        double[][] weights = BlendWeights.Of(ModelFile.Load(At("m.ppm")))[0].Weights;
        Assert.InRange(weights[0][0], 0.35, 0.65);
        Assert.All(weights.Zip(weights.Skip(1)), pair => Assert.InRange(pair.First[0] - pair.Second[0], -0.1, 0.3));
        Assert.Equal([0, 1], weights[^1]);
        Assert.Contains("weights for t2m", Run("inspect ./m.ppm").Output);
        Assert.Contains(
            "leaving it out",
            Run(
                Here($"explain --model ./m.ppm {Both} --from {Cycle(40)} --observations ./obs --report ./e.html")
            ).Output
        );
    }

    [Fact]
    [Trait(Slow.Key, Slow.Value)]
    public void No_later_cycle_changes_a_product_and_members_outlast_a_source()
    {
        WriteDays(0, 22);
        Train(Both, days: 18);
        string apply = Here(
            $"apply --model ./m.ppm {Both} --from {Cycle(21)} --to {Cycle(21)} --observations ./obs --members "
                + "--coupling auto --out ./p.csv"
        );
        Run(apply);
        string before = File.ReadAllText(At("p.csv"));
        WriteDays(22, 2);
        Run(apply);
        Assert.Equal(before, File.ReadAllText(At("p.csv")));

        double[] Departures(string lead) =>
            [
                .. Rows("p.csv")
                    .Where(row => row[2] == lead)
                    .Select(row => double.Parse(row[^1]))
                    .Chunk(9)
                    .SelectMany(own => own.Select(value => value - own.Average())),
            ];
        Assert.InRange(MathNet.Numerics.Statistics.Correlation.Pearson(Departures("36"), Departures("42")), 0.75, 1);

        // Forecasts have more members than the reforecasts of training had.
        WriteWide(21, members: 15);
        Run(Here($"apply --model ./m.ppm --source wide=wide/{Day(21):yyyyMMddHH}.grib2 --members --out ./p.nc"));
        Assert.Contains("realization = 15 ;", Tool("ncdump", "-h ./p.nc"));
        WriteWide(21);

        // Without the first source, the product keeps its grid.
        Run(
            Here(
                $"apply --model ./m.ppm --source wide=wide --from {Cycle(21)} --to {Cycle(21)} --grid "
                    + "--percentiles 50 --out ./p.grib2"
            )
        );
        Assert.Equal("24 16 1", Tool("grib_get", "-w count=1 -p Ni,Nj,backgroundProcess ./p.grib2").Trim());

        string ranking = Run(
            Here(
                $"compare --methods emos --variable t2m {Both} --observations ./obs --stations ./stations.csv "
                    + "--report ./c.html"
            )
        ).Output;
        Assert.StartsWith("emos does best of 4", ranking);
        Assert.Contains("Weights of the sources", File.ReadAllText(At("c.html")));

        Refuses(Here("apply --model ./m.ppm --source wido=wide --out ./p.nc"), "no source 'wido'", "wide");
        Refuses("apply --model ./m.ppm --forecasts ./wide --out ./p.nc", "--source fine=");
        Refuses("apply --model ./m.ppm --out ./p.nc", "no input");
        Refuses(
            Here(
                $"train --method emos --variable t2m {Both} --delay wide=13h --observations ./obs --stations "
                    + "./stations.csv --out ./x.ppm"
            ),
            "no valid time in common",
            "--max-age"
        );
    }

    [Fact]
    [Trait(Slow.Key, Slow.Value)]
    public void A_source_that_goes_wrong_loses_its_weight()
    {
        WriteDays(0, 36);
        Train(Both, days: 22);
        for (int day = 27; day < 36; day++)
        {
            WriteWide(day, noise: 6);
        }

        double Crps(string options)
        {
            Run(Here($"apply --model ./m.ppm {options} --from {Cycle(31)} --members --out ./p.nc"));
            Run("verify --variable t2m --forecasts ./p.nc --observations ./obs --json ./s.json");
            return JsonNode
                .Parse(File.ReadAllText(At("s.json")))["by_lead"]
                .AsArray()
                .Take(4)
                .Average(lead => (double)lead["crps"]);
        }

        double alone = Crps("--source fine=fine");
        Assert.InRange(Crps(Both) / alone, 1.5, 10);
        Assert.InRange(Crps($"{Both} --observations ./obs") / alone, 0, 1.2);
    }

    [Fact]
    public void Lagging_joins_earlier_cycles_by_valid_time()
    {
        WriteWide(1);
        double[] plain = Extract("--forecasts ./wide --variable t2m", (50, 8));
        Run("train --method raw --variable t2m --forecasts ./wide --lag 2 --stations ./points.csv --out ./m.ppm");
        Run($"apply --model ./m.ppm --forecasts ./wide --from {Cycle(1)} --members --out ./p.csv");
        // The older cycle has 12 leads of 9 members, and its third is valid with the newer one's first.
        Near.Equal(
            [.. plain[108..117], .. plain[18..27]],
            Rows("p.csv").Take(18).Select(row => double.Parse(row[^1])),
            1e-3
        );
    }

    [Fact]
    public void Weights_and_spread_are_those_of_the_closed_form()
    {
        var errors = new SourceErrors(
            [
                [1, 0, 1.2],
                [0, 4, 0],
                [1.2, 0, 2],
            ],
            [.. Enumerable.Repeat(10_000_000, 3)],
            [true, true, true]
        );
        Near.Equal([0.8, 0.2, 0], errors.WeightsOf(0b011), 1e-5);
        Near.Equal([1.0, 0, 0], errors.WeightsOf(0b101), 1e-5);
        Assert.Equal(Math.Sqrt(0.8) / 1.2, errors.Narrowing([0.8, 0.2, 0]), 1e-9);
        Near.Equal([0.9, 0.1, 0], Mixture.WeightsAt(errors, [1, 0.5f, 0], []), 1e-5);
        Assert.InRange((errors with { Days = [1000, 3, 1000] }).WeightsOf(0b011)[1], 0.01, 0.07);
    }

    [Fact]
    public void A_source_fades_towards_the_edge_of_its_domain()
    {
        Domain grid = new SimulatedData(cycles: 1, rows: 32, columns: 32).Domain;
        float[] medians = [.. Enumerable.Range(0, grid.Count).Select(point => point % 32 < 20 ? 1 : float.NaN)];
        Assert.Equal([1, 1, 0.75f, 0.5f, 0.25f, 0], Fading.OverPoints(medians, grid)[(32 + 15)..(32 + 21)]);
    }

    private string Here(string line) =>
        line.Replace("fine=fine", $"fine={At("fine")}").Replace("=wide", $"={At("wide")}");

    private void Train(string sources, int days) =>
        Run(
            Here(
                $"train --method emos --variable t2m {sources} --observations ./obs --stations ./stations.csv --to "
                    + $"{Cycle(days)} --out ./m.ppm"
            )
        );
}
