using System.Numerics.Tensors;
using PPSuite.Engine.Dependence;

namespace PPSuite.Tests;

/// <summary>The draws behind coherent members, against the correlations that they are meant to have.</summary>
public class RandomFieldTests
{
    private const double KilometresInDegree = 111.195;

    [Theory, InlineData(2), InlineData(11), InlineData(50), InlineData(200)]
    public void BalancedDraws_HaveExactMoments_InEveryBlock(int members)
    {
        var draws = new BalancedDraws(members, seed: 3);
        int rowsInBlock = Math.Min(members - 1, 64);
        float[][] rows = [.. Enumerable.Range(0, 3 * rowsInBlock).Select(_ => draws.Next().ToArray())];
        Assert.All(rows.Chunk(rowsInBlock), block =>
        {
            Assert.Equal(0, block[^1].Average(), 1e-3);
            Assert.Equal(1, block[^1].Average(value => value * value), 1e-3);
            Assert.All(block[..^1], row => Assert.Equal(0, TensorPrimitives.Dot(row, block[^1]) / members, 2e-3));
        });
    }

    [Theory, InlineData(false), InlineData(true)]
    public void Fields_HaveTheCorrelationsOfTheirShape(bool areWaves)
    {
        // 20% is a point's own and new at each lead. The rest has a scale of 54 km and of 12 h.
        ErrorShape shape = ShapeOf((Space: 0, Time: 0, 0.2), (Space: 4, Time: 2, 0.8));
        Positions positions = Positions.Of(Along([0, 54, 162, double.NaN]), heightFactor: 0);
        ISmoothFields fields = areWaves ? new WaveFields(shape, positions, 50) : new DirectFields(shape, positions, 50);
        List<float> now = [];
        List<float> later = [];
        for (int cycle = 0; cycle < 100; cycle++)
        {
            fields.BeginCycle(new(50, cycle));
            now.AddRange(fields.Next(TimeSpan.FromHours(6)));
            later.AddRange(fields.Next(TimeSpan.FromHours(18)));
        }

        double WithFirst(List<float> values, int point) =>
            Enumerable.Range(0, now.Count / 4).Average(draw => now[4 * draw] * values[4 * draw + point]);
        Near.Equal(
            [1, 0.8 * 2 / Math.E, 0.8 * 4 / Math.Exp(3), 0, 0.8 / Math.E, 0.8 * 2 / Math.Exp(2)],
            [
                WithFirst(now, 0),
                WithFirst(now, 1),
                WithFirst(now, 2),
                WithFirst(now, 3),
                WithFirst(later, 0),
                WithFirst(later, 1),
            ],
            0.04
        );
    }

    [Fact]
    public void Lattice_CorrelatesAsItsShape_AtEveryPoint()
    {
        const int Rows = 10;
        const int Columns = 23;
        int[] points = [.. Enumerable.Range(0, Rows * Columns)];
        Domain grid = Along(new double[points.Length]) with
        {
            Latitudes = Array.ConvertAll(points, point => 0.1f * (point / Columns)),
            Longitudes = Array.ConvertAll(points, point => 0.1f * (point % Columns)),
            Rows = Rows,
        };
        ErrorShape shape = ShapeOf((Space: 5, Time: 2, 1));
        var fields = new LatticeFields(shape, grid, 50);
        var products = new double[points.Length];
        for (int cycle = 0; cycle < 100; cycle++)
        {
            fields.BeginCycle(new(50, cycle));
            foreach (float[] member in fields.Next(TimeSpan.Zero).Chunk(points.Length))
            {
                Array.ForEach(points, point => products[point] += member[0] * member[point] / 5000);
            }
        }

        double RatioAt(int point) => 0.1 * KilometresInDegree * double.Hypot(point / Columns, point % Columns) / 160;
        Near.Equal(points.Select(point => (1 + RatioAt(point)) * Math.Exp(-RatioAt(point))), products, 0.05);
    }

    [Fact]
    public void Kriging_IsTheRegressionOnTheNeighbours()
    {
        ErrorShape shape = ShapeOf((Space: 0, Time: 0, 0.4), (Space: 8, Time: 0, 0.6));
        float[] field = [2, float.NaN, 1];
        new Kriging(shape, Positions.Of(Along([0, 10, 20]), 0)).Fill(field, free: [0.5f, 0.3f, -0.5f]);

        // With one correlation r between all, each of two neighbours has the weight r / (1 + r).
        Near.Equal([2, 0.3 + 0.6 / 1.6 * 3, 1], field.Select(value => (double)value), 0.01);
    }

    [Fact]
    public void RawAnomalies_AreStandardised_AndZeroWhereTheySayNothing()
    {
        float[] raw = [280, 5, float.NaN, 282, 5, 1, 284, 5, 3];
        var field = new float[12];
        RawAnomalies.MixInto(field, raw, points: 3, share: 0.5, WorkingScale.For(new("t2m", "K")));
        double one = Math.Sqrt(1.5);
        Near.Equal([-one, 0, 0, 0, 0, -one, one, 0, one, -one, 0, 0], field.Select(value => (double)value), 1e-4);
    }

    private static ErrorShape ShapeOf(params (int Space, int Time, double Share)[] parts)
    {
        var shares = new double[ErrorShape.Usual.Shares.Length];
        Array.ForEach(parts, part => shares[part.Space * ErrorShape.Hours.Length + part.Time] = part.Share);
        return new(shares, HeightFactor: 0);
    }

    private static Domain Along(double[] kilometres) =>
        new()
        {
            Latitudes = Array.ConvertAll(kilometres, each => (float)(each / KilometresInDegree)),
            Longitudes = new float[kilometres.Length],
            Elevations = new float[kilometres.Length],
            Orography = new float[kilometres.Length],
            Areas = new float[kilometres.Length],
        };
}
