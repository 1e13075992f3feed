using CsCheck;
using PPSuite.Engine.Models;
using PPSuite.Formats.Variables;

namespace PPSuite.Tests;

public class TailTests : TableRecord
{
    [Theory]
    [InlineData("mbm")]
    [InlineData("bqn --set epochs=3")]
    [Trait(Slow.Key, Slow.Value)]
    public void FarPercentilesAndProbabilities_HoldWhatTheySay(string method)
    {
        Stations = 10;
        double[] observed = Simulate(300, _ =>
        {
            double state = 280 + Noise(4);
            return ([.. Enumerable.Range(0, 11).Select(_ => state + Noise(0.2))], state + Noise());
        });
        Train(method, 300);
        double[][] percentiles = Apply("--percentiles 1,99");
        Assert.InRange(
            observed
                .Zip(percentiles)
                .Average(each => each.First < each.Second[0] || each.First > each.Second[1] ? 1.0 : 0),
            0.01,
            0.04
        );

        WriteLater(100, [.. Enumerable.Range(-5, 11).Select(member => 280 + 0.06 * member)]);
        double[] far = Apply("--percentiles 0.1,99.9", "new.csv")[0];
        Near.Equal([0.999, 0.001], Apply($"--thresholds {far[0]},{far[1]}", "new.csv")[0], 5e-5);
    }

    [Fact]
    public void Raw_KeepsToItsMembers()
    {
        Simulate(1, _ => ([279, 280, 281], 280));
        Train("raw", 1);
        Assert.Equal([279, 281], Apply("--percentiles 0.1,99.9")[0]);
        Assert.Equal([0], Apply("--thresholds 281.1")[0]);
    }

    [Fact]
    public void TailsOfMembers_LeaveTheMiddle_AndKeepOrderAndBounds() =>
        Gen.Float[0, 1]
            .Array[2, 30]
            .Check(200, values =>
            {
                var members = new MemberForecast(values, values.Length);
                DistributionForecast tailed = members.WithTails(
                    new("x", "1") { Lower = 0, Upper = 1 },
                    usualError: 0.1
                );
                double[] middle = [0.1, 0.3, 0.5, 0.9];
                Assert.Equal(members.QuantilesAt(middle), tailed.QuantilesAt(middle));
                float[] all = tailed.QuantilesAt(Scores.EvenLevels(500));
                Assert.Equal(all.Order(), all);
                Assert.All(all, value => Assert.InRange(value, 0, 1));
            });

    [Fact]
    public void DryMembers_LeaveAChanceOfRain()
    {
        DistributionForecast dry = new MemberForecast(new float[20], 20).WithTails(
            VariableTable.BuiltIn.Parse("tp6").Quantity,
            usualError: 1
        );
        Assert.Equal(0.025, 1 - dry.Cdf(0, 0), 1e-9);
        Assert.Equal(0, dry.QuantilesAt([0.97])[0]);
    }

    [Fact]
    public void Blend_HasTheWeightedChanceOfRain_AndOfOvercast()
    {
        var rain = WorkingScale.For(VariableTable.BuiltIn.Parse("tp6").Quantity);
        DistributionForecast WetBy(double chance) =>
            new LocationScaleForecast(
                rain,
                Family.Normal,
                Bounding.Censored,
                [(float)Family.Normal.Quantile(chance)],
                [1]
            );
        var blend = new QuantileAverage([WetBy(0.1), WetBy(0.8)], [0.9, 0.1], rain.Quantity);
        Assert.Equal(0.17, 1 - blend.Cdf(0, 0), 1e-6);
        Assert.Equal(170, blend.QuantilesAt(Scores.EvenLevels(1000)).Count(value => value > 0));

        var cloud = new WorkingScale(new("x", "1") { Lower = 0, Upper = 1 }, SquareRoot: false);
        DistributionForecast OvercastBy(double chance) =>
            new LocationScaleForecast(
                cloud,
                Family.Normal,
                Bounding.Censored,
                [1 + 0.1f * (float)Family.Normal.Quantile(chance)],
                [0.1f]
            );
        Assert.Equal(
            170,
            new QuantileAverage([OvercastBy(0.1), OvercastBy(0.8)], [0.9, 0.1], cloud.Quantity)
                .QuantilesAt(Scores.EvenLevels(1000))
                .Count(value => value == 1)
        );
    }
}
