using MathNet.Numerics.Distributions;
using PPSuite.Engine.Models.Auto;

namespace PPSuite.Tests;

public class TailTests : Workspace
{
    private static readonly Quantity Temperature = new("t2m", "K");

    [Theory, InlineData(4), InlineData(1000)]
    public void NormalForecast_GetsTheTailsOfItsErrors(double degreesOfFreedom)
    {
        var errors = new StudentT(0, 1, degreesOfFreedom, new Random(2));
        double scale = errors.InverseCumulativeDistribution(1 - Tail.Share) / Normal.InvCDF(0, 1, 1 - Tail.Share);
        WideTailed forecast = Widened(scale, errors.Samples());
        double[] levels = [0.001, 0.01, 0.3, 0.99, 0.999];
        var quantiles = new float[levels.Length];
        forecast.Quantiles(levels, 0, quantiles);

        IEnumerable<double> ratios = levels.Zip(quantiles, (level, own) =>
            own / errors.InverseCumulativeDistribution(level)
        );
        Near.Equal([1, 1, 1, 1], ratios.Where((_, index) => levels[index] != 0.3), 0.08);
        Assert.Equal(Normal.InvCDF(0, scale, 0.3), quantiles[2], 1e-5);
        Near.Equal(levels, quantiles.Select(quantile => forecast.Cdf(0, quantile)), 1e-5);
    }

    [Fact]
    public void Tails_NeverNarrowAForecast()
    {
        var quantile = new float[1];
        Widened(scale: 1, Normal.Samples(new Random(2), 0, 0.8)).Quantiles([0.999], 0, quantile);
        Assert.Equal(Normal.InvCDF(0, 1, 0.999), quantile[0], 1e-5);
    }

    [Fact]
    public void RecordWithNoRain_GivesAModel_AndSaysSo()
    {
        DateTime[] cycles = [.. Enumerable.Range(0, 60).Select(day => DateTime.UnixEpoch.AddDays(day))];
        const string Header = "station,reference_time,lead_hours,tp6 [mm]\n";
        Write("f.csv", Header + string.Concat(cycles.Select(cycle => $"A,{cycle:s},12,0\n")));
        Write(
            "o.csv",
            "station,time,tp6 [mm]\n" + string.Concat(cycles.Select(cycle => $"A,{cycle.AddHours(12):s},0\n"))
        );
        Outcome outcome = Run(
            "train --method auto --set budget=20s --variable tp6 --forecasts ./f.csv --observations ./o.csv --out ./m.ppm"
        );
        Assert.Contains("Every observation of tp6 is 0", outcome.Errors);

        Write("new.csv", Header + "A,1970-03-02,12,0\nA,1970-03-03,12,10\n");
        Run("apply --model ./m.ppm --forecasts ./new.csv --percentiles 99 --out ./p.csv");
        double[] amounts = [.. Rows("p.csv").Select(row => double.Parse(row[^1]))];
        Assert.InRange(amounts[0], 0, 0.1);
        Assert.InRange(amounts[1], amounts[0], 30);
    }

    private static WideTailed Widened(double scale, IEnumerable<double> errors)
    {
        float[] observed = [.. errors.Take(50_000).Select(error => (float)error)];
        float[] quantiles = Array.ConvertAll(Blend.Levels, level => (float)Normal.InvCDF(0, scale, level));
        Tails tails = TailFit.Of(
            [
                [.. observed.SelectMany(_ => quantiles)],
            ],
            [1],
            observed,
            Temperature
        );
        return new(new OneNormal(scale), tails, Temperature);
    }

    private sealed class OneNormal(double scale) : DistributionForecast(1)
    {
        public override void Quantiles(ReadOnlySpan<double> levels, int firstPoint, Span<float> into) =>
            Array.ConvertAll(levels.ToArray(), level => (float)Normal.InvCDF(0, scale, level)).CopyTo(into);
    }
}
