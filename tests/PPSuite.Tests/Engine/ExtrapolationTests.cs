using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Auto;

namespace PPSuite.Tests;

public class ExtrapolationTests : TableRecord
{
    private const string Brief = " --set epochs=3";

    [Theory]
    [InlineData("emos")]
    [InlineData("mbm")]
    [InlineData("qrn" + Brief)]
    [InlineData("generative" + Brief)]
    [Trait(Slow.Key, Slow.Value)]
    public void AnotherSeason_GetsTheRawForecastLessItsBias_AndIsNamed(string method)
    {
        // In this winter the raw forecast is 1 K too warm, and overdoes its anomalies by half.
        Simulate(90, _ =>
        {
            double anomaly = Noise(3);
            return (Ensemble(273 + anomaly), 272 + anomaly / 1.5 + Noise());
        });
        Train(method, 90);
        WriteLater(200, Ensemble(295));
        double[][] product = Apply("--percentiles 10,50,90", "new.csv");

        // The winter's errors have a deviation of √2, so 80% of them span 3.6 K. Its slope would give 286.7 K.
        Assert.Equal(294.15, product.Average(each => each[1]), 0.4);
        Assert.InRange(product.Average(each => each[2] - each[0]), 3.2, 4.8);

        string said = Run("apply --model ./m.ppm --forecasts ./new.csv --out ./p.nc").Errors;
        Assert.All([said, Tool("ncdump", "-h ./p.nc")], text =>
            Assert.Contains("season of 1 January to 31 March, and is applied to 20 July", text)
        );
        Assert.Contains("t2m is beyond the model's experience in 8 cases", said);
    }

    [Fact]
    public void UsualWeather_IsLeftAsTheMethodGaveIt_AndNothingIsSaid()
    {
        Simulate(90, _ =>
        {
            double state = 273 + Noise(3);
            return (Ensemble(state), state + Noise());
        });
        Train("emos", 90);
        WriteLater(95, Ensemble(276));
        Assert.DoesNotContain("warning", Run("apply --model ./m.ppm --forecasts ./new.csv --out ./p.nc").Errors);
        double[][] cautious = Apply("--percentiles 1,50,99", "new.csv");
        ModelFile model = ModelFile.Load(At("m.ppm"));
        Assert.True(model.Manifest.Sections.Remove("experience"));
        model.Save(At("m.ppm"));
        Assert.Equal(cautious, Apply("--percentiles 1,50,99", "new.csv"));
    }

    [Theory]
    [InlineData("fg10 [m s-1]", "emos", "25 30 40 50 70")]
    [InlineData("fg10 [m s-1]", "drn" + Brief, "25 30 40 50 70")]
    [InlineData("fg10 [m s-1]", "mbm", "25 30 40 50 70")]
    [InlineData("fg10 [m s-1]", "auto --set candidates=emos,naive,lbq", "25 30 40 50 70")]
    [InlineData("tp6 [mm]", "emos", "40 60 100 200")]
    [InlineData("tp6 [mm]", "anet2" + Brief, "40 60 100 200")]
    [InlineData("t2m [K]", "bqn" + Brief, "230 240 250 260")]
    [InlineData("t2m [K]", "linear-emos" + Brief, "300 305 315 325")]
    [Trait(Slow.Key, Slow.Value)]
    public void BeyondTheRecord_EveryPercentileRises_AndTheSpreadAtMostInProportion(
        string column,
        string method,
        string forecasts
    )
    {
        Column = column;
        double Shaped(double state) =>
            column[..2] switch
            {
                "fg" => 7 * Math.Exp(0.3 * state),
                "tp" => Math.Pow(Math.Max(state, 0), 2),
                _ => 280 + 4 * state,
            };

        // Errors grow with the forecast.
        Simulate(120, _ =>
        {
            double state = Noise();
            double[] members = [.. Enumerable.Range(0, 5).Select(_ => Shaped(state + Noise(0.2)))];
            return (members, Shaped(state + Noise(0.5 * Math.Exp(0.2 * state))));
        });
        Train(method, 120);
        double[] raw = [.. forecasts.Split(' ').Select(double.Parse)];
        double step = column[..2] == "t2" ? 0.002 : 0.04;
        WriteLater(
            100,
            [.. raw.Select(value => Enumerable.Range(-2, 5).Select(member => value * (1 + step * member)).ToArray())]
        );

        double[][][] byDay = [.. Apply("--percentiles 1,10,50,90,99", "new.csv").Chunk(Leads.Length * Stations)];
        for (int day = 1; day < raw.Length; day++)
        {
            foreach ((double[] before, double[] after) in byDay[day - 1].Zip(byDay[day]))
            {
                Assert.All(before.Zip(after), pair => Assert.True(pair.Second > pair.First, $"{pair} at {raw[day]}"));
                Assert.InRange(
                    (after[3] - after[1]) / (before[3] - before[1]),
                    0,
                    Math.Max(raw[day] / raw[day - 1], 1.35)
                );
                Assert.InRange(after[2] / raw[day], 0.35, 1.6);
            }
        }
    }

    [Fact]
    public void PredictorBeyondItsRange_IsNamed_AndFadesTheModel()
    {
        // Cloud explains an error of up to 4 K in training, where it is never above a tenth.
        double[] observed = Simulate(90, _ =>
        {
            double state = 273 + Noise(3);
            return ([state], state + Noise(1.5));
        });
        string[] lines = File.ReadAllLines(At("f.csv"));
        string WithCloud(string line, int index) =>
            $"{line},{Math.Clamp(0.05 + (observed[index] - double.Parse(line.Split(',')[^1])) / 100, 0, 0.1):0.0000}";
        File.WriteAllLines(At("f.csv"), [lines[0] + ",tcc [1]", .. lines.Skip(1).Select(WithCloud)]);
        Train("linear-emos --predictors tcc" + Brief, 90);
        Write("new.csv", $"{lines[0]},tcc [1]\nS0,{Day(60)},6,0,273,1\n");

        Assert.Contains(
            "tcc is beyond the model's experience in 1 case: it reaches 1 where",
            Run("apply --model ./m.ppm --forecasts ./new.csv --percentiles 10,90 --out ./p.csv").Errors
        );
        Near.Equal([271, 275], Rows("p.csv").Where(row => row[0] == "S0").Select(row => double.Parse(row[^1])), 0.5);
    }

    [Theory]
    [InlineData(334, 90, "1 December to 28 February")]
    [InlineData(100, 1, "11 April")]
    [InlineData(0, 400, "the whole year")]
    public void Seasons_AreNamedAcrossTheNewYear(int first, int days, string name) =>
        Assert.Equal(
            name,
            SeenSeasons
                .Of(Enumerable.Range(first, days).Select(day => new DateTime(2022, 1, 1).AddDays(day)))
                .ToString()
        );

    [Fact]
    public void Strangeness_IsZeroNearTheDaysSeen_InAnyYear()
    {
        SeenSeasons winter = SeenSeasons.Of([new DateTime(2020, 12, 31), new DateTime(2020, 2, 29)]);
        Near.Equal(
            [0, 0, 1 - 1 / Math.E, 1],
            new DateTime[] { new(2031, 1, 15), new(2031, 3, 15), new(2031, 4, 14), new(2031, 8, 1) }.Select(
                winter.Strangeness
            ),
            1e-3
        );
    }

    [Fact]
    public void Rules_KeepEveryQuantileRising_ForAnyModel() => CsCheck.Gen.Int.Check(500, seed =>
        {
            var random = new Random(seed);
            double Between(double least, double most) => double.Lerp(least, most, random.NextDouble());
            var scale = new WorkingScale(new("x", "1") { Lower = seed % 2 == 0 ? 0 : null }, SquareRoot: false);
            double edge = Between(0, 30);
            double deviation = Between(0.2, 3);
            double spread = deviation * Between(0.5, 1.5);
            double median = Math.Max(edge + deviation * Between(-2, 2), 0);
            double strangeness = Between(0, 1);
            double away = Math.Max(spread * Between(-3, 3), -median);

            double Quantile(double excess)
            {
                (double shift, double factor) = ExtrapolationRules.For(
                    new(edge + excess, 1, excess, 0, edge, median, spread, 0, deviation),
                    strangeness,
                    scale
                );
                return median + shift + factor * away;
            }

            double[] quantiles = [.. Enumerable.Range(0, 80).Select(step => Quantile(0.5 * step))];
            Assert.All(quantiles.Zip(quantiles.Skip(1)), pair => Assert.True(pair.Second > pair.First));
        });

    [Fact]
    public void ShortRecord_IsTriedOnLaterDaysOnly()
    {
        DateTime[] cycles = [.. Enumerable.Range(0, 60).Select(day => DateTime.UnixEpoch.AddDays(day))];
        (int[] Training, int[] Held)[] folds = TrialFolds.Of(cycles, [4, 2, 0]);
        Assert.All(folds, fold => Assert.True(fold.Training.Max() < fold.Held.Min()));
        Assert.Equal(Enumerable.Range(30, 30), folds.SelectMany(fold => fold.Held).Order());
    }

    private static double[] Ensemble(double mean) =>
        [.. Enumerable.Range(-5, 11).Select(member => mean + 0.1 * member)];
}
