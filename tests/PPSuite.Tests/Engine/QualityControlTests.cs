using PPSuite.Formats.Observations;

namespace PPSuite.Tests;

public class QualityControlTests : Workspace
{
    [Theory]
    [InlineData("t2m [degC]", "10 11 150 12", "range")]
    [InlineData("t2m [degC]", "10 11 31 12 11", "spike")]
    [InlineData("t2m [degC]", "28 29 9 8 7", "")]
    [InlineData("fg10 [m s-1]", "8 9 41 10 8", "")]
    [InlineData("tp1 [mm]", "0 0 120 0 0", "")]
    public void Faults_AreRejected_AndRealExtremesSurvive(string column, string hourly, string reason)
    {
        Write(
            "t.csv",
            $"station,time,{column}\n"
                + string.Concat(hourly.Split(' ').Select((value, hour) => $"A,2024-01-01T0{hour}:00Z,{value}\n"))
        );
        Run("observations ./t.csv --out ./all.csv");
        Run("observations ./t.csv --qc --rejected ./rejected.csv --out ./o.csv");
        Assert.DoesNotContain(Rows("all.csv"), row => row[2] == "");
        Assert.Equal(reason, string.Join(' ', Rows("rejected.csv").Select(row => row[^1])));
        Assert.Equal(reason == "", Rows("o.csv")[2][2] != "");
    }

    [Fact]
    public void StuckSensorsAndDisagreeingDuplicates_AreCounted_ButADrySpellIsNot()
    {
        Write(
            "t.csv",
            "station,time,t2m [K],tp1 [mm]\nB,2024-01-01,280,\nB,2024-01-01,290,\n"
                + string.Concat(
                    Enumerable.Range(0, 60).Select(hour => $"A,{DateTime.UnixEpoch.AddHours(hour):s},285,0\n")
                )
        );
        Assert.Contains(
            "62 observations (stuck: 60, duplicate: 2)",
            Run("observations ./t.csv --qc --out ./o.csv").Errors
        );
    }

    [Fact]
    public void GrossDeparture_IsRejected_UnlessANeighbourBearsItOut()
    {
        var random = new Random(1);
        (string Id, string Day, double Observed)[] cases =
        [
            .. Enumerable
                .Range(0, 60)
                .Select(at =>
                    (
                        at % 2 == 0 ? "A" : "B",
                        $"2024-01-{at / 2 + 1:00}",
                        Math.Round(280 + random.NextDouble() - (at is 10 or 20 or 21 ? 22 : 0), 2)
                    )
                ),
        ];
        Write(
            "f.csv",
            "station,reference_time,lead_hours,t2m [K]\n"
                + string.Concat(cases.Select(each => $"{each.Id},{each.Day},0,280\n"))
        );
        Write(
            "o.csv",
            "station,time,t2m [K]\n" + string.Concat(cases.Select(each => $"{each.Id},{each.Day},{each.Observed}\n"))
        );
        Run(
            "train --method emos --variable t2m --forecasts ./f.csv --observations ./o.csv --rejected "
                + "./rejected.csv --out ./m.ppm"
        );
        Assert.Equal(
            ["A 2024-01-06T00:00Z departure"],
            Rows("rejected.csv").Select(row => $"{row[0]} {row[1]} {row[^1]}")
        );
    }

    [Fact]
    public void Reports_MatchTheNearestWithinTheTolerance()
    {
        var series = new StationSeries([DateTime.UnixEpoch.AddMinutes(20), DateTime.UnixEpoch.AddMinutes(53)], [1, 2]);
        Assert.Equal(
            [1, 2, float.NaN],
            new[] { 0, 1, 2 }.Select(hour =>
                series.Nearest(DateTime.UnixEpoch.AddHours(hour), TimeSpan.FromMinutes(30))
            )
        );
    }
}
