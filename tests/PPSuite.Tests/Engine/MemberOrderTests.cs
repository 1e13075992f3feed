using CsCheck;
using MathNet.Numerics.Statistics;
using PPSuite.Engine.Scenarios;

namespace PPSuite.Tests;

public class MemberOrderTests
{
    [Fact]
    public void RankOrder_AgreesWithSorting_AndHandsOutEachQuantileOnce() =>
        Gen.Select(Gen.Int[2, 9], Gen.Int[1, 40], Gen.Int)
            .Check(60, drawn =>
            {
                int members = drawn.Item1;
                int points = drawn.Item2;
                Random random = new(drawn.Item3);
                float[] template = [.. Enumerable.Range(0, members * points).Select(_ => (float)random.Next(5))];
                float[] result = new float[members * points];
                new RankOrder(members, 1).Arrange(
                    template,
                    points,
                    0,
                    [.. Enumerable.Range(0, members * points).Select(at => (float)(at % members))],
                    result
                );
                Assert.All(Enumerable.Range(0, points), point =>
                {
                    int[] byRank =
                    [
                        .. Enumerable
                            .Range(0, members)
                            .Select(member => member * points + point)
                            .OrderBy(at => result[at]),
                    ];
                    Assert.Equal(
                        Enumerable.Range(0, members).Select(rank => (float)rank),
                        byRank.Select(at => result[at])
                    );
                    Assert.Equal(byRank.Select(at => template[at]).Order(), byRank.Select(at => template[at]));
                });
            });

    [Fact]
    public void GaussianFields_HaveTheCopulasCorrelations()
    {
        Domain domain = new SimulatedData(rows: 2, columns: 1).Domain;
        float[][][] drawn =
        [
            .. Enumerable
                .Range(0, 100)
                .Select(seed => new GaussianFields(new(0.8, 200, 12), domain, 40, seed))
                .Select(fields => new[] { fields.Next(TimeSpan.Zero), fields.Next(TimeSpan.FromHours(6)) }),
        ];
        double[] Series(int lead, int point) =>
            [.. drawn.SelectMany(each => each[lead].Where((_, at) => at % 2 == point)).Select(value => (double)value)];
        Near.Equal(
            [1, 0.8 * Math.Exp(-111.2 / 200), Math.Exp(-0.5)],
            [
                Series(0, 0).Variance(),
                Correlation.Pearson(Series(0, 0), Series(0, 1)),
                Correlation.Pearson(Series(0, 0), Series(1, 0)),
            ],
            0.06
        );
    }
}
