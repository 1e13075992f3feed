using System.Numerics;
using CsCheck;

namespace PPSuite.Tests;

public class ScoreTests
{
    public static TheoryData<Family, Bounding> Distributions =>
        new()
        {
            { Family.Normal, Bounding.Plain },
            { Family.Normal, Bounding.Truncated },
            { Family.Normal, Bounding.Censored },
            { Family.Logistic, Bounding.Plain },
            { Family.Logistic, Bounding.Truncated },
            { Family.Logistic, Bounding.Censored },
        };

    /// <summary>The distribution function from its definition, with the bound at zero.</summary>
    public static double Cdf(Family family, Bounding bounding, double location, double scale, double x)
    {
        double Plain(double at) =>
            family == Family.Normal
                ? MathNet.Numerics.Distributions.Normal.CDF(location, scale, at)
                : 1 / (1 + Math.Exp((location - at) / scale));
        if (bounding == Bounding.Plain)
        {
            return Plain(x);
        }

        if (x < 0)
        {
            return 0;
        }

        return bounding == Bounding.Censored ? Plain(x) : (Plain(x) - Plain(0)) / (1 - Plain(0));
    }

    public static double CrpsByIntegration(
        Family family,
        Bounding bounding,
        double location,
        double scale,
        double observed
    ) =>
        Near.Integral(
            x => Math.Pow(Cdf(family, bounding, location, scale, x), 2),
            bounding == Bounding.Plain ? -40 : 0,
            observed,
            4000
        ) + Near.Integral(x => Math.Pow(1 - Cdf(family, bounding, location, scale, x), 2), observed, 40, 4000);

    [Theory]
    [MemberData(nameof(Distributions))]
    public void CrpsKernel_AndItsGradient_MatchIntegration(Family family, Bounding bounding) =>
        Gen.Select(Gen.Double[-1, 4], Gen.Double[0.6, 2], Gen.Double[0, 6])
            .Check(12, drawn =>
            {
                (double location, double scale, double observed) = drawn;
                double At(double shift, double stretch) =>
                    CrpsByIntegration(family, bounding, location + shift, scale * Math.Exp(stretch), observed);
                var (crps, byLocation, byLogScale, _) = new CrpsKernel(family, bounding).At(
                    new((float)location),
                    new((float)scale),
                    new((float)observed),
                    Vector<float>.Zero
                );
                Near.Equal(
                    [At(0, 0), (At(1e-4, 0) - At(-1e-4, 0)) / 2e-4, (At(0, 1e-4) - At(0, -1e-4)) / 2e-4],
                    new double[] { crps[0], byLocation[0], byLogScale[0] },
                    1e-3
                );
            });

    [Theory]
    [MemberData(nameof(Distributions))]
    public void LocationScaleForecast_MatchesItsDefinition(Family family, Bounding bounding)
    {
        var forecast = new LocationScaleForecast(
            new(new("x", "1") { Lower = bounding == Bounding.Plain ? null : 0 }, false),
            family,
            bounding,
            [0.5f],
            [1.2f]
        );
        float[] quantile = new float[1];
        float[] mean = new float[1];
        float[] deviation = new float[1];
        forecast.Quantiles([0.8], 0, quantile);
        forecast.Moments(0, mean, deviation);
        Assert.Equal(0.8, Cdf(family, bounding, 0.5, 1.2, quantile[0]), 1e-5);
        Assert.Equal(Cdf(family, bounding, 0.5, 1.2, 1), forecast.Cdf(0, 1), 1e-6);
        double Moment(int order) =>
            Near.Integral(
                x => order * Math.Pow(x, order - 1) * ((x > 0 ? 1 : 0) - Cdf(family, bounding, 0.5, 1.2, x)),
                -40,
                40
            );
        Near.Equal(
            [Moment(1), Math.Sqrt(Moment(2) - Moment(1) * Moment(1))],
            new double[] { mean[0], deviation[0] },
            5e-3
        );
    }

    [Fact]
    public void EnsembleCrps_MatchesTheSumOverPairs() =>
        Gen.Select(Gen.Float[-5, 5].Array[2, 12], Gen.Double[-6, 6])
            .Check(100, drawn =>
            {
                float[] members = drawn.Item1;
                double observed = drawn.Item2;
                int n = drawn.Item1.Length;
                double distance = members.Average(x => Math.Abs(x - observed));
                double pairs = members.Sum(x => members.Sum(y => Math.Abs((double)x - y)));
                (double plain, double fair) = Scores.EnsembleCrps([.. members.Order()], observed);
                Near.Equal(
                    [distance - pairs / (2 * n * n), distance - pairs / (2 * n * (n - 1)), plain],
                    [plain, fair, MultivariateScores.Energy(members, [(float)observed])],
                    1e-5
                );
            });

    [Fact]
    public void MultivariateScores_MatchWorkedExamples()
    {
        // Members (0, 0) and (3, 4) are 5 apart, and 0 and 5 from the observation.
        Assert.Equal((2.5 - 5 / 4.0) / Math.Sqrt(2), MultivariateScores.Energy([0, 0, 3, 4], [0, 0]), 1e-6);
        Assert.Equal([2.25f], MultivariateScores.Variogram([0, 0, 3, 4], [0, 4], [(0, 1)]));
    }

    [Fact]
    public void ExtremeForecastIndex_SpansMinusOneToOne()
    {
        float[] climate = [.. Enumerable.Range(0, 1000).Select(i => (float)i)];
        Near.Equal(
            [1, -1, 0, 0],
            [
                ExtremeForecastIndex.Exact([2000], climate),
                ExtremeForecastIndex.Exact([-5], climate),
                ExtremeForecastIndex.Exact(climate, climate),
                ExtremeForecastIndex.Exact([0, 0], [0, 0, 0]),
            ],
            1e-3
        );
        Assert.Equal(0.79, ExtremeForecastIndex.Ens10([2000], climate), 0.01);

        // All members at the climate's 80% quantile.
        Assert.Equal(
            2 / Math.PI * Near.Integral(p => (p - (p > 0.8 ? 1 : 0)) / Math.Sqrt(p * (1 - p)), 0, 1),
            ExtremeForecastIndex.Exact([799.5f], climate),
            1e-3
        );
    }

    [Fact]
    public void QuantileForecast_OfANormal_IsThatNormalInItsTailsToo()
    {
        double[] levels = [0.1, 0.5, 0.9];
        var forecast = new QuantileForecast(
            new(new("x", "1"), false),
            levels,
            [.. levels.Select(level => (float)(3 + 2 * Family.Normal.Quantile(level)))]
        );
        Near.Equal(
            [0.0227501, 0.6914625, 0.9986501],
            [forecast.Cdf(0, -1), forecast.Cdf(0, 4), forecast.Cdf(0, 9)],
            1e-5
        );
    }

    [Fact]
    public void EnsembleSummary_LeavesOutMissingMembers()
    {
        var data = new SimulatedData(members: 4);
        data.Values[0][0][1][2] = float.NaN;
        double[] present = [.. data.Values[0][0].Select(member => (double)member[2]).Where(double.IsFinite)];
        EnsembleSummary summary = EnsembleSummary.Of(data, 0, 0, 0, new(data.Quantity, false), new(0, 3, 2));
        Near.Equal(
            [present.Average(), MathNet.Numerics.Statistics.Statistics.StandardDeviation(present)],
            new double[] { summary.Means[1], summary.Deviations[1] },
            1e-4
        );
    }

    [Fact]
    public void Folds_AreBlocksOfWholeDays()
    {
        int[] folds = Calendar.FoldsOf([
            .. Enumerable.Range(0, 200).Select(half => DateTime.UnixEpoch.AddHours(12 * half)),
        ]);
        Assert.Equal(Enumerable.Range(0, 200).Select(half => half / 20 % 5), folds);
    }
}
