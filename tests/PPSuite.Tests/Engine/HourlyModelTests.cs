using System.Text.Json.Nodes;

namespace PPSuite.Tests;

/// <summary>Models of every hour, of means, and of sources and cycles whose times differ.</summary>
public class HourlyModelTests : HourlyWeather
{
    private const int TrainingDays = 200;
    private const int Days = 280;

    private static readonly string Train =
        $"train --method emos --observations ./o.csv --to {Cycle(TrainingDays - 1)} --out ./m.ppm";
    private static readonly string Apply = $"apply --model ./m.ppm --from {Cycle(TrainingDays)} --out ./p.csv";

    [Fact]
    public void EachHour_IsCalibrated_AndTheDaysExtremesHaveNoBias()
    {
        double[][] errors = Errors();
        double Observed(int station, int hour) => Truth(hour) + errors[station][hour];
        WriteForecasts("f.csv", "t2m [K]", ..Days, Leads(6, 24, 6), (_, hour) => Truth(hour) + 2);
        WriteReports("o.csv", "t2m [K]", 24 * Days, Observed);
        Run($"{Train} --variable t2m --forecasts ./f.csv --every 1h");
        Run($"{Apply} --forecasts ./f.csv --percentiles 10,90");
        double[] heldByHour =
        [
            .. Read("p.csv", "t2m_percentile")
                .GroupBy(each => each.Key.Hour % 24)
                .Select(hour => hour.Average(each => Holds(each.Value, Observed(each.Key.Station, each.Key.Hour)))),
        ];
        Assert.Equal(24, heldByHour.Length);
        Assert.All(heldByHour, held => Assert.Equal(0.8, held, 0.12));

        Outcome done = Run(
            $"{Apply} --forecasts ./f.csv --members 30 --derive tx=max(t2m,day) --derive tn=min(t2m,day)"
        );
        Assert.DoesNotContain("extreme", done.Errors);
        double Bias(string name, Func<IEnumerable<double>, double> extreme) =>
            Read("p.csv", name)
                .Average(each =>
                    each.Value.Average()
                    - extreme(Leads(0, 23, 1).Select(back => Observed(each.Key.Station, each.Key.Hour - back)))
                );
        Near.Equal([0, 0], [Bias("tx", Enumerable.Max), Bias("tn", Enumerable.Min)], 0.3);
    }

    [Fact]
    public void EachMembersHours_AddUpToItsSum_WithAsManyWetHoursAsObserved()
    {
        double[] fronts = RedNoise(0.95);
        double[][] showers = [.. Stations.Select(_ => RedNoise(0.7))];
        static double Rain(double signal) => Math.Round(3 * Math.Pow(Math.Max(signal - 0.7, 0), 1.5), 1);
        double Observed(int station, int hour) => Rain(0.75 * fronts[hour] + 0.66 * showers[station][hour]);
        WriteForecasts("f.csv", "tp6 [mm]", ..Days, Leads(6, 12, 6), (_, hour) =>
            Leads(0, 5, 1).Sum(back => Rain(fronts[hour - back] + 0.5))
        );
        WriteReports("o.csv", "tp1 [mm]", 24 * Days, Observed);
        Run($"{Train} --variable tp1,tp6 --forecasts ./f.csv --every 1h");
        Run($"apply --model ./m.ppm --forecasts ./f.csv --to {Cycle(TrainingDays - 1)} --members 20 --out ./p.csv");

        Dictionary<(int Station, int Hour), double[]> hours = Read("p.csv", "tp1");
        Dictionary<(int Station, int Hour), double[]> sums = Read("p.csv", "tp6");
        Assert.Equal(6 * sums.Count, hours.Count);
        foreach (((int station, int end), double[] members) in sums)
        {
            Near.Equal(
                members,
                members.Select((_, member) => Leads(0, 5, 1).Sum(back => hours[(station, end - back)][member])),
                0.01
            );
        }

        string last = Cycle(Days - 1);
        AssertSameInShards(
            $"apply --model ./m.ppm --forecasts ./f.csv --from {last} --to {last} --members",
            "cut.csv",
            12
        );

        double wet = hours.Values.SelectMany(members => members).Average(amount => amount >= 0.05 ? 1 : 0);
        Assert.Equal(1, wet / hours.Keys.Average(key => Observed(key.Station, key.Hour) > 0 ? 1 : 0), 0.15);
    }

    [Fact]
    public void SourceWithLongerSteps_CountsAtEveryHour_AndAddsNoRamps()
    {
        double[][] fine = Errors();
        double[][] coarse = Errors();
        WriteForecasts("a.csv", "t2m [K]", ..Days, Leads(1, 21, 1), (station, hour) =>
            Truth(hour) + fine[station][hour]
        );
        WriteForecasts("b.csv", "t2m [K]", ..Days, Leads(3, 18, 3), (station, hour) =>
            Truth(hour) + coarse[station][hour]
        );
        WriteReports("o.csv", "t2m [K]", 24 * Days, (_, hour) => Truth(hour));
        string sources = $"--source a={At("a.csv")} --source b={At("b.csv")}";
        Run($"{Train} --variable t2m {sources}");
        Run($"{Apply} {sources} --percentiles 50");
        Dictionary<(int Station, int Hour), double> errors = Read("p.csv", "t2m_percentile")
            .ToDictionary(each => each.Key, each => each.Value[0] - Truth(each.Key.Hour));

        // Two equal sources would halve the variance.
        foreach (IEnumerable<(int Station, int Hour)> hour in errors.Keys.GroupBy(key => key.Hour % 24))
        {
            Assert.InRange(
                hour.Sum(key => errors[key] * errors[key]) / hour.Sum(key => Math.Pow(fine[key.Station][key.Hour], 2)),
                0.3,
                0.92
            );
        }

        (int Station, int Hour)[] later = [.. errors.Keys.Where(key => key.Hour % 24 > 1)];
        double Ramps(Func<int, int, double> error) =>
            later.Sum(key => Math.Pow(error(key.Station, key.Hour) - error(key.Station, key.Hour - 1), 2));
        Assert.True(Ramps((station, hour) => errors[(station, hour)]) < Ramps((station, hour) => fine[station][hour]));

        JsonNode why = JsonNode.Parse(
            Run($"why --model ./m.ppm {sources} --station A --cycle {Cycle(Days - 1)} --lead 4h --json").Output
        )["variables"][0];
        Assert.Contains("along a", (string)why["sources"][1]["steps"][0]["name"]);
        Assert.Equal(0, (double)why["consistency"], 1e-3);
    }

    [Fact]
    public void CycleOfANewHour_IsCorrectedAsItsValidHourWas()
    {
        double[][] errors = Errors();
        double Forecast(int station, int hour) =>
            Truth(hour) + (hour % 24 == 12 ? -3 : 3) + 0.2 * errors[station][hour];
        WriteForecasts("f.csv", "t2m [K]", ..TrainingDays, Leads(12, 48, 12), Forecast);
        WriteReports("o.csv", "t2m [K]", 24 * Days, (_, hour) => Truth(hour));
        Run($"{Train} --variable t2m --forecasts ./f.csv");
        WriteForecasts(
            "g.csv",
            "t2m [K]",
            TrainingDays..(TrainingDays + 1),
            Leads(12, 48, 12),
            Forecast,
            cycleHour: 12
        );
        Assert.Contains("saw no cycles of 12 UTC", Run($"{Apply} --forecasts ./g.csv --percentiles 50").Errors);
        Dictionary<(int Station, int Hour), double[]> medians = Read("p.csv", "t2m_percentile");
        Near.Equal(medians.Keys.Select(key => Truth(key.Hour)), medians.Values.Select(each => each[0]), 0.8);
    }

    [Fact]
    public void ARareCycleHour_TakesEachStationsDailyCourse_FromTheUsualOne()
    {
        const int RareDays = 2;
        int[] leads = Leads(6, 48, 6);
        double[][] errors = Errors();
        double Bias(int station, int hour) => (station + 1) * Math.Cos(2 * Math.PI * (hour + 5 * station) / 24);
        double Forecast(int station, int hour) => Truth(hour) + Bias(station, hour) + errors[station][hour];
        WriteForecasts("f.csv", "t2m [K]", ..TrainingDays, leads, Forecast);
        WriteForecasts(
            "rare.csv",
            "t2m [K]",
            (TrainingDays - RareDays - 1)..TrainingDays,
            leads,
            Forecast,
            cycleHour: 6
        );
        WriteReports("o.csv", "t2m [K]", 24 * Days, (_, hour) => Truth(hour));
        Run($"{Train} --variable t2m --forecasts ./f.csv ./rare.csv");

        WriteForecasts("g.csv", "t2m [K]", TrainingDays..Days, leads, Forecast, cycleHour: 6);
        Run($"{Apply} --forecasts ./g.csv --percentiles 50");
        IEnumerable<double> biasesLeft = Read("p.csv", "t2m_percentile")
            .GroupBy(each => (each.Key.Station, each.Key.Hour % 24))
            .Select(same => same.Average(each => each.Value.Average() - Truth(each.Key.Hour)));
        Near.Equal(new double[4 * Stations.Length], biasesLeft, 0.5);
    }

    [Fact]
    public void DailyMean_IsHeldToTheMeanOfTheHours_AndNeverTakenForAnInstant()
    {
        const int Cycles = 40;
        IEnumerable<double> means = Leads(1, Cycles, 1)
            .Select(day => Leads(0, 23, 1).Average(back => Truth(24 * day - back)) + 1.5);
        NetCdfFile(
            "means.nc",
            $$"""
            dimensions: station = 1; time = {{Cycles}}; step = 1; ends = 2;
            variables:
              string station(station); station:cf_role = "timeseries_id";
              int time(time); time:standard_name = "forecast_reference_time"; time:units = "days since 2024-03-01";
              int step(step); step:standard_name = "forecast_period"; step:units = "hours"; step:bounds = "step_bounds";
              int step_bounds(step, ends);
              float t2m(station, time, step); t2m:units = "K"; t2m:cell_methods = "time: mean";
            data:
              station = "A"; time = {{string.Join(',', Leads(0, Cycles - 1, 1))}}; step = 24; step_bounds = 0, 24;
              t2m = {{string.Join(',', means)}};
            """
        );
        WriteReports("o.csv", "t2m [K]", 24 * Cycles, (_, hour) => Truth(hour));
        double Crps(string forecasts)
        {
            Run($"verify --variable t2m --forecasts {forecasts} --observations ./o.csv --json ./v.json");
            return (double)JsonNode.Parse(File.ReadAllText(At("v.json")))["crps"];
        }

        Assert.Equal(1.5, Crps("./means.nc"), 1e-3);
        Run("train --method emos --variable t2m --forecasts ./means.nc --observations ./o.csv --out ./m.ppm");
        Run("apply --model ./m.ppm --forecasts ./means.nc --members 9 --out ./p.nc");
        Assert.InRange(Crps("./p.nc"), 0, 0.1);

        WriteForecasts("f.csv", "t2m [K]", ..1, [24], (_, hour) => Truth(hour));
        Refuses("apply --model ./m.ppm --forecasts ./f.csv --out ./p.nc", "means over 24 h", "instants");
        Refuses("verify --variable t2m --forecasts ./f.csv --observations ./means.nc", "means.nc");
    }

    private static double Holds(double[] interval, double value) =>
        value >= interval[0] && value <= interval[1] ? 1 : 0;
}
