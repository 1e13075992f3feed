using System.Numerics;
using System.Text;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Variables;
using PPSuite.Operations.State;
using static PPSuite.Tests.GribFixture;
using Place = PPSuite.Engine.Corrections.Site;

namespace PPSuite.Tests;

public sealed class SpatialCorrectionTests : Workspace
{
    private const int Days = 60;

    [Fact]
    public void Nearest_AreThoseOfAPlainSort_AlsoWithinABound()
    {
        const int Wanted = 12;
        var random = new Random(3);
        Place Anywhere() =>
            new(1000 * new Vector3(random.NextSingle(), random.NextSingle(), random.NextSingle()), 0, 0);
        Place[] all = [.. Enumerable.Range(0, 203).Select(_ => Anywhere())];
        var sites = new Sites(all);
        for (int trial = 0; trial < 50; trial++)
        {
            Place from = Anywhere();
            float DistanceTo(int index) => Vector3.Distance(from.Place, all[index].Place);
            int[] expected = [.. Enumerable.Range(0, all.Length).OrderBy(DistanceTo).Take(Wanted)];
            Assert.Equal(expected, sites.Nearest(from, Wanted).Select(each => each.Index));
            Assert.Equal(
                expected,
                sites.Nearest(from, Wanted, DistanceTo(expected[^1]) + 1).Select(each => each.Index)
            );
        }
    }

    [Fact]
    public void Weights_AreThoseOfTheKrigingEquations_AndEndSmoothly()
    {
        Domain stations = Line([0, 0, 0.3f, 0.5f], [0, 0, 100, 400]);
        Domain target = Line([.. Enumerable.Range(0, 300).Select(i => i / 100f)], [.. Enumerable.Repeat(50f, 300)]);
        float[] values = [1, 2, -1, 3];
        static double Correlation(Domain one, int i, Domain other, int j) =>
            Math.Exp(
                -one.PositionOf(i).ChordTo(other.PositionOf(j)) * 6371.229 / 30
                    - Math.Abs(one.Elevations.Span[i] - other.Elevations.Span[j]) / 200
            );
        var solved = Matrix<double>
            .Build.Dense(4, 4, (i, j) => Correlation(stations, i, stations, j) + (i == j ? 0.1 : 0))
            .Solve(CreateVector.Dense(4, i => (double)values[i]));

        float[] spread = InterpolationWeights
            .To(target, _ => true, Sites.OfStations(stations, [0, 1, 2, 3]), Kernel.Prior)
            .Spread(values);

        Near.Equal(
            Enumerable
                .Range(0, 300)
                .Select(point => solved.Select((weight, i) => weight * Correlation(target, point, stations, i)).Sum()),
            spread.Select(value => (double)value),
            0.01
        );
        Assert.Equal(0, spread[^1]);
    }

    [Fact]
    public void Fit_SpreadsAlmostNothingOfNoise_AndMuchOfAPattern()
    {
        var random = new Random(1);
        Domain stations = Line([.. Enumerable.Range(0, 200).Select(i => i / 20f)], new float[200]);
        var fit = new KernelFit(Sites.OfStations(stations, [.. Enumerable.Range(0, 200)]));
        float Explained(Func<int, double> value) =>
            InterpolationWeights
                .To(
                    Line([5.025f], [0]),
                    _ => true,
                    Sites.OfStations(stations, [.. Enumerable.Range(0, 200)]),
                    fit.Fit([
                        [.. Enumerable.Range(0, 200).Select(i => (float)value(i))],
                    ])
                )
                .Explained[0];

        Assert.InRange(Explained(_ => Normal.Sample(random, 0, 1)), 0, 0.1);
        Assert.InRange(Explained(i => Math.Sin(i / 10.0)), 0.9, 1);
    }

    [Theory]
    [InlineData("emos")]
    [InlineData("mbm")]
    [Trait(Slow.Key, Slow.Value)]
    public void Grid_AgreesWithAStationOnIt_AndFollowsItsRecentErrors(string method)
    {
        // The west is 3 K warmer than forecast, and the east 3 K colder. At the end, all are 4 K warmer still.
        Simulate((station, day) => (station < 6 ? 3 : -3) + (day >= Days - 12 ? 4 : 0));
        Run(
            $"train --method {method} --variable t2m --forecasts ./f.grib2 --observations ./o.csv --stations "
                + "./s.csv --to 2024-02-14 --out ./m.ppm"
        );
        foreach (string recent in new[] { "", " --observations ./o.csv" })
        {
            string apply = $"apply --model ./m.ppm --forecasts ./f.grib2 --from 2024-02-29 --percentiles 50{recent}";
            Run($"{apply} --out ./stations.csv");
            Run($"{apply} --grid --out ./grid.csv");
            double atStation = double.Parse(Rows("stations.csv")[0][^1]);
            Assert.Equal(atStation, double.Parse(Rows("grid.csv")[0][^1]), 0.6);
            Assert.Equal(recent == "" ? 283 : 287, atStation, 1.0);
        }
    }

    [Fact]
    public void Rain_ChangesItsChanceAndAmounts_AndKeepsItsBound()
    {
        Quantity rain = VariableTable.BuiltIn.Parse("tp6").Quantity;
        var pooled = new LocationScaleForecast(WorkingScale.For(rain), Family.Normal, Bounding.Censored, [0], [1]);
        var wetter = (DistributionForecast)WetterForecast.Of(pooled, rain, [1], [2]);
        double chance = Normal.CDF(0, 1, 1);

        Assert.Equal(1 - chance, wetter.Cdf(0, 0), 1e-6);
        Near.Equal(
            [0, (float)(4 * Math.Pow(Normal.InvCDF(0, 1, 0.75), 2))],
            wetter.QuantilesAt([0.1, 1 - chance / 2]),
            1e-4
        );
        Assert.Equal(1, Departures.Between(wetter, pooled, WorkingScale.For(rain)).Locations[0], 1e-4);
    }

    [Theory]
    [InlineData(0.008)]
    [InlineData(-0.009)]
    public void Onto_FollowsTheModelsOwnLapseRate(double rate)
    {
        const string Orography = "parameterCategory=3 parameterNumber=5 typeOfFirstFixedSurface=1";
        double[] heights = [0, 900, 0, 900, 900, 0, 900, 0, 0, 900, 0, 900];
        Write(
            "f.grib2",
            [.. Message(T2m, [.. heights.Select(height => 280 + rate * height)]), .. Message(Orography, heights)]
        );
        string Terrain(string latitudes) =>
            NetCdfFile(
                "t.nc",
                "dimensions: lat = 2; lon = 1; variables: float lat(lat); float lon(lon); float elevation(lat, "
                    + $"lon); elevation:units = \"m\"; data: lat = {latitudes}; lon = 11.3; elevation = 1200, 0;"
            );
        Run("train --method raw --variable t2m --forecasts ./f.grib2 --out ./m.ppm");

        string said = Run(
            $"apply --model ./m.ppm --forecasts ./f.grib2 --onto {Terrain("51.2, 60")} --members --out ./p.csv"
        ).Errors;

        Assert.Equal(280 + rate * 1200, double.Parse(Rows("p.csv")[0][^1]), 0.05);
        Assert.Contains("1 of the 2 points", said);
        Refuses(
            $"apply --model ./m.ppm --forecasts ./f.grib2 --onto {Terrain("70, 71")} --out ./p.csv",
            "wholly outside"
        );
    }

    [Fact]
    public void Vicinity_CrossesTheDateLine_AndRespectsGaps()
    {
        Domain domain = Line([179.7f, 179.9f, -179.95f, -179.8f, -179], new float[5]);
        var chances = new float[5];
        new Vicinity(domain, 20).Fill([0, 5, 0, float.NaN, 0, 0, 0, 0, float.NaN, 5], threshold: 1, chances);
        Assert.Equal([0, 0.5f, 0.5f, float.NaN, 0.5f], chances);
    }

    [Fact]
    public void Fractions_ForgiveADisplacement_AsTheSquareGrows()
    {
        Domain domain = Line(new float[81], new float[81]) with { Rows = 9 };
        var fractions = new Fractions(domain);
        float[] At(int point) => [.. Enumerable.Range(0, 81).Select(each => each == point ? 1f : 0)];
        fractions.Add(At(39), At(40), new(Threshold: 0.5));

        // Two squares of side n that lie a cell apart share (n - 1) / n of their points.
        Near.Equal([0, 2 / 3.0], fractions.Scores.Take(2).Select(each => each.Score), 1e-9);
    }

    private static Domain Line(float[] longitudes, float[] heights) =>
        new()
        {
            Latitudes = new float[longitudes.Length],
            Longitudes = longitudes,
            Elevations = heights,
            Orography = heights,
            Areas = Enumerable.Repeat(1f, heights.Length).ToArray(),
        };

    /// <summary>A station on each of the twelve points, column by column.</summary>
    private void Simulate(Func<int, int, double> bias)
    {
        var random = new Random(1);
        List<byte> forecasts = [];
        var observed = new StringBuilder("station,time,t2m [K]\n");
        for (int day = 0; day < Days; day++)
        {
            DateTime cycle = new DateTime(2024, 1, 1).AddDays(day);
            double mean = day == Days - 1 ? 280 : Normal.Sample(random, 280, 3);
            for (int member = 0; member < 3; member++)
            {
                forecasts.AddRange(
                    Message(
                        $"productDefinitionTemplateNumber=1 {T2m} perturbationNumber={member} "
                            + $"dataDate={cycle:yyyyMMdd} forecastTime=6",
                        Constant(mean + member - 1)
                    )
                );
            }

            for (int station = 0; station < 12; station++)
            {
                observed.Append(
                    $"S{station},{cycle:yyyy-MM-dd}T06:00Z,{mean + bias(station, day) + Normal.Sample(random, 0, 0.5):0.00}\n"
                );
            }
        }

        Write("f.grib2", [.. forecasts]);
        Write("o.csv", observed.ToString());
        Write(
            "s.csv",
            "station,latitude,longitude\n"
                + string.Concat(
                    Enumerable.Range(0, 12).Select(station => $"S{station},{52 - station % 3},{10 + station / 3}\n")
                )
        );
    }
}
