using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using PPSuite.Formats.Files;
using static PPSuite.Tests.GribFixture;

namespace PPSuite.Tests;

/// <summary>Observations on the forecast's time axis, and reports that must not be believed.</summary>
public sealed class ObservedWindowTests : Workspace
{
    private const string Train = "train --forecasts ./f.csv --observations ./o.csv --out ./m.ppm --variable";
    private static readonly DateTime First = new(2024, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    /// <summary>The reports count up from 1, at ten minutes past the start.</summary>
    [Theory]
    [InlineData("fg10_3 [m/s]", "gust [m/s]", 18)]
    [InlineData("ssrd1 [W/m2]", "ghi [W/m2]", 15.5)]
    [InlineData("tmin3 [degC]", "temp [degC]", 1)]
    [InlineData("tmax1 [degC]", "temp [degC]", 18)]
    [InlineData("tp1 [mm]", "tp10min [mm]", 93)]
    public void Windows_AreMadeFromFinerReports(string forecast, string reported, double expected)
    {
        Write("f.csv", $"station,reference_time,lead_hours,{forecast}\nA,{Text.Time(First)},3,{expected + 1}\n");
        WriteReports(reported, Enumerable.Range(0, 25));
        Assert.Equal(1, Verified(forecast.Split(' ')[0], "mae"), 1e-4);

        // With the window's middle silent, it has no value.
        WriteReports(reported, Enumerable.Range(0, 25).Where(step => step is < 10 or > 16));
        Refuses(
            $"verify --forecasts ./f.csv --observations ./o.csv --variable {forecast.Split(' ')[0]}",
            "enough reports"
        );
    }

    [Fact]
    public void EachLead_HasItsOwnWindow()
    {
        static byte[] Gust(int from, int to) =>
            Message(
                Sum(from, to)
                    .Replace(
                        "parameterCategory=1 parameterNumber=8 typeOfStatisticalProcessing=1",
                        "parameterCategory=2 parameterNumber=22 typeOfStatisticalProcessing=2"
                    ),
                Constant(30)
            );
        Write("f.csv", [.. Gust(0, 1), .. Gust(1, 4)]);
        Write("s.csv", "station,lat,lon\nA,51,11\n");
        WriteReports("gust [m/s]", Enumerable.Range(1, 24), step => 30 - step);
        Assert.Equal((1 + 7) / 2.0, Verified("fg10 --stations ./s.csv", "mae"), 1e-4);
    }

    [Fact]
    public void DailyMean_IsVerifiedAgainstTheMeanOfAnalyses()
    {
        Write(
            "f.csv",
            Message(
                Sum(0, 24)
                    .Replace(
                        "parameterCategory=1 parameterNumber=8 typeOfStatisticalProcessing=1",
                        $"{T2m} typeOfStatisticalProcessing=0"
                    ),
                Constant(280)
            )
        );
        Write(
            "o.csv",
            [
                .. Enumerable
                    .Range(0, 9)
                    .SelectMany(step => Message($"{T2m} forecastTime={3 * step}", Constant(280 + step))),
            ]
        );
        Assert.Equal(4.5, Verified("2t", "mae"), 1e-4);
    }

    [Fact]
    public void Spike_DoesNotBecomeTheMaximum()
    {
        Write("f.csv", $"station,reference_time,lead_hours,tmax3 [degC]\nA,{Text.Time(First)},3,18\n");
        WriteReports("temp [degC]", Enumerable.Range(0, 25), step => step == 9 ? 45 : step);
        Assert.Equal(0, Verified("tmax3 --qc", "mae"), 1e-4);
    }

    [Fact]
    public void DewPoint_IsDerivedFromReportedHumidity()
    {
        Write("f.csv", $"station,reference_time,lead_hours,d2m [degC]\nA,{Text.Time(First)},0,10\n");
        Write("o.csv", $"station,time,temp [degC],rh [%]\nA,{Text.Time(First)},20,52.5\n");
        Assert.InRange(Verified("d2m", "mae"), 0, 0.03);
    }

    [Theory]
    [InlineData(-6, true)]
    [InlineData(0, false)]
    public void LocalTimeThatDoesNotSaySo_IsNoticedFromTheDailyCycle(int offset, bool warns)
    {
        WriteRecord(days: 20, (time, truth) => $"{time.AddHours(offset):yyyy-MM-dd HH:mm},{truth:0.0}");
        Assert.Equal(warns, Run($"{Train} t2m --method emos").Errors.Contains("--time-zone -06:00"));
        Assert.Equal(
            warns,
            Run("verify --forecasts ./f.csv --observations ./o.csv --variable t2m").Errors.Contains("--time-zone")
        );
    }

    [Fact]
    public void StuckSensor_IsNotFollowed_OnceItIsKnownToBeStuck()
    {
        const int StuckFrom = 32;
        void WriteUpTo(int lastDay) =>
            WriteRecord(days: 41, (time, truth) =>
                time > First.AddDays(lastDay)
                    ? null
                    : $"{Text.Time(time)},{(time > First.AddDays(StuckFrom) ? 0 : truth):0.0}"
            );
        Outcome Apply(int day) =>
            Run(
                $"apply --model ./m.ppm --forecasts ./f.csv --from {First.AddDays(day):yyyy-MM-dd} --to {First.AddDays(day):yyyy-MM-dd} --observations ./o.csv --percentiles 50 --units degC --out ./p.csv"
            );
        WriteUpTo(41);
        Run($"{Train} t2m --method emos --to 2024-01-30");
        Assert.Contains("A (stuck)", Apply(40).Errors);
        Assert.Equal(15, Rows("p.csv").Average(row => double.Parse(row[^1])), 1.0);

        // A day into the fault nobody could know, so later reports must not change that day's forecast.
        Apply(StuckFrom + 1);
        string withHindsight = File.ReadAllText(At("p.csv"));
        WriteUpTo(StuckFrom + 1);
        Apply(StuckFrom + 1);
        Assert.Equal(withHindsight, File.ReadAllText(At("p.csv")));
    }

    [Fact]
    public void MethodOfOneValue_GetsTheSpreadOfItsErrors()
    {
        WriteRecord(days: 60, (time, truth) => $"{Text.Time(time)},{truth:0.00}");
        const string Apply =
            "apply --model ./m.ppm --forecasts ./f.csv --from 2024-02-25 --moments --thresholds 290 --out ./p.csv";
        Run($"{Train} t2m --method mos");
        Assert.DoesNotContain("no spread", Run(Apply).Errors);
        int deviation = Array.IndexOf(File.ReadLines(At("p.csv")).First().Split(','), "t2m_sd [K]");
        Assert.Equal(
            1,
            Rows("p.csv").Where(row => row[deviation] != "").Average(row => double.Parse(row[deviation])),
            0.15
        );

        Run($"{Train} t2m --method raw");
        Assert.Contains("has no spread", Run(Apply).Errors);
    }

    private double Verified(string variable, string score)
    {
        Run($"verify --forecasts ./f.csv --observations ./o.csv --json ./v.json --variable {variable}");
        return (double)JsonNode.Parse(File.ReadAllText(At("v.json")))[score];
    }

    private void WriteReports(string header, IEnumerable<int> steps, Func<int, double> value = null) =>
        Write(
            "o.csv",
            $"station,time,{header}\n"
                + string.Concat(
                    steps.Select(step => $"A,{Text.Time(First.AddMinutes(10 * step))},{value?.Invoke(step) ?? step}\n")
                )
        );

    /// <summary>Three-hourly, about 15 °C with a daily cycle. The forecast's errors have a deviation of 1.</summary>
    private void WriteRecord(int days, Func<DateTime, double, string> report)
    {
        var random = new Random(1);
        var forecasts = new StringBuilder("station,reference_time,lead_hours,t2m [degC]\n");
        var reports = new StringBuilder("station,time,t2m [degC]\n");
        for (int hours = 3; hours <= 24 * days; hours += 3)
        {
            double expected = 15 + 6 * Math.Sin(2 * Math.PI * hours / 24);
            int day = (hours - 1) / 24;
            forecasts.Append(
                CultureInfo.InvariantCulture,
                $"A,{Text.Time(First.AddDays(day))},{hours - 24 * day},{expected:0.00}\n"
            );
            if (report(First.AddHours(hours), Normal.Sample(random, expected, 1)) is { } cells)
            {
                reports.Append(CultureInfo.InvariantCulture, $"A,{cells}\n");
            }
        }

        Write("f.csv", forecasts.ToString());
        Write("o.csv", reports.ToString());
    }
}
