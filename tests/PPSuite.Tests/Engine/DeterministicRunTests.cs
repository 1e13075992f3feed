using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace PPSuite.Tests;

/// <summary>Two stations 11 km apart whose errors go together, at leads of 6 and 18 hours.</summary>
public class DeterministicRunTests : Workspace
{
    private const string Train =
        "train --variable t2m --forecasts ./f.csv --observations ./o.csv --stations ./s.csv --out ./m.ppm --method";

    public DeterministicRunTests()
    {
        Random random = new(1);
        string forecasts = "station,reference_time,lead_hours,t2m [K]\n";
        string observed = "station,time,t2m [K]\n";
        foreach (DateTime cycle in Enumerable.Range(0, 200).Select(day => DateTime.UnixEpoch.AddDays(day)))
        {
            double lasting = Normal.Sample(random, 0, 1);
            foreach ((string station, int lead) in new[] { ("A", 6), ("B", 6), ("A", 18), ("B", 18) })
            {
                double value = Normal.Sample(random, 280, 4);
                forecasts = forecasts + $"{station},{cycle:s},{lead},{value}\n";
                observed =
                    observed
                    + $"{station},{cycle.AddHours(lead):s},{value - 2 + lasting + Normal.Sample(random, 0, 0.4)}\n";
            }
        }

        Write("f.csv", forecasts);
        Write("o.csv", observed);
        Write("s.csv", "station,lat,lon\nA,50,0\nB,50.1,0\n");
    }

    [Fact]
    public void Members_FollowTheFittedCopula()
    {
        Run($"{Train} emos");
        Run("apply --model ./m.ppm --forecasts ./f.csv --to 1970-01-01 --members 400 --out ./p.csv");
        double[] Members(string station, string lead) =>
            [.. Rows("p.csv").Where(row => row[0] == station && row[2] == lead).Select(row => double.Parse(row[^1]))];
        Near.Equal(
            [0.86, 0.86],
            [
                Correlation.Pearson(Members("A", "6"), Members("B", "6")),
                Correlation.Pearson(Members("A", "6"), Members("A", "18")),
            ],
            0.1
        );
        Run("apply --model ./m.ppm --forecasts ./f.csv --to 1970-01-01 --members --out ./p.csv");
        Assert.Equal(50, Members("A", "6").Length);
    }

    [Theory]
    [InlineData("emos")]
    [InlineData("anet2")]
    public void LeadsNeverTrainedOn_TakeTheNearestWithinTheRange_AndAreLeftOutBeyondIt(string method)
    {
        Run($"{Train} {method}");
        Write("new.csv", "station,reference_time,lead_hours,t2m [K]\nA,1971-01-01,9,280\nA,1971-01-01,24,280\n");
        Outcome outcome = Run("apply --model ./m.ppm --forecasts ./new.csv --percentiles 50 --out ./p.csv");
        Assert.All(["leads of 24 h, so they are left out", "nearest that was: 9 h", "missing: B"], words =>
            Assert.Contains(words, outcome.Errors)
        );
        Assert.Equal(278, double.Parse(Rows("p.csv").Single(row => row[0] == "A")[^1]), 0.4);
    }

    [Fact]
    public void MethodsThatCannotServe_SayWhichWould()
    {
        Refuses($"{Train} drn --to 1970-01-12", "there are 12", "emos");
        Refuses($"{Train} st-drn", "needs an ensemble", "drn");
        Refuses($"{Train} drn --set widht=3", "Did you mean 'width'");
        Refuses($"{Train} drn --set head=censored", "lower bound");
        Outcome outcome = Try($"{Train} dnn --set learning-rate=1e9");
        Assert.Equal(
            (1, true, false),
            (outcome.Code, outcome.Errors.Contains("no longer finite"), File.Exists(At("m.ppm")))
        );
    }
}
