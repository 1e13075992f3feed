using MathNet.Numerics.Distributions;

namespace PPSuite.Tests;

public class SignificanceTests
{
    [Theory]
    [InlineData(60, 0.5)]
    [InlineData(365, 0.7)]
    [InlineData(365, 0)]
    [Trait(Slow.Key, Slow.Value)]
    public void TestAndInterval_HoldTheirLevel_OnCorrelatedErrors(int days, double memory)
    {
        const int Trials = 600;
        Random random = new(1);
        int blocks = Significance.Blocks(days);
        double rejected = 0;
        double missed = 0;
        double found = 0;
        for (int trial = 0; trial < Trials; trial++)
        {
            double state = Normal.Sample(random, 0, 1);
            double[] differences =
            [
                .. Enumerable
                    .Range(0, days)
                    .Select(_ => state = memory * state + Normal.Sample(random, 0, Math.Sqrt(1 - memory * memory))),
            ];
            double P(double shift) =>
                Significance.DieboldMariano([
                    .. differences
                        .Index()
                        .GroupBy(day => day.Index * blocks / days)
                        .Select(block => (block.Sum(day => day.Item + shift), (double)block.Count())),
                ]);
            (double low, double high) = Significance
                .RatioInterval(differences, [.. differences.Select(_ => 1.0)], blocks)
                .Value;
            rejected = rejected + (P(0) < 0.05 ? 1 : 0);
            missed = missed + (low * high > 0 ? 1 : 0);
            found = found + (P(1) < 0.05 ? 1 : 0);
        }

        Assert.All([rejected / Trials, missed / Trials], rate => Assert.InRange(rate, 0.025, 0.08));
        Assert.True(found / Trials > 0.85);
    }

    [Fact]
    public void DieboldMariano_WithEqualBlocks_IsStudentsTest() =>
        Assert.Equal(
            1 - Math.Sqrt(12) / Math.Sqrt(14),
            Significance.DieboldMariano([(1, 1), (2, 1), (3, 1), (0, 0)]),
            1e-9
        );

    [Fact]
    public void FalseDiscoveryRates_AreThoseWorkedByHand() =>
        Near.Equal(
            [0.04, 0.16 / 3, double.NaN, 0.16 / 3, 0.9],
            Significance.FalseDiscoveryRates([0.01, 0.04, double.NaN, 0.03, 0.9]),
            1e-12,
            allowsGaps: true
        );

    [Fact]
    public void MemberSort_AgreesWithThePlainSort() =>
        CsCheck
            .Gen.Select(CsCheck.Gen.Int[1, 70], CsCheck.Gen.Int[1, 40], CsCheck.Gen.Int)
            .Check(200, size =>
            {
                int members = size.Item1;
                int points = size.Item2;
                Random random = new(size.Item3);
                float[] values =
                [
                    .. Enumerable
                        .Range(0, members * points)
                        .Select(_ => random.Next(20) is var value and > 0 ? value : float.NaN),
                ];
                Assert.Equal(
                    Enumerable
                        .Range(0, points)
                        .SelectMany(point =>
                            values.Where((_, at) => at % points == point).OrderBy(float.IsNaN).ThenBy(value => value)
                        ),
                    MemberSort.ByPoint(values, members)
                );
            });
}
