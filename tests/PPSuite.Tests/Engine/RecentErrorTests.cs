using MathNet.Numerics.Distributions;
using PPSuite.Formats.Files;

namespace PPSuite.Tests;

/// <summary>Simulated: 200 days to train on and 40 after, with errors of deviation 1 K.</summary>
public class RecentErrorTests : Workspace
{
    private const int Trained = 200;
    private const int Days = 240;
    private (int Station, int Day, int Lead, double Forecast)[] _cases;
    private double[][] _truth;

    [Theory]
    [InlineData(1, 0)]
    [InlineData(6, 0)]
    [InlineData(6, 0.6)]
    public void JumpInBias_IsMostlyGone_WithinFifteenCycles(int stations, double memory)
    {
        Prepare(stations, memory, jump: 2);
        double[] informed = Means(Observations());
        double[] plain = Means(null);
        int[] later = [.. Enumerable.Range(0, plain.Length).Where(at => at / (2 * stations) is >= 14 and < 20)];
        Assert.InRange(later.Average(at => plain[at] - informed[at]), 1.5, 2.5);
    }

    [Fact]
    public void PersistentErrors_AreUsed_ButNoReportFromAfterTheCutOff()
    {
        Prepare(6, 0.8, jump: 0);
        double Error(double[] means) =>
            _cases
                .Where(each => each.Day >= Trained)
                .Zip(means, (each, mean) => Math.Pow(mean - _truth[each.Station][each.Day + each.Lead], 2))
                .Average();
        double[] informed = Means(Observations());
        Assert.True(Error(informed) < 0.75 * Error(Means(null)));

        // A report ten minutes late is nearest to its valid time, and yet not known at that time.
        string Late(double change) =>
            Observations(day => day < Trained + 10 ? 0 : change)
                .Replace($"{Stamp(Trained + 10)}", Stamp(Trained + 10).Replace("00:00", "00:10"));
        Assert.Equal(Means(Late(0))[..(11 * 12)], Means(Late(1))[..(11 * 12)]);
        Assert.NotEqual(Means(Late(0), " --cut-off 1h")[..(11 * 12)], Means(Late(1), " --cut-off 1h")[..(11 * 12)]);

        // One cycle alone gets what it gets in a run of many.
        Write("o.csv", Observations());
        Run(
            $"apply --model ./m.ppm --forecasts ./f.csv --observations ./o.csv --from {Stamp(Days - 1)} "
                + "--percentiles 50 --out ./p.csv"
        );
        Near.Equal(informed[^12..], Rows("p.csv").Select(row => double.Parse(row[^1])), 1e-3);
    }

    [Fact]
    public void WildReport_SpoilsNothing_AndStaleOnesFade()
    {
        Prepare(6, 0.8, jump: 0);
        Near.Equal(
            Means(Observations(day => day == Trained + 5 ? double.NaN : 0)),
            Means(Observations(day => day == Trained + 5 ? 25 : 0)),
            0.35
        );
        Near.Equal(Means(null)[^12..], Means(Observations(day => day >= Trained ? double.NaN : 0))[^12..], 0.1);
        Assert.Contains(
            "nothing was corrected",
            Run(
                "apply --model ./m.ppm --forecasts ./f.csv --observations "
                    + $"{Write("old.csv", "station,time,t2m [K]\nS0,1999-01-01,280\n")} --out ./p.csv"
            ).Errors
        );
    }

    private static string Stamp(int day) => Text.Time(new DateTime(2023, 1, 1).AddDays(day));

    private string Observations(Func<int, double> change = null) =>
        "station,time,t2m [K]\n"
        + string.Concat(
            _truth.SelectMany(
                (series, station) =>
                    series.Select(
                        (value, day) =>
                            value + (change?.Invoke(day) ?? 0) is var seen && double.IsNaN(seen)
                                ? ""
                                : $"S{station},{Stamp(day)},{seen:0.000}\n"
                    )
            )
        );

    private void Prepare(int stations, double memory, double jump)
    {
        var random = new Random(1);
        _truth =
        [
            .. Enumerable
                .Range(0, stations)
                .Select(_ => Enumerable.Range(0, Days + 2).Select(_ => Normal.Sample(random, 280, 5)).ToArray()),
        ];
        double[][] errors =
        [
            .. _truth.Select(series =>
                0.0 is var state
                    ? series
                        .Select(_ => state = memory * state + Normal.Sample(random, 0, Math.Sqrt(1 - memory * memory)))
                        .ToArray()
                    : null
            ),
        ];
        _cases =
        [
            .. from day in Enumerable.Range(0, Days)
            from lead in new[] { 1, 2 }
            from station in Enumerable.Range(0, stations)
            select (
                station,
                day,
                lead,
                _truth[station][day + lead] + 1 + errors[station][day + lead] + (day >= Trained ? jump : 0)
            ),
        ];
        Write(
            "f.csv",
            "station,reference_time,lead_hours,member,t2m [K]\n"
                + string.Concat(
                    _cases.Select(each =>
                        $"S{each.Station},{Stamp(each.Day)},{24 * each.Lead},0,{each.Forecast:0.000}\n"
                    )
                )
        );
        Write("o.csv", Observations());
        Run(
            "train --method emos --variable t2m --forecasts ./f.csv --observations ./o.csv --to "
                + $"{Stamp(Trained - 1)} --out ./m.ppm"
        );
    }

    /// <summary>The medians after training's end, on (day, lead, station).</summary>
    private double[] Means(string observations, string options = "")
    {
        Run(
            $"apply --model ./m.ppm --forecasts ./f.csv --from {Stamp(Trained)} --percentiles 50 --out "
                + $"./p.csv{(observations is null ? "" : $" --observations {Write("o.csv", observations)}")}{options}"
        );
        return [.. Rows("p.csv").Select(row => double.Parse(row[^1]))];
    }
}
