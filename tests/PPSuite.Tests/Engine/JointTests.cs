using System.Text;
using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using PPSuite.Cli.Demo;
using PPSuite.Formats.Files;
using PPSuite.Formats.Tables;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

/// <summary>Several variables in one model, on simulated airports whose truth is known.</summary>
public class JointTests : Workspace
{
    private const string Observed = "--observations ./observations.csv";
    private const string Later = "--forecasts ./forecasts.csv --from 2023-01-01";

    [Fact, Trait(Slow.Key, Slow.Value)]
    public void Ensemble_KeepsTheRules_TurnsTheWind_AndIsReliable()
    {
        Train(members: 10, SimulatedAirports.Variables);
        Run(
            $"apply --model ./m.ppm {Later} --members 30 --percentiles 5,50,95 --units degC --thresholds "
                + "tcc=0.999,vis=1000 --out ./p.nc"
        );
        Run(
            $"verify --variable {SimulatedAirports.Variables} --forecasts ./p.nc {Observed} --reference "
                + "./forecasts.csv --json ./v.json --csv ./v.csv --report ./v.html"
        );

        JsonNode all = JsonNode.Parse(File.ReadAllText(At("v.json")));
        JsonNode Of(string name) => all["variables"].AsArray().Single(each => (string)each["variable"] == name);
        Assert.Equal(0, (double)all["broken_rules"]);
        Assert.InRange((double)Of("wdir10")["bias"], -3, 3);
        Assert.InRange(
            (double)Of("wdir10")["correction"],
            SimulatedAirports.ValleyTurn - 15,
            SimulatedAirports.ValleyTurn + 3
        );
        Assert.All(all["variables"].AsArray(), each =>
            Assert.True((double)each["crps_skill"] > 0, (string)each["variable"])
        );
        AssertReliable(Of("tcc")["thresholds"][0]);
        AssertReliable(Of("vis")["thresholds"][0]);

        Run($"apply --model ./m.ppm {Later} --percentiles 5,50,95 --out ./p.csv");
        AssertNeverAbove("d2m_percentile", "t2m_percentile");
        AssertNeverAbove("si10_percentile", "fg10_percentile");
    }

    [Theory, InlineData(1), InlineData(10), Trait(Slow.Key, Slow.Value)]
    public void JointEvent_IsReliable_WhereIndependentMembersAreNot(int members)
    {
        Train(members, "t2m,d2m");
        Dictionary<string, bool> happened = Rows("observations.csv")
            .ToDictionary(row => row[0] + row[1], row => double.Parse(row[2]) > 3 && double.Parse(row[3]) < 0.5);
        (double Said, double Happened)[] Cases(string coupling)
        {
            Run(
                $"apply --model ./m.ppm {Later} --units degC --event dry=t2m>3\tand\td2m<0.5 --coupling "
                    + $"{coupling} --out ./p.csv"
            );
            return
            [
                .. Rows("p.csv")
                    .Where(row => row[^1] != "")
                    .Select(row =>
                        (
                            double.Parse(row[^1]),
                            happened[
                                row[0] + Text.Time(Instants.Parse(row[1]).Value.Time.AddHours(double.Parse(row[2])))
                            ]
                                ? 1.0
                                : 0
                        )
                    ),
            ];
        }

        double Excess((double Said, double Happened)[] cases) => cases.Average(each => each.Said - each.Happened);
        (double Said, double Happened)[] joint = Cases("auto");
        Assert.InRange(Excess(joint), -0.015, 0.015);
        Assert.InRange(Excess([.. joint.Where(each => each.Said > 0.15)]), -0.06, 0.06);
        Assert.True(Excess(Cases("independent")) > Excess(joint) + 0.02);
    }

    [Fact, Trait(Slow.Key, Slow.Value)]
    public void LongerSums_AreTheirParts()
    {
        Train(members: 10, "tp6,tp12");
        Run($"apply --model ./m.ppm {Later} --members --out ./p.csv");
        Dictionary<string, double> parts = Rows("p.csv")
            .ToDictionary(row => string.Join(' ', row[..4]), row => double.Parse(row[4]));
        string[][] wholes = [.. Rows("p.csv").Where(row => row[5] != "")];
        Assert.NotEmpty(wholes);
        Near.Equal(
            wholes.Select(row =>
                double.Parse(row[4]) + parts[$"{row[0]} {row[1]} {double.Parse(row[2]) - 6} {row[3]}"]
            ),
            wholes.Select(row => double.Parse(row[5])),
            1e-3
        );
    }

    [Fact, Trait(Slow.Key, Slow.Value)]
    public void MissingVariable_LeavesTheOthers_AndMarksTheProduct()
    {
        Train(members: 5, "t2m,d2m,si10");
        Run("extract --variable si10,t2m --forecasts ./forecasts.csv --from 2023-07-01 --out ./two.nc");
        Outcome outcome = Run("apply --model ./m.ppm --forecasts ./two.nc --derive r2,wind_chill --out ./p.nc");
        string header = Tool("ncdump", "-h ./p.nc");

        Assert.Contains("d2m is left out", outcome.Errors);
        Assert.Contains("r2 is left out", header);
        Assert.All([":degraded", "t2m_mean", "si10_mean", "wind_chill_mean"], word => Assert.Contains(word, header));
        Assert.DoesNotContain("d2m_mean", header);
        Refuses($"apply --model ./m.ppm {Later} --thresholds 3 --out ./p.nc", "need a prefix");
        Refuses($"apply --model ./m.ppm {Later} --event frost=t2m<0 --out ./p.nc", "character 7", "--units");
        Refuses($"apply --model ./m.ppm {Later} --variable vis --out ./p.nc", "not of vis");
        Run($"explain --model ./m.ppm --variable d2m {Later} {Observed}");
        Assert.Contains(
            "d2m [K]",
            Run($"compare --methods emos --variable t2m,d2m --forecasts ./forecasts.csv {Observed}").Output
        );
    }

    [Fact]
    public void Gusts_ThatNoReportGives_CountAsBelowTheLimit()
    {
        var random = new Random(1);
        var forecasts = new StringBuilder("station,reference_time,lead_hours,fg10 [kt]\n");
        var reports = new StringBuilder();
        for (int day = 0; day < 500; day++)
        {
            DateTime time = new DateTime(2022, 1, 1, 12, 0, 0).AddDays(day);
            double expected = 14 + 10 * random.NextDouble();
            int gust = (int)Math.Round(Normal.Sample(random, expected, 2));
            forecasts.Append($"ZZAA,{Text.Time(time.Date)},12,{expected + 4:0.0}\n");
            reports.Append(
                $"{time:yyyy/MM/dd HH:mm}\nZZAA {time:ddHHmm}Z 27010{(gust >= 20 ? $"G{gust}" : "")}KT 9999 FEW040 10/05 Q1010\n\n"
            );
        }

        Write("f.csv", forecasts.ToString());
        Write("metar.txt", reports.ToString());
        Write("new.csv", "station,reference_time,lead_hours,fg10 [kt]\nZZAA,2023-06-01T00:00Z,12,21\n");
        Run("train --method emos --variable fg10 --forecasts ./f.csv --observations ./metar.txt --out ./m.ppm");
        Run("apply --model ./m.ppm --forecasts ./new.csv --percentiles 50 --units kt --out ./p.csv");
        Assert.Equal(17, Column("fg10_percentile").Single(), 1.2);
    }

    [Fact, Trait(Slow.Key, Slow.Value)]
    public void Suite_TrainsAndIssuesAList_AndDoesWithoutAnyOne()
    {
        new SimulatedAirports(5).Write(Folder, Cycles(34, daysApart: 1));
        string header = File.ReadLines(At("forecasts.csv")).First();
        foreach (
            IGrouping<string, string> day in File.ReadLines(At("forecasts.csv"))
                .Skip(1)
                .GroupBy(line => line.Split(',')[1][..10])
        )
        {
            string lost = day.Key switch
            {
                "2022-02-02" => "t2m",
                "2022-02-03" => "d2m",
                _ => "nothing",
            };
            Write($"in/{day.Key}.csv", string.Join('\n', day.Prepend(header.Replace(lost, "other"))));
        }

        Write(
            "suite.yaml",
            """
            state: state
            pipelines:
              all:
                variable: [t2m, d2m, wdir10]
                cycles: ["00:00"]
                forecasts: { path: "in/{cycle:yyyy-MM-dd}.csv", settle: 0s }
                observations: { path: observations.csv }
                stations: airports.csv
                method: emos
                deadline: 1h
                products:
                  - { path: "out/{cycle:MMdd}.nc", moments: true, derive: [r2], events: ["frost=t2m<0"], units: { t2m: degC }, thresholds: { t2m: [0] }, sectors: 4 }
            """
        );
        const string Config = "--config ./suite.yaml";
        Run($"reprocess {Config} --from 2022-01-01 --to 2022-01-31");
        Assert.Contains("d2m 0.", Run($"models train {Config}").Output + Run($"models list {Config}").Output);
        Try($"reprocess {Config} --from 2022-02-01 --to 2022-02-03");

        string whole = Tool("ncdump", "-h ./out/0201.nc");
        Assert.All(
            ["\"emos\"", "r2_mean", "frost_probability", "wdir10_probability_sector", "t2m_probability_above"],
            word => Assert.Contains(word, whole)
        );
        Assert.DoesNotContain(":degraded", whole);
        Assert.All(["t2m is left out", "d2m_mean", "\"emos\""], word =>
            Assert.Contains(word, Tool("ncdump", "-h ./out/0202.nc"))
        );
        Assert.All(["d2m is left out", "t2m_mean", "\"emos\""], word =>
            Assert.Contains(word, Tool("ncdump", "-h ./out/0203.nc"))
        );
    }

    private static void AssertReliable(JsonNode threshold)
    {
        double miss = threshold["reliability"]
            .AsArray()
            .Sum(bin => (double)bin["share"] * Math.Abs((double)bin["probability"] - (double)bin["frequency"]));
        Assert.InRange((double)threshold["base_rate"], 0.03, 0.97);
        Assert.InRange(miss, 0, 0.035);
    }

    private static IEnumerable<DateTime> Cycles(int count, int daysApart) =>
        Enumerable.Range(0, count).Select(index => new DateTime(2022, 1, 1).AddDays(index * daysApart));

    private void Train(int members, string variables)
    {
        new SimulatedAirports(members).Write(Folder, Cycles(200, daysApart: 3));
        Run(
            $"train --method emos --variable {variables} --forecasts ./forecasts.csv {Observed} --stations "
                + "./airports.csv --to 2022-12-31 --out ./m.ppm"
        );
    }

    private void AssertNeverAbove(string lesser, string greater)
    {
        // The rows of the mean and the spread have no percentile.
        (double Lesser, double Greater)[] pairs =
        [
            .. Column(lesser)
                .Zip(Column(greater))
                .Where(pair => !double.IsNaN(pair.First) || !double.IsNaN(pair.Second)),
        ];
        Assert.NotEmpty(pairs);
        Assert.Equal(pairs.Length, pairs.Count(pair => pair.Lesser <= pair.Greater));
    }

    private double[] Column(string name)
    {
        int index = Array.FindIndex(File.ReadLines(At("p.csv")).First().Split(','), header =>
            header.StartsWith(name + " ", StringComparison.Ordinal)
        );
        return [.. Rows("p.csv").Select(row => row[index] == "" ? double.NaN : double.Parse(row[index]))];
    }
}
