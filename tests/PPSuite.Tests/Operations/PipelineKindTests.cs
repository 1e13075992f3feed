using PPSuite.Cli.Demo;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

/// <summary>Pipelines other than GRIB2 to stations.</summary>
public class PipelineKindTests : Site
{
    [Fact]
    [Trait(Slow.Key, Slow.Value)]
    public void Grid_LearnsFromAnalyses_AndServesFromItsArchive()
    {
        Write(
            "suite.yaml",
            """
            pipelines:
              p: { variable: t2m, cycles: "00:00", method: naive, fallback: [], forecasts: { path: "incoming/{cycle:yyyyMMddHH}/*", settle: 0s },
                   observations: { path: analyses.nc }, products: { path: "products/p/{cycle:yyyyMMdd}.grib2", members: true } }
            """
        );
        var weather = new SimulatedWeather();
        using (
            ProductFile analyses = DemoFiles.Open(
                At("analyses.nc"),
                weather,
                [.. Enumerable.Range(1, 16).Select(day => Day(day))],
                [TimeSpan.Zero],
                1
            )
        )
        {
            for (int day = 0; day < 16; day++)
            {
                using ProductFile forecast = DemoFiles.Open(
                    Input(day),
                    weather,
                    [Day(day)],
                    [TimeSpan.FromDays(1)],
                    SimulatedWeather.Members
                );
                (float[] members, Func<Position, double> truth) = weather.Next(Day(day + 1), TimeSpan.FromDays(1));
                forecast.Writer.Write(0, 0, [members]);
                analyses.Writer.Write(
                    day,
                    0,
                    [
                        [.. Enumerable.Range(0, weather.Grid.Count).Select(point => (float)truth(weather.Grid[point]))],
                    ]
                );
                forecast.Writer.Finish();
                forecast.Commit();
            }

            analyses.Writer.Finish();
            analyses.Commit();
        }

        Assert.Equal(75, Try($"models train {Config}").Code);
        Run($"reprocess {Config} --from 2024-03-01 --to 2024-03-16");
        Directory.Delete(At("incoming"), recursive: true);
        File.Delete(At("analyses.nc"));
        Assert.Contains("was promoted", Run($"models train {Config}").Output);
        Assert.DoesNotContain("not used", Run($"run {Config} --cycle 2024-03-16").Errors);
        Assert.Equal(
            ("naive", "11"),
            ((string)RunOf(15)["method"], Tool("grib_count", Product(15, extension: "grib2")).Trim())
        );
    }

    [Fact]
    [Trait(Slow.Key, Slow.Value)]
    public void Tables_WithPredictors_WaitForEmptyMembers_AndSayWhenLeadsAreLeftOut()
    {
        void Deliver(int day, string last, params int[] leads) =>
            Write(
                $"in/{Day(day):yyyyMMdd}.csv",
                "station,reference_time,lead_hours,member,t2m [K],tcc [1]\n"
                    + string.Concat(
                        leads.Select(lead =>
                            $"A,{Text.Time(Day(day))},{lead},0,{280 + day},0.5\nA,{Text.Time(Day(day))},{lead},1,{last},0.4\n"
                        )
                    )
            );
        Write(
            "suite.yaml",
            """
            pipelines:
              p: { variable: t2m, predictors: tcc, cycles: "00:00", forecasts: { path: "in/{cycle:yyyyMMdd}.csv", members: 2, settle: 0s }, products: { path: "out/{cycle:yyyyMMdd}.csv" } }
            """
        );
        Deliver(0, "", 24);
        Assert.Contains("t2m has 1 of 2 members", Try($"run {Config} --cycle due").Errors);
        Array.ForEach([0, 1, 2], day => Deliver(day, "283", 24));
        Run($"run {Config} --cycle due");
        Assert.Equal([0.5, 0.4], Extract("--forecasts ./state/archive/p/forecasts --variable tcc"));

        Write("obs.csv", "station,time,t2m [K]\nA,2024-03-02,281\nA,2024-03-03,280\nA,2024-03-04,283\n");
        Run("train --method naive --variable t2m --forecasts ./in --observations ./obs.csv --out ./m.ppm");
        Run($"models promote ./m.ppm {Config}");
        Deliver(3, "283", 24, 48);
        Assert.Contains(
            "degraded: The model was not trained on the leads of 48 h",
            Run($"run {Config} --cycle 2024-03-04").Errors
        );
    }

    [Fact]
    [Trait(Slow.Key, Slow.Value)]
    public void OtherSeason_IsInStatus_AndLeadsUpToTheCutOff_AreNotJudged()
    {
        // The model is of the autumn. The raw forecast then misses by 7 K at the first lead, and by 3 K at the second.
        string Forecasts(DateTime cycle, double value) =>
            $"A,{Text.Time(cycle)},0,{value}\nA,{Text.Time(cycle)},12,{value}\n";
        string Reports(DateTime cycle, double value) =>
            $"A,{Text.Time(cycle)},{value}\nA,{Text.Time(cycle.AddHours(12))},{value}\n";
        const string ForecastHeader = "station,reference_time,lead_hours,t2m [K]\n";
        const string ReportHeader = "station,time,t2m [K]\n";
        int[] autumn = [.. Enumerable.Range(-130, 30)];
        Write("autumn.csv", ForecastHeader + string.Concat(autumn.Select(day => Forecasts(Day(day), 280 + day % 7))));
        Write(
            "seen.csv",
            ReportHeader + string.Concat(autumn.Select(day => Reports(Day(day), 280 + day % 7 + day % 3 + 1)))
        );
        Run("train --method emos --variable t2m --forecasts ./autumn.csv --observations ./seen.csv --out ./m.ppm");
        Write("in/20240301.csv", ForecastHeader + $"A,2024-03-01,0,270\nA,2024-03-01,12,280\n");
        Write("obs.csv", ReportHeader + Reports(Day(0), 277));
        Write(
            "suite.yaml",
            """
            pipelines:
              p:
                variable: t2m
                cycles: "00:00"
                forecasts: { path: "in/{cycle:yyyyMMdd}.csv", settle: 0s }
                observations: { path: obs.csv, cut_off: 3h }
                products: { path: "out/{cycle:yyyyMMdd}.csv" }
            """
        );
        SetClock(0.9);
        Run($"models promote ./m.ppm {Config}");
        Run($"run {Config} --cycle 2024-03-01");

        Assert.Equal(("done", "extrapolated"), ((string)RunOf(0)["state"], (string)RunOf(0)["marks"][0]));
        Assert.All([Try($"status {Config}").Output, File.ReadAllText(At("out/20240301.csv.notes"))], text =>
            Assert.Contains("is applied to 1 March", text)
        );

        Suite suite = Suite;
        Assert.Equal(
            JobState.Done,
            JobProcess
                .Run(JobOrder.For(JobKind.Monitor, suite, suite.Pipelines[0]), TimeSpan.FromMinutes(2), default, null)
                .Result.State
        );
        Assert.Equal(3, (double)Status["pipelines"][0]["raw_crps"], 1e-3);
    }
}
