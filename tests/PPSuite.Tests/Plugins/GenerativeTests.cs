using MathNet.Numerics.Statistics;

namespace PPSuite.Tests;

public class GenerativeTests
{
    [Theory]
    [InlineData(0.0)]
    [InlineData(0.9)]
    [Trait(Slow.Key, Slow.Value)]
    public void Scenarios_LearnWhetherLeadsErrTogether(double correlation)
    {
        SimulatedData data = new(cycles: 200, members: 1);
        Random random = new(3);
        foreach (float[][][][] leads in data.Values.Chunk(2))
        {
            for (int point = 0; point < 5; point++)
            {
                double shared = MathNet.Numerics.Distributions.Normal.Sample(random, 0, Math.Sqrt(correlation));
                Array.ForEach(leads, lead =>
                    lead[2][0][point] = (float)(
                        lead[0][0][point]
                        + shared
                        + MathNet.Numerics.Distributions.Normal.Sample(random, 0, Math.Sqrt(1 - correlation))
                    )
                );
            }
        }

        MemberForecast[] forecasts =
        [
            .. data.Train("generative", "epochs=10")
                .Predict(
                    new()
                    {
                        Data = data,
                        Cycle = 0,
                        TrainedPoints = new[] { 0, 1, 2, 3, 4 },
                        TrainedLeads = [0, 1],
                        Members = 501,
                    }
                )
                .Cast<MemberForecast>(),
        ];
        double[] Series(int lead, int point) =>
            [.. Enumerable.Range(0, 501).Select(member => (double)forecasts[lead].Member(member)[point])];
        Assert.Equal(
            correlation,
            Enumerable.Range(0, 5).Average(point => Correlation.Pearson(Series(0, point), Series(1, point))),
            0.2
        );
        Assert.InRange(Enumerable.Range(0, 5).Average(point => Series(0, point).StandardDeviation()), 0.8, 1.25);
    }

    [Fact]
    [Trait(Slow.Key, Slow.Value)]
    public void Rain_IsNeverNegative_AndOftenNone()
    {
        var data = new SimulatedData("tp12");
        float[] values = data.Predict(data.Train("generative", "epochs=1"));
        Assert.Equal(0, values.Min());
        Assert.InRange(values.Count(value => value == 0), 0.2 * values.Length, 0.8 * values.Length);
    }

    [Fact]
    public void Network_RunsForwardAndBackward_OnTheMetaDevice() =>
        Assert.Equal(
            TorchSharp.DeviceType.META,
            (
                (Generative.ScenarioModel)
                    new Generative.GenerativeMethod().Train(
                        new() { Setup = new SimulatedData().Setup(device: "meta"), Data = new SimulatedData() }
                    )
            )
                .Parameters
                .Device
                .type
        );
}
