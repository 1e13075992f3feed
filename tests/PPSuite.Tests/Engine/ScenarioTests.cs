using System.Text.Json.Nodes;
using MathNet.Numerics.Statistics;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Fields;

namespace PPSuite.Tests;

public class ScenarioTests : TableRecord
{
    [Theory]
    [InlineData("emos")]
    [InlineData("generative --set epochs=1")]
    [Trait(Slow.Key, Slow.Value)]
    public void SeparateModels_DrawIndependently(string method)
    {
        double[] Departures(string column)
        {
            Column = column;
            Simulate(60, _ =>
            {
                double state = Noise(4);
                return ([state], state + Noise());
            });
            Train(method, 60);
            return [.. Apply("--members 50").SelectMany(members => members.Select(value => value - members.Average()))];
        }

        Assert.Equal(0, Correlation.Pearson(Departures("u10 [m s-1]"), Departures("v10 [m s-1]")), 0.08);
    }

    [Theory]
    [InlineData(0.0, 0, 0.2)]
    [InlineData(0.97, 0.35, 1)]
    [Trait(Slow.Key, Slow.Value)]
    public void DryEnsemble_SharesItsShowers_AsTheErrorsGoTogether(double correlation, double least, double most)
    {
        Column = "tp6 [mm]";
        Stations = 24;
        double[] byDay = [.. Enumerable.Range(0, 120).Select(_ => Noise(Math.Sqrt(correlation)))];
        static double Rain(double state) => Math.Pow(Math.Max(state, 0), 2);
        Simulate(120, day =>
        {
            double state = Noise();
            return (
                [.. Enumerable.Range(0, 20).Select(_ => Rain(state + Noise(0.3)))],
                Rain(state + byDay[day] + Noise(Math.Sqrt(1 - correlation)))
            );
        });
        Train("emos", 120);
        WriteLater(100, new double[20]);
        double[][] members = Apply("--members", "new.csv");

        // How often a member that is wet at one place is wet at another, beyond chance.
        double[][] isWet = [.. members.Select(each => each.Select(value => value > 0 ? 1.0 : 0).ToArray())];
        double together = Enumerable
            .Range(1, isWet.Length - 1)
            .Average(at => Correlation.Pearson(isWet[at - 1], isWet[at]));
        Assert.InRange(Math.Abs(together), least, most);
    }

    [Fact]
    public void Ties_GoByTheField_AndNothingElseDoes() => CsCheck.Gen.Int.Check(100, seed =>
        {
            var random = new Random(seed);
            float[] ensemble = [.. Enumerable.Range(0, 6).Select(_ => random.Next(-2, 2) * 1e-6f)];
            float[] field = [.. Enumerable.Range(0, 9).Select(_ => random.NextSingle() - 0.5f)];
            float[] ranks = Ties.Ranks(ensemble, field, points: 1);
            Assert.Equal(
                Enumerable.Range(0, 9).OrderBy(member => ensemble[member % 6]).ThenBy(member => field[member]),
                Enumerable.Range(0, 9).OrderBy(member => ranks[member])
            );
        });

    [Fact]
    public void QuantileMembers_AreRecordedAndScoredAsSuch_AlsoAfterExtraction()
    {
        Stations = 10;
        Simulate(300, _ =>
        {
            double state = 280 + Noise(4);
            return ([.. Enumerable.Range(0, 11).Select(_ => state + Noise(0.2))], state + Noise());
        });
        Train("emos", 300);
        Run("apply --model ./m.ppm --forecasts ./f.csv --members --out ./p.nc");
        Run("extract --forecasts ./p.nc --variable t2m --out ./copy.nc");
        Assert.Contains("t2m:member_origin = \"quantiles\"", Tool("ncdump", "-h ./copy.nc"));

        Run(
            "verify --variable t2m --forecasts ./copy.nc --observations ./o.csv --reference ./f.csv --json "
                + "./s.json --report ./r.html"
        );
        JsonNode scores = JsonNode.Parse(File.ReadAllText(At("s.json")));
        Assert.Equal("members", (string)scores["form"]);
        Assert.Equal(0.8, (double)scores["coverage"], 0.03);
        Assert.Equal(1 / Math.Sqrt(Math.PI), (double)scores["crps_fair"], 0.015);
        Assert.All(scores["rank_histogram"].AsArray(), share => Assert.Equal(1 / 12.0, (double)share, 0.015));
        Assert.InRange((int)scores["extremes"]["cases"], 45, 80);
        Assert.InRange((double)scores["extremes"]["coverage"], 0.65, 0.95);
        Assert.Contains("In the most extreme 1% of forecasts", File.ReadAllText(At("r.html")));
    }

    [Fact]
    public void Grib2_RecordsTheOriginOfMembers_AndTheSeason()
    {
        Simulate(30, _ =>
        {
            double state = 285 + Noise(4);
            return ([state - 1, state + 1], state + Noise());
        });
        byte[] Member(int number) =>
            GribFixture.Message(
                $"productDefinitionTemplateNumber=1 {GribFixture.T2m} dataDate=20240701 forecastTime=6 "
                    + $"perturbationNumber={number}",
                GribFixture.Ramp(280 + number)
            );
        Write("grid.grib2", [.. Member(0), .. Member(1)]);
        foreach (
            (string method, string keys, MemberOrigin origin) in new[]
            {
                ("emos", "201 16", MemberOrigin.Quantiles),
                ("mbm", "202 16", MemberOrigin.Corrected),
            }
        )
        {
            Train(method, 30);
            Run("apply --model ./m.ppm --forecasts ./grid.grib2 --grid --members --out ./p.grib2");
            Assert.Equal(
                keys,
                Tool("grib_get", "-w count=2 -p generatingProcessIdentifier,backgroundProcess ./p.grib2").Trim()
            );
            using ForecastSource source = ForecastSource.Open(new([At("p.grib2")], "t2m", Options));
            Assert.All(source.Main.Fields, field => Assert.Equal(origin, field.Type.Origin));
        }
    }

    [Fact]
    public void CutOffThatBringsNoObservation_ChangesLittle()
    {
        Leads = [0, 6, 12];
        Simulate(150, _ =>
        {
            double state = 280 + Noise(4);
            return ([state], state + Noise());
        });
        Train("emos", 120);
        IEnumerable<double> AtSixHours(string cutOff) =>
            Apply($"--from {Day(120)} --percentiles 10,90 --observations ./o.csv --cut-off {cutOff}")
                .Where((_, at) => at / Stations % Leads.Length == 1)
                .SelectMany(each => each);
        Near.Equal(AtSixHours("0h"), AtSixHours("3h"), 0.15);
    }

    [Theory]
    [InlineData(-3, 0)]
    [InlineData(0, 0)]
    [InlineData(0.5, 1)]
    [InlineData(6, 1)]
    [InlineData(7, 2)]
    [InlineData(20, 2)]
    public void LeadAfterTheCutOff_IsNeverTrustedAsAShorterOne(double hours, int expected) =>
        Assert.Equal(expected, RecentCorrector.LeadToTrustAs(TimeSpan.FromHours(hours), [0, 6, 12]));

    [Fact]
    [Trait(Slow.Key, Slow.Value)]
    public void Context_FindsNoSkillAmongExchangeableMembers()
    {
        Stations = 1;
        Leads = [6];
        double[] observed = Simulate(400, _ =>
        {
            double state = 280 + Noise(4);
            return ([.. Enumerable.Range(0, 51).Select(_ => state + Noise())], state + Noise());
        });

        double Crps(string candidate)
        {
            Train($"auto --set candidates={candidate}", 90);

            // Without caution, which would hide the method in the later seasons.
            ModelFile model = ModelFile.Load(At("m.ppm"));
            model.Manifest.Sections.Remove("experience");
            model.Save(At("m.ppm"));
            return Apply($"--from {Day(90)} --members 51")
                .Zip(observed[90..], (members, y) =>
                    Scores.EnsembleCrps([.. members.Order().Select(x => (float)x)], y).Plain
                )
                .Average();
        }

        Assert.InRange(Crps("linear-emos+context") / Crps("linear-emos"), 0.95, 1.04);
    }
}
