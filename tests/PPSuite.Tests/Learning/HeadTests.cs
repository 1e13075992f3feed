using PPSuite.Learning;
using static TorchSharp.torch;

namespace PPSuite.Tests;

public class HeadTests
{
    private static readonly WorkingScale Unbounded = new(new("x", "1"), false);

    public HeadTests() => Devices.Choose("cpu", new Notes());

    [Theory]
    [MemberData(nameof(ScoreTests.Distributions), MemberType = typeof(ScoreTests))]
    public void ParametricCrps_AndItsGradient_MatchIntegration(Family family, Bounding bounding)
    {
        foreach (double observed in new[] { 0, 0.7, 4 })
        {
            Tensor parameters = tensor(new[] { 0.4, 1.3 }, requires_grad: true);
            Tensor loss = new ParametricHead(family, bounding).Loss(parameters, tensor(observed), tensor(0.0));
            double At(double location, double scale) =>
                ScoreTests.CrpsByIntegration(family, bounding, location, scale, observed);
            Near.Equal(
                [At(0.4, 1.3), (At(0.4001, 1.3) - At(0.3999, 1.3)) / 2e-4, (At(0.4, 1.3001) - At(0.4, 1.2999)) / 2e-4],
                [loss.item<double>(), .. autograd.grad([loss], [parameters])[0].data<double>()],
                1e-4
            );
        }
    }

    [Theory]
    [MemberData(nameof(ScoreTests.Distributions), MemberType = typeof(ScoreTests))]
    public void LogLoss_IsThatOfTheDensityOrTheMass(Family family, Bounding bounding)
    {
        double Loss(double observed) =>
            new ParametricHead(family, bounding, usesLogLoss: true)
                .Loss(tensor(new[] { 0.4, 1.3 }), tensor(observed), tensor(0.0))
                .item<double>();
        double Cdf(double x) => ScoreTests.Cdf(family, bounding, 0.4, 1.3, x);
        Assert.Equal(-Math.Log((Cdf(2.0001) - Cdf(1.9999)) / 2e-4), Loss(2), 1e-5);
        Assert.Equal(-Math.Log(bounding == Bounding.Censored ? Cdf(0) : (Cdf(1e-6) - Cdf(0)) / 1e-6), Loss(0), 1e-4);
    }

    [Theory]
    [InlineData("quantile")]
    [InlineData("sort")]
    [InlineData("accumulate")]
    public void PinballLoss_MatchesThatOfTheForecastsOwnQuantiles(string kind)
    {
        Head head =
            kind == "quantile"
                ? new QuantileHead(19, Family.Normal)
                : new BernsteinHead(8, kind == "accumulate", 19, Family.Normal);
        (Tensor parameters, DistributionForecast forecast) = Drawn(head);
        double[] levels = [.. Enumerable.Range(1, 19).Select(i => i / 20.0)];
        float[] quantiles = new float[19];
        forecast.Quantiles(levels, 0, quantiles);
        Assert.Equal(quantiles.Order(), quantiles);
        Assert.Equal(
            levels.Zip(quantiles, (level, quantile) => 2 * Scores.Quantile(quantile, level, 0.3)).Average(),
            head.Loss(parameters, tensor(new[] { 0.3f }), null).item<float>(),
            1e-5
        );
        Assert.Equal(0.35, forecast.Cdf(0, quantiles[6]), 1e-4);
    }

    [Fact]
    public void PointLoss_IsTheSquaredErrorWithinTheBound() =>
        Assert.Equal([4f, 1f], new PointHead().Loss(tensor(new[] { 3f, -5f }, [2, 1]), ones(2), zeros(2)).ToFloats());

    [Fact]
    public void Flow_InverseUndoesIt()
    {
        var forecast = new SplineFlowForecast(Unbounded, Drawn(new SplineFlowHead()).Parameters.ToFloats());
        double[] levels = [1e-4, 0.02, 0.3, 0.5, 0.77, 0.999];
        float[] quantiles = new float[6];
        forecast.Quantiles(levels, 0, quantiles);
        Near.Equal(levels, quantiles.Select(quantile => forecast.Cdf(0, quantile)), 1e-5);
    }

    [Fact]
    public void Flow_DensityIntegratesToOne_AndToItsDistributionFunction()
    {
        const int Steps = 60_000;
        (Tensor parameters, DistributionForecast forecast) = Drawn(new SplineFlowHead());
        float[] density = (
            -new SplineFlowHead().Loss(
                parameters.expand(Steps, -1),
                (arange(Steps, ScalarType.Float32) + 0.5) / 1000 - 30,
                null
            )
        )
            .exp()
            .ToFloats();
        Assert.Equal(1, density.Sum(value => value / 1000.0), 1e-3);
        Assert.Equal(forecast.Cdf(0, 1), density.Take(31_000).Sum(value => value / 1000.0), 1e-3);
        Assert.Equal(
            -Math.Log(forecast.Cdf(0, -0.5)),
            new SplineFlowHead().Loss(parameters, tensor(new[] { -0.5f }), tensor(new[] { -0.5f })).item<float>(),
            1e-3
        );
    }

    [Fact]
    public void MemberLosses_MatchThePlainScores_AndPassOverMissingMembers()
    {
        Tensor members = tensor(new[] { 2f, 99, -1, 0.5f }, [1, 4, 1, 1]);
        Tensor present = tensor(new[] { 1f, 0, 1, 1 }, [1, 4, 1, 1]);
        Tensor observed = ones(1, 1, 1);
        Assert.Equal(
            Scores.EnsembleCrps([-1, 0.5f, 2], 1).Fair,
            MemberLosses.MemberCrps(members, present, observed).item<float>(),
            1e-5
        );
        Assert.Equal(
            ScoreTests.CrpsByIntegration(Family.Normal, Bounding.Plain, 0.5, 1.5, 1),
            MemberLosses.GaussianCrps(members, present, observed).item<float>(),
            1e-4
        );
    }

    [Fact]
    public void Convolution_MatchesASumByHand_AndWraps()
    {
        using var parameters = new ParameterSet(1);
        var convolution = new Convolution(parameters, "c", 1, 1, 3, hasBias: false);
        var weights = new Weights();
        weights.Add("c.weight", [0, 100, 0, 10, 1, 0, 0, 0, 0]);
        parameters.Materialise(CPU, 0, weights);
        Tensor field = tensor(new[] { 1f, 2, 3, 4, 5, 6 }, [1, 1, 2, 3]);
        Assert.Equal([1, 12, 23, 104, 245, 356], convolution.Forward(field).ToFloats());
        Assert.Equal([31, 12, 23, 164, 245, 356], convolution.Forward(field, wraps: true).ToFloats());
    }

    [Theory]
    [InlineData(13, 16, 3, true)]
    [InlineData(19, 5, 5, false)]
    public void FastConvolution_AndItsGradient_AgreeWithThePlainOne(int inputs, int outputs, int kernel, bool wraps)
    {
        using var parameters = new ParameterSet(1);
        var convolution = new Convolution(parameters, "c", inputs, outputs, kernel);
        parameters.Materialise(CPU, 1);
        Tensor field = rand([2, inputs, 20, 30], generator: new(1));
        float[] Both(Tensor result) =>
            [.. result.ToFloats(), .. parameters.Gradient(result.square().mean(), 0).ToFloats()];
        Near.Equal(Both(convolution.Plain(field, wraps)), Both(convolution.Forward(field, wraps)), 1e-4);
    }

    private static (Tensor Parameters, DistributionForecast Forecast) Drawn(Head head)
    {
        var random = new Random(3);
        Tensor parameters = head.Parameters(
            tensor([.. Enumerable.Range(0, head.Outputs).Select(_ => random.NextSingle() - 0.5f)], [1, head.Outputs])
        );
        return (parameters, head.Forecast([parameters.ToFloats()], [0], [1], Unbounded));
    }
}
