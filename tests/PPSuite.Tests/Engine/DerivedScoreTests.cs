using System.Text.Json.Nodes;
using PPSuite.Engine.Verification;

namespace PPSuite.Tests;

/// <summary>Two members at two stations, whose scores can be worked out by hand.</summary>
public class DerivedScoreTests : Workspace
{
    private const int Days = 12;
    private const string Formulas = "--derive tx=max(t2m,12h),dry=t2m-d2m --event frost=t2m<0degC";
    private const string Verify = "verify --observations ./o.csv --json ./s.json";
    private const string Apply = "apply --model ./m.ppm --forecasts ./f.csv";

    private static readonly int[] Leads = [6, 12];

    private readonly (int Day, int Lead, int Station, double Observed, double[] Members)[] _cases;

    public DerivedScoreTests()
    {
        var random = new Random(1);
        double Degrees() => random.Next(-40, 40) / 10.0;
        _cases =
        [
            .. from day in Enumerable.Range(1, Days)
            from lead in Leads
            from station in Enumerable.Range(0, 2)
            select (day, lead, station, Degrees(), new[] { Degrees(), Degrees() }),
        ];
        IEnumerable<string> forecasts = _cases.SelectMany(each =>
            each.Members.Select(
                (value, member) =>
                    $"{"AB"[each.Station]},2024-01-{each.Day:00}T00:00Z,{each.Lead},{member},{value},{value - 2}\n"
            )
        );
        IEnumerable<string> reports = _cases.Select(each =>
            $"{"AB"[each.Station]},2024-01-{each.Day:00}T{each.Lead:00}:00Z,{each.Observed},{each.Observed - 3}\n"
        );
        Write("f.csv", "station,reference_time,lead_hours,member,t2m [degC],d2m [degC]\n" + string.Concat(forecasts));
        Write("o.csv", "station,time,t2m [degC],d2m [degC]\n" + string.Concat(reports));
        Run("train --method raw --variable t2m,d2m --forecasts ./f.csv --out ./m.ppm");
    }

    private JsonNode Scores => JsonNode.Parse(File.ReadAllText(At("s.json")));

    [Theory]
    [InlineData("./f.csv"), InlineData("./p.nc"), InlineData("./p.csv"), InlineData("./p.zarr")]
    public void Formulas_AreScoredAgainstTheSameOfTheObservations(string forecasts)
    {
        if (forecasts != "./f.csv")
        {
            Run($"{Apply} {Formulas} --members --units degF --out {forecasts}");
        }

        string printed = Run(
            $"{Verify} {Formulas} --forecasts {forecasts} --reference ./f.csv --report ./s.html"
        ).Output;
        JsonNode Of(string name) => Scores["variables"].AsArray().Single(each => (string)each["variable"] == name);

        double bias = _cases
            .GroupBy(each => (each.Day, each.Station))
            .Average(day =>
                (day.Max(each => each.Members[0]) + day.Max(each => each.Members[1])) / 2
                - day.Max(each => each.Observed)
            );
        Assert.Equal(bias, (double)Of("tx")["bias"], 1e-3);
        Assert.Equal(2 * Days, (int)Of("tx")["cases"]);
        Assert.Equal(-1, (double)Of("dry")["bias"], 1e-3);

        (double Chance, bool Happened)[] frosts =
        [
            .. _cases.Select(each => (each.Members.Count(value => value < 0) / 2.0, each.Observed < 0)),
        ];
        JsonNode frost = Of("frost")["thresholds"][0];
        Assert.Equal(
            frosts.Average(each => Math.Pow(each.Chance - (each.Happened ? 1 : 0), 2)),
            (double)frost["brier"],
            1e-6
        );
        Assert.Equal(frosts.Count(each => each is { Chance: >= 0.5, Happened: true }), (int)frost["hits"]);
        Assert.Equal(frosts.Count(each => each is { Chance: < 0.5, Happened: true }), (int)frost["misses"]);
        Assert.Equal(frosts.Count(each => each is { Chance: >= 0.5, Happened: false }), (int)frost["false_alarms"]);
        Assert.Equal(0, (double)frost["brier_skill"], 1e-6);
        Assert.Equal(Leads, Of("frost")["by_valid_hour"].AsArray().Select(hour => (int)hour["hour"]));
        Assert.Contains("false alarms", printed);
        Assert.Contains("Economic value: frost", File.ReadAllText(At("s.html")));
    }

    [Theory]
    [InlineData("./f.csv"), InlineData("./p.nc")]
    public void Regions_AreScoredOnTheirOwnAxis(string forecasts)
    {
        Write("groups.csv", "region,station,weight\nboth,A,1\nboth,B,3\n");
        Run($"{Apply} --regions ./groups.csv --members --out ./p.nc");
        string printed = Run(
            $"{Verify} --regions ./groups.csv --variable t2m --forecasts {forecasts} --reference ./f.csv"
        ).Output;
        Assert.Equal(
            _cases.Average(each => (each.Members.Average() - each.Observed) * (each.Station == 0 ? 0.5 : 1.5)),
            (double)Scores["bias"],
            1e-3
        );
        Assert.Equal(2 * Days, (int)Scores["cases"]);
        Assert.Contains("at 1 region", printed);
    }

    [Fact]
    public void WhatCannotBeScored_IsSaid()
    {
        Run($"{Apply} --percentiles 10,50,90 --event frost=t2m<0degC --out ./p.nc");
        Run($"{Verify} --event frost=t2m<0degC --forecasts ./p.nc --reference climatology");
        Assert.True((double)Scores["brier_skill"] < 0);
        Refuses($"{Verify} --derive tx=max(t2m,12h) --forecasts ./p.nc", "--members");
        Refuses($"{Verify} --derive wind_chill --forecasts ./f.csv", "the formulas need si10");
        Refuses($"{Verify} --forecasts ./f.csv", "--variable");
        Write("o.csv", "station,time,t2m [degC]\nA,2024-01-01T06:00Z,1\n");
        Assert.Contains(
            "dry needs observations of d2m",
            Run($"{Verify} --derive dry=t2m-d2m --event frost=t2m<0degC --forecasts ./f.csv").Errors
        );
    }

    /// <summary>
    /// Of 100 cases 20 have the event. With C/L = 0.2, climatology costs 20, the forecast 5 + 5, and perfection 4.
    /// </summary>
    [Fact]
    public void EconomicValue_IsTheShareOfAPerfectForecastsSaving()
    {
        var bins = new EventBin[Tally.ProbabilityBins];
        bins[10] = new(Weight: 75, Said: 7.5, Happened: 5);
        bins[60] = new(Weight: 25, Said: 15, Happened: 15);
        Assert.Equal(0.5, ContingencyTable.Of(bins, 0.5).Csi);
        EconomicValue[] values = ContingencyTable.ValuesOf(bins);
        Assert.Equal(10 / 16.0, values.Single(user => user.CostLossRatio == 0.2).Value, 1e-9);

        // At 0.1 the forecast always says to act, which is what climatology does. Acting only from 60% would cost 7.5
        // of 10.
        EconomicValue cautious = values.Single(user => user.CostLossRatio == 0.1);
        Near.Equal([0, 2.5 / 8], [cautious.Value, cautious.Potential], 1e-9);
    }
}
