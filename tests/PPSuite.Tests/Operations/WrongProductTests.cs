using PPSuite.Formats.Files;

namespace PPSuite.Tests;

[Trait(Slow.Key, Slow.Value)]
public class WrongProductTests : DutySite
{
    private const int Today = FirstDay;

    [Fact]
    public void ShiftedDomain_StaysDegraded_UntilItIsAcceptedAsUsual()
    {
        Live(0, 2);
        for (int day = 2; day < 15; day++)
        {
            Arrive(day, shiftedBy: 6);
            Tick(day);
            Assert.Equal("degraded", (string)RunOf(day)["state"]);
        }

        AssertAlerts("8 of 16 points have no forecast", "Its grid is");
        Assert.Contains("8 of 16", File.ReadAllText(ProductOf(14) + ".notes"));

        Run($"acknowledge p/{Cycle(14)} --as-usual {Config}");
        Run($"acknowledge --all {Config}");
        Arrive(15, shiftedBy: 6);
        Tick(15);
        Assert.Equal("done", (string)RunOf(15)["state"]);
        AssertContent();
    }

    [Theory]
    [InlineData(0, "273.15 K everywhere")]
    [InlineData(0.01, "spread over the domain")]
    public void FlatForecast_IsDegraded_AndNothingLearnsFromIt(float share, string cause)
    {
        Train();
        Arrive(Today, change: value => 273.15f + share * (value - 280));
        Tick(Today);
        AssertAlerts("degraded", cause);
        Refuses($"acknowledge p/{Cycle(Today)} --as-usual {Config}", "grid or its points");
        Live(Today + 1, 1);
        Assert.InRange(Bias(Today + 1), -1.2, 1.2);
    }

    [Fact]
    public void ChangedVariable_PutsTheModelOutOfService_AndDeletesNothing()
    {
        Train();
        string[] stored = Directory.GetFiles(At("state"), "*", SearchOption.AllDirectories);
        Edit("variable: t2m", "variable: d2m");
        Live(Today, 1);
        Assert.Equal("raw", (string)RunOf(Today)["method"]);
        Assert.Contains("d2m", File.ReadLines(ProductOf(Today)).First());
        AssertAlerts("Model 1 is a model of t2m", "left service");
        Refuses($"models promote 1 {Config}", "is a model of t2m");

        Run($"models train {Config}");
        Live(Today + 1, 1);
        Assert.InRange(Bias(Today + 1), -21.2, -18.8);
        AssertContent();
        Edit("variable: d2m", "variable: t2m");
        Assert.Equal(1, (int)Status["pipelines"][0]["model"]);
        Assert.All(stored, path => Assert.True(File.Exists(path), path));
    }

    [Fact]
    public void MethodRaw_ActsAtOnce_AndAnotherMethodIsPending()
    {
        Train();
        Edit("method: emos", "method: raw");
        Live(Today, 1);
        Assert.Equal(("raw", "done"), ((string)RunOf(Today)["method"], (string)RunOf(Today)["state"]));
        AssertContent();

        Edit("method: raw", "method: climatology");
        Live(Today + 1, 1);
        Assert.Equal(
            ("emos", "climatology"),
            ((string)RunOf(Today + 1)["method"], (string)Status["pipelines"][0]["pending_method"])
        );
        AssertAlerts("climatology is pending", "ppsuite models train");
        Run($"models train {Config}");
        AssertAlerts("lost its trial", "models promote 2");
        Run($"models promote 2 {Config}");
        AssertContent();
    }

    [Theory]
    [InlineData("leads: 6h..18h/6h", "leads: 6h..24h/6h", "the leads of 24 h")]
    [InlineData("method: emos", "method: linear-emos\n    predictors: d2m", "the predictor d2m")]
    public void AddedLeadOrPredictor_LeadsToAModelThatHasIt(string before, string after, string lack)
    {
        Edit(before.StartsWith("leads", StringComparison.Ordinal) ? after : before, before);
        Train();
        Edit(before, after);
        Live(Today, 1);
        AssertAlerts($"lacks {lack}", "ppsuite models train");
        Assert.Contains("was promoted", Run($"models train {Config}").Output);
        Assert.DoesNotContain("lacks", Try($"status {Config}").Output);
    }

    [Fact]
    public void WarmSensor_IsNeitherFollowedNorLearned_AndIsTakenBack()
    {
        Train();
        Sensor = (station, celsius) => station == Warm ? celsius + 10 : celsius;

        // For longer than recent errors look back, so the fault must be remembered.
        for (int day = Today; day < Today + 45; day++)
        {
            Live(day, 1);
            Assert.InRange(Bias(day, Warm), -3, 3);
        }

        AssertAlerts($"Station {Warm} reads", "too high");
        Run($"models train {Config}");
        Run($"models promote 2 {Config}");
        Live(Today + 45, 1);
        Assert.InRange(Bias(Today + 45, Warm), -3, 3);

        Sensor = (_, celsius) => celsius;
        Live(Today + 46, 3);
        Assert.Empty(Status["pipelines"][0]["observations"]["suspect"].AsArray());
        AssertAlerts($"lacks the station {Warm}");
    }

    [Fact]
    public void ShiftOfTheWholeDomain_IsFollowed()
    {
        Train();
        Sensor = (_, celsius) => celsius + 8;
        Live(Today, 12);
        Assert.InRange(Bias(Today + 11), 6, 10);
        Assert.Empty(Status["pipelines"][0]["observations"]["suspect"].AsArray());
    }

    [Fact]
    public void FahrenheitUnderACelsiusHeader_Alerts_AndIsNotFollowed()
    {
        Train();
        Sensor = (_, celsius) => 32 + 1.8 * celsius;
        Live(Today, 4);
        AssertAlerts("look like °F");
        Assert.InRange(Bias(Today + 3), -1.5, 1.5);
    }

    [Fact]
    public void ExcludedStation_IsNotUsedWithinItsDates()
    {
        Edit(
            ".csv\" }\n    training",
            $".csv\", exclude: [ZZAA, {{ station: zzbb, to: {Day(Today + 3):yyyy-MM-dd} }}] }}\n    training"
        );
        Sensor = (station, celsius) => station is Warm or "ZZAA" ? celsius + 10 : celsius;
        Train();
        Live(Today, 3);
        Assert.All(new[] { Warm, "ZZAA" }, station => Assert.InRange(Bias(Today + 2, station), -3, 3));
        AssertContent();
        Edit("ZZAA", "ZZAAA");
        Assert.Contains("'ZZAAA', which is not in the station list", Run($"check {Config}").Errors);
    }

    [Fact]
    public void Silence_Alerts_UntilReportsReturn_AndABadFile_UntilItIsDeleted()
    {
        Live(0, 4);
        Sensor = (station, celsius) => station == Warm ? double.NaN : celsius;
        Live(4, 1);
        AssertContent();
        Live(5, 1);
        AssertAlerts($"Silent: {Warm}.");
        Run($"acknowledge p/silent {Config}");
        AssertContent();

        Sensor = (_, _) => double.NaN;
        Live(6, 2);
        AssertAlerts($"No observations of t2m have come since {Cycle(5)}", "ZZAA, ZZAB");
        Sensor = (_, celsius) => celsius;
        Live(8, 1);
        AssertContent();

        string bad = Write($"obs/{Day(6):yyyyMMdd}.csv", "station,time,t2m [degC]\nZZAB,whenever,8\n");
        Tick(8);
        AssertAlerts(bad);
        File.Delete(bad);
        AssertContent();
    }

    [Fact]
    public void SkillAlarm_SoundsUnderCron()
    {
        Train();
        Write(
            "bad.csv",
            "station,time,t2m [K]\n"
                + string.Concat(
                    Enumerable.Range(1, 80).Select(i => $"{Warm},{Text.Time(Day(i / 4.0))},{270 + i % 7}\n")
                )
        );
        Run(
            "train --method climatology --variable t2m --forecasts ./incoming --stations ./stations.csv "
                + "--observations ./bad.csv --out ./bad.ppm"
        );
        Run($"models promote ./bad.ppm {Config}");
        Live(Today, 12);
        AssertAlerts("Calibration has stopped helping");
    }
}
