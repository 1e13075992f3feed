using PPSuite.Cli.Options;
using PPSuite.Engine.Models;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

[Trait(Slow.Key, Slow.Value)]
public class SuiteSourceTests : SmallService
{
    private static readonly SimulatedSource Far = new("far")
    {
        LeadHours = [.. Enumerable.Range(1, 12).Select(step => 6 * step)],
        CycleHours = [0, 12],
        Spacing = 2,
        Bias = -1,
    };

    [Fact]
    public void HalfACycle_ReachesAsFarAsNone_AndTheRawForecastAsFarAsTheBlend()
    {
        Start(16, Usual, Far);
        WriteCycle(Far with { LeadHours = Far.LeadHours[..6] }, Day(15));
        RunCycle(15);
        Assert.Equal(60, Values(Out(15), "forecast_period").Max());
        Assert.Contains($"Its cycle of {Cycle(14.5)} stands in", (string)RunOf(15)["message"]);

        Set("method", "raw");
        Set("products", "[{ path: \"out/{cycle:MMdd}.nc\", moments: true }]");
        Live(16, 1, Usual, Far);
        double[] RawMeans(string source)
        {
            string input = $"--forecasts ./{source}/{Day(16):yyyyMMddHH}.nc --stations ./stations.csv";
            Run($"train --method raw --variable t2m {input} --out ./raw.ppm");
            Run($"apply --model ./raw.ppm {input} --moments --out ./raw.nc");
            return Values("raw.nc", "t2m_mean");
        }

        double[] means = Values(Out(16), "t2m_mean");
        Near.Equal(RawMeans("model")[..(2 * 8)], means[..(2 * 8)], 0.01);
        Near.Equal(RawMeans("far")[(4 * 8)..], means[(4 * 8)..], 0.01);
    }

    [Fact]
    public void ALaggedSource_SurvivesANewGrid()
    {
        SimulatedSource source = new("model");
        WriteForecasts(source, 0, 16);
        WriteReports(17);
        Train($"{Given(source)} --lag 2", lastDay: 13);
        Set("variable", "t2m");
        Set("sources", $"{{ model: {SourceKeys(source, ", lag: 2")} }}");
        Set("products", "[{ path: \"out/{cycle:MMdd}.nc\", grid: true, moments: true }]");
        Run($"models promote ./m.ppm {Config}");
        Live(16, 1, source with { Spacing = 2 });

        Assert.Equal("emos", (string)RunOf(16)["method"]);
        Assert.Equal(6 * 9, Values(Out(16), "t2m_mean").Count(double.IsFinite));
        Assert.Contains($"{Cycle(15)} are on another grid", (string)RunOf(16)["message"]);
    }

    [Fact]
    public void AnUpgrade_IsNoticed_Followed_AndItsAlertEndsWithTheCure()
    {
        SimulatedSource source = Usual with { Error = 0.6 };
        Start(30, source);
        RunCycle(29);
        Assert.Empty(Alerts);

        WriteForecasts(source with { Bias = 4.5 }, 30, 8);
        RunCycle(34);
        Assert.Matches(
            @"Since 2024-03-31, t2m of the forecast is (2\.[5-9]|3)\S* K higher.*add 2024-03-31 to training.changed",
            Alerts["p/shift/t2m"]
        );
        double[] medians =
        [
            .. Values(Out(34), "t2m_percentile")
                .Chunk(8)
                .Where((_, layer) => layer % 3 == 1)
                .SelectMany(layer => layer),
        ];
        double[] truth =
        [
            .. source.LeadHours.SelectMany(hours => Stations.Select(at => Truth("t2m", Day(34).AddHours(hours), at))),
        ];
        Assert.InRange(medians.Average() - truth.Average(), -0.7, 0.7);

        RunCycle(37);
        Set("training", "{ changed: [2023-01-01, 2024-03-31, 2030-01-01] }");
        Assert.Contains("Run `ppsuite models train --config", Alerts["p/shift/t2m"]);
        Run($"models train {Config}");
        Assert.DoesNotContain("p/shift/t2m", Alerts.Keys);
        Assert.Equal(Day(30), Ageing.Of(ModelFile.Load(At("state/models/p/2.ppm"))).Changed);
    }

    [Fact]
    public void ASecondSource_ThatGoesBadOrSilent_HasAnAlertOfItsOwn()
    {
        SimulatedSource second = Usual with { Name = "second", Bias = -1 };
        Start(20, Usual, second);
        WriteForecasts(Usual, 20, 8);
        WriteForecasts(second with { Bias = 7 }, 20, 5);
        RunCycle(24);
        Assert.Equal(["p/shift/second/t2m"], Alerts.Keys.Where(id => id.Contains("shift") || id.Contains("source")));
        Assert.Contains("{ date: 2024-03-21, source: second }", Alerts["p/shift/second/t2m"]);

        RunCycle(25);
        Assert.DoesNotContain("p/source/second", Alerts.Keys);
        RunCycle(27);
        Assert.Contains($"no usable cycle since {Cycle(24)}", Alerts["p/source/second"]);
    }

    [Fact]
    public void AChangeOfOneSource_AgesOnlyThatOnesRecord()
    {
        SimulatedSource[] sources = [Usual, Usual with { Name = "second" }];
        Array.ForEach(sources, source => WriteForecasts(source, 0, 20));
        WriteReports(21);
        Train($"{Given(sources)} --changed second={Cycle(12)} --changed second={Cycle(5)}", lastDay: 19);

        Ageing[] ageing = [.. ModelFile.Load(At("m.ppm")).Parts.Select(Ageing.Of)];
        Assert.Null(ageing[0]);
        Near.Equal([0.003, 0.03, 1], new[] { 2, 8, 15 }.Select(day => ageing[1].WeightOf(Day(day))), 1e-9);

        Use(sources);
        Set("training", "{ changed: [{ date: 2024-03-05, source: secnd }] }");
        Refuses($"check {Config}", "'secnd', which is not among the sources");
        Set("training", "{ changed: [soon] }");
        Refuses($"check {Config}", "line", "'soon' is not a time");
    }
}
