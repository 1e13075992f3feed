using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Explaining;
using PPSuite.Formats.Files;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

public class VerificationTests : Workspace
{
    private const int Stations = 12;
    private const int Days = 300;
    private const int Members = 9;
    private const string Verify =
        "verify --variable t2m --observations ./obs.csv --stations ./stations.csv --json ./s.json";
    private readonly (
        string Key,
        int Station,
        DateTime Cycle,
        double Centre,
        double[] Members,
        double Observed
    )[] _cases;

    /// <summary>Members and observations are drawn from one normal distribution of deviation 2.</summary>
    public VerificationTests()
    {
        var random = new Random(1);
        double Draw(double centre) => Math.Round(Normal.Sample(random, centre, 2), 3) + 0.0004;
        _cases =
        [
            .. Enumerable
                .Range(0, Stations * Days)
                .Select(i =>
                    (
                        Station: i % Stations,
                        Cycle: new DateTime(2023, 1, 1).AddDays(i / Stations),
                        Centre: Normal.Sample(random, 280, 3)
                    )
                )
                .Select(each =>
                    (
                        $"{Id(each.Station)},{Text.Time(each.Cycle)},0",
                        each.Station,
                        each.Cycle,
                        each.Centre,
                        Enumerable.Range(0, Members).Select(_ => Draw(each.Centre)).Order().ToArray(),
                        Draw(each.Centre)
                    )
                ),
        ];
        Write(
            "stations.csv",
            "station,latitude,longitude,elevation\n"
                + string.Concat(Enumerable.Range(0, Stations).Select(i => $"{Id(i)},{50 + i % 3},{i},{100 * i}\n"))
        );
        Write(
            "obs.csv",
            "station,time,t2m [K]\n"
                + string.Concat(_cases.Select(each => $"{Id(each.Station)},{Text.Time(each.Cycle)},{each.Observed}\n"))
        );
        Write(
            "members.csv",
            "station,reference_time,lead_hours,member,t2m [K]\n"
                + string.Concat(
                    _cases.SelectMany(each => each.Members.Select((value, member) => $"{each.Key},{member},{value}\n"))
                )
        );
        Write(
            "single.csv",
            "station,reference_time,lead_hours,member,t2m [K]\n"
                + string.Concat(_cases.Skip(Stations).Select(each => $"{each.Key},0,{each.Centre + 3:0.000}\n"))
        );
    }

    [Fact]
    public void Members_ScoreAsByBruteForce_AndGiveAFlatHistogram()
    {
        JsonNode json = Scores("--forecasts ./members.csv --thresholds 282");
        JsonNode above = json["thresholds"][0];
        double Chance(double[] members) => members.Count(value => value > 282) / (double)Members;
        double Integral(double from, double to) =>
            _cases
                .Take(Stations * Days)
                .Average(each =>
                    each
                        .Members.Append(each.Observed)
                        .Append(from)
                        .Append(to)
                        .Where(x => x >= from && x <= to)
                        .Order()
                        .ToArray()
                        is var x
                        ? x.Zip(x.Skip(1), (a, b) =>
                                (b - a)
                                * Math.Pow(
                                    each.Members.Count(value => value <= a) / (double)Members
                                        - (each.Observed <= a ? 1 : 0),
                                    2
                                )
                            )
                            .Sum()
                        : 0
                );
        double[] happened = [.. _cases.Where(each => each.Observed > 282).Select(each => Chance(each.Members))];
        double[] spared = [.. _cases.Where(each => each.Observed <= 282).Select(each => Chance(each.Members))];
        Near.Equal(
            [
                Integral(200, 400),
                Integral(282, 400),
                Integral(200, 282),
                _cases.Average(each => each.Members.Average() - each.Observed),
                _cases.Average(each => Math.Abs(each.Members.Average() - each.Observed)),
                _cases.Average(each => each.Observed >= each.Members[0] && each.Observed <= each.Members[^1] ? 1 : 0),
                _cases.Average(each => each.Members[^1] - each.Members[0]),
                _cases.Average(each => Math.Pow(Chance(each.Members) - (each.Observed > 282 ? 1 : 0), 2)),
                happened.Average(yes =>
                    spared.Average(no =>
                        yes > no ? 1
                        : yes == no ? 0.5
                        : 0
                    )
                ),
                _cases.Average(each => Math.Abs(each.Members[4] - each.Observed) / 2),
            ],
            new[]
            {
                json["crps"],
                above["crps_above"],
                above["crps_below"],
                json["bias"],
                json["mae"],
                json["coverage"],
                json["interval_width"],
                above["brier"],
                above["roc_area"],
                json["quantile_scores"][5]["score"],
            }.Select(value => (double)value),
            3e-4
        );
        double[] ranks =
        [
            .. Enumerable
                .Range(0, Members + 1)
                .Select(rank =>
                    _cases.Average(each => each.Members.Count(value => value < each.Observed) == rank ? 1.0 : 0)
                ),
        ];
        Near.Equal(ranks, json["rank_histogram"].AsArray().Select(share => (double)share), 1e-3);
        Near.Equal([.. ranks.Select(_ => 0.1), 0.8], [.. ranks, (double)json["coverage"]], 0.02);
        Near.Equal([2 / Math.Sqrt(Math.PI), 1], [(double)json["crps_fair"], (double)json["spread_error_ratio"]], 0.04);
        Assert.Equal(ranks.Sum(share => Math.Abs(share - 0.1)), (double)json["reliability_index"], 3e-3);
        Assert.Equal(
            [59 * Stations, 92 * Stations, 92 * Stations, 57 * Stations],
            json["by_season"].AsArray().Select(group => (int)group["cases"])
        );
        Assert.Equal(
            [2 * Days, 3 * Days, 5 * Days, 2 * Days],
            json["by_height"].AsArray().Select(group => (int)group["cases"])
        );
        Near.Equal(
            [0.05, 0.2, 0.5, 0.2, 0.05],
            json["by_forecast_percentile"].AsArray().Select(group => (double)group["cases"] / _cases.Length),
            0.01
        );
    }

    [Fact]
    public void TruePercentilesAndProbabilities_MeetTheirClosedForms()
    {
        Write(
            "percentiles.csv",
            "station,reference_time,lead_hours,percentile,t2m_percentile [K]\n"
                + string.Concat(
                    _cases.SelectMany(each =>
                        new[] { 10, 50, 90 }.Select(p =>
                            $"{each.Key},{p},{Normal.InvCDF(each.Centre, 2, p / 100.0):0.000}\n"
                        )
                    )
                )
        );
        Write(
            "chances.csv",
            "station,reference_time,lead_hours,threshold [K],t2m_probability_above [1]\n"
                + string.Concat(
                    _cases.Select(each => $"{each.Key},282,{1 - Normal.CDF(each.Centre, 2, 282):0.00000}\n")
                )
        );
        JsonNode json = Scores("--forecasts ./percentiles.csv");
        Assert.Equal(
            _cases
                .Select(each => (each.Observed - each.Centre) / 2)
                .Average(z =>
                    2 * (z * (2 * Normal.CDF(0, 1, z) - 1) + 2 * Normal.PDF(0, 1, z) - 1 / Math.Sqrt(Math.PI))
                ),
            (double)json["crps"],
            2e-3
        );
        Near.Equal(
            [.. Enumerable.Repeat(0.1, 10), 0.8],
            [.. json["pit_histogram"].AsArray().Select(share => (double)share), (double)json["coverage"]],
            0.02
        );

        json = Scores("--forecasts ./chances.csv --reference ./members.csv --report ./r.html");
        Assert.Null(json["crps"]);
        Assert.Equal(
            _cases.Average(each => Math.Pow(1 - Normal.CDF(each.Centre, 2, 282) - (each.Observed > 282 ? 1 : 0), 2)),
            (double)json["brier"],
            1e-5
        );
        Assert.InRange((double)json["brier_skill"], 0.05, 0.15);
        Assert.All(json["thresholds"][0]["reliability"].AsArray(), bin =>
            Assert.Equal((double)bin["probability"], (double)bin["frequency"], 0.1)
        );
        Refuses($"{Verify} --forecasts ./chances.csv --thresholds 280", "only for", "282");
    }

    [Fact]
    public void Reference_IsComparedOnCommonCases_WithIntervalsAndTests()
    {
        JsonNode json = Scores("--forecasts ./members.csv --reference ./single.csv --csv ./s.csv");
        Assert.Equal(
            (_cases.Length - Stations, Stations, 0),
            ((int)json["cases"], (int)json["stations_better"], (int)json["stations_worse"])
        );
        Assert.Equal(
            _cases.Skip(Stations).Average(each => Math.Abs(each.Centre + 3 - each.Observed)),
            (double)json["reference_crps"],
            1e-3
        );
        Assert.InRange(
            (double)json["crps_skill"],
            (double)json["crps_skill_low"] + 1e-3,
            (double)json["crps_skill_high"] - 1e-3
        );
        Assert.Contains("station,'=1+1,", File.ReadAllText(At("s.csv")));
        Assert.Equal(0, (int)Scores("--forecasts ./members.csv --reference ./members.csv")["stations_better"]);
        Write("other.csv", "station,time,t2m [K]\nELSEWHERE,1999-01-01,280\n");
        Refuses(
            "verify --variable t2m --forecasts ./members.csv --observations ./other.csv",
            "2023-01-01",
            "1999-01-01",
            "ELSEWHERE",
            "S1"
        );
    }

    [Fact]
    public void Compare_RanksOnLaterDays_GoesOnPastAFailure_AndHoldsOutStations()
    {
        Run(
            "compare --methods climatology,unet,emos --variable t2m --forecasts ./single.csv --observations "
                + "./obs.csv --stations ./stations.csv --hold-out S1,S2 --set emos:family=logistic --json ./c.json"
        );
        JsonNode json = JsonNode.Parse(File.ReadAllText(At("c.json")));
        Assert.Equal(
            ["emos", "emos uncorrected", "climatology", "climatology uncorrected", "raw"],
            json["methods"].AsArray().Select(method => (string)method["method"])
        );
        Assert.Equal("unet", (string)json["failed"][0]["method"]);
        Assert.True(string.CompareOrdinal((string)json["trained_to"], (string)json["methods"][0]["from"]) < 0);
        Assert.Equal((10 * 75, 2 * 75), ((int)json["methods"][0]["cases"], (int)json["held_out"][0]["cases"]));
        Assert.InRange((double)json["held_out"][0]["crps_skill"], 0.5, 0.75);
    }

    [Fact]
    [Trait(Slow.Key, Slow.Value)]
    public void Explain_FindsThePredictorThatMatters_AndWhatOfTheEnsembleIsUsed()
    {
        var random = new Random(2);
        Write(
            "clouded.csv",
            "station,reference_time,lead_hours,member,t2m [K],tcc [1],noise [1]\n"
                + string.Concat(
                    _cases
                        .Select(each => (each, Cloud: random.NextDouble(), Noise: random.NextDouble()))
                        .SelectMany(row =>
                            row.each.Members.Select(
                                (value, member) =>
                                    $"{row.each.Key},{member},{value + 6 * row.Cloud:0.000},{row.Cloud:0.000},{row.Noise:0.000}\n"
                            )
                        )
                )
        );
        Run(
            "train --method linear-emos --set epochs=2 --variable t2m --predictors tcc,noise --forecasts "
                + "./clouded.csv --observations ./obs.csv --to 2023-07-01 --out ./m.ppm"
        );
        Run(
            "explain --model ./m.ppm --forecasts ./clouded.csv --observations ./obs.csv --from 2023-07-02 "
                + "--to 2023-07-24 --json ./e.json --report ./e.html"
        );
        JsonNode json = JsonNode.Parse(File.ReadAllText(At("e.json")));
        JsonNode inputs = json["predictors"];
        Assert.Equal(["t2m", "tcc", "noise"], inputs.AsArray().Select(input => (string)input["name"]));
        Assert.True(
            (double)inputs[1]["importance_low"] > 0.2 && Math.Abs((double)inputs[2]["importance"]) < 0.01,
            $"{inputs}"
        );
        Assert.True(
            (double)inputs[0]["restored_by"]["mean"] > 0.95 && (double)inputs[0]["restored_by"]["skewness"] < 0.4,
            $"{inputs}"
        );
    }

    [Fact]
    public void ACap_IsTheValueThatPilesUp_AndNotATrueValueJustBelowIt() =>
        Assert.Equal(10_000, ReportLimits.CapOf([4000, 9991, .. Enumerable.Repeat(10_000f, 5)], [10_000]));

    [Fact]
    public void Shuffle_KeepsTheRanksOfMembers_AndTakesTheDonorsValues()
    {
        var data = new SimulatedData(cycles: 4);
        int[] donors = ShuffledData.Within(new int[20], new(1));
        var shuffled = new ShuffledData(data, (lead, variable) => (lead, variable) == (1, 0) ? donors : null);
        static IEnumerable<int> Order(float[] values) =>
            values.Index().OrderBy(each => each.Item).Select(each => each.Index);
        Assert.All(Enumerable.Range(0, 20), each =>
        {
            Assert.Equal(
                ShuffledData.MembersOf(data, 1, 0, donors[each]).Order(),
                ShuffledData.MembersOf(shuffled, 1, 0, each).Order()
            );
            Assert.Equal(
                Order(ShuffledData.MembersOf(data, 1, 0, each)),
                Order(ShuffledData.MembersOf(shuffled, 1, 0, each))
            );
            Assert.Equal(ShuffledData.MembersOf(data, 0, 0, each), ShuffledData.MembersOf(shuffled, 0, 0, each));
        });
    }

    private static string Id(int station) => station == 0 ? "=1+1" : $"S{station}";

    private JsonNode Scores(string options)
    {
        Run($"{Verify} {options}");
        return JsonNode.Parse(File.ReadAllText(At("s.json")));
    }
}
