using MathNet.Numerics.Distributions;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;
using Xunit.Abstractions;

namespace PPSuite.Tests;

public class SourceWatchTests(ITestOutputHelper output)
{
    private static readonly Quantity Temperature = new("t2m", "K");

    [Fact]
    public void AStep_IsFoundFromItsThirdDay_WithItsDateAndSize_AndNoiseIsNone()
    {
        int falseAlarms = 0;
        for (int seed = 0; seed < 100; seed++)
        {
            int sign = seed % 2 == 0 ? 1 : -1;
            DailyErrors[] days = Days(seed, (day, error) => error - (day >= 30 ? 4 * sign : 0));
            falseAlarms += SourceWatch.Find(Temperature, days[..30]) is null ? 0 : 1;

            SourceShift shift = SourceWatch.Find(Temperature, days[..34]);
            Assert.Equal((Site.Day(30), SourceShiftKind.Bias), (shift.Since, shift.Kind));
            Assert.Equal(4 * sign, shift.Size, 1.2);
        }

        Assert.InRange(falseAlarms, 0, 1);
    }

    [Fact]
    public void TwoOddDays_AndAStepThatHasEnded_AreNoShift()
    {
        Assert.Null(SourceWatch.Find(Temperature, Days(1, (day, error) => error + (day >= 38 ? 9 : 0))));
        Assert.Null(SourceWatch.Find(Temperature, Days(1, (day, error) => error + (day is >= 25 and < 38 ? 9 : 0))));
    }

    [Fact]
    public void LargerErrors_AndLargerAmounts_AreFoundByTheirFactor()
    {
        SourceShift scatter = SourceWatch.Find(
            Temperature,
            Days(1, (day, error) => day >= 32 ? 0 : error, scatterFrom: 32)
        );
        Assert.Equal(SourceShiftKind.Scatter, scatter.Kind);
        Assert.InRange(scatter.Size, 3.5, 7);

        var random = new Random(1);
        DailyErrors Rain(int day)
        {
            float observed = day % 3 == 0 ? 0 : 2 + 6 * random.NextSingle();
            float forecast = observed * (0.8f + 0.4f * random.NextSingle()) * (day >= 30 ? 4 : 1);
            return new(Site.Day(day), [observed], [observed - forecast]);
        }

        SourceShift amounts = SourceWatch.Find(
            VariableTable.BuiltIn.Parse("tp24").Quantity,
            Enumerable.Range(0, 40).Select(Rain)
        );
        Assert.Equal(SourceShiftKind.Amounts, amounts.Kind);
        Assert.Equal(4, amounts.Size, 0.7);
    }

    /// <summary>No upgrade is known to us in these records, so every alarm counts as false.</summary>
    [RealDataFact]
    [Trait(Slow.Key, Slow.Value)]
    public void RealRecords_SeldomRaiseAnAlarm()
    {
        (string Case, string Variable)[] cases =
        [
            ("knmi-temperature", "t2m"),
            ("magdeburg-temperature", "t2m"),
            ("uwme-temperature", "t2m"),
            ("frankfurt-precipitation", "tp24"),
            ("seoul-tmax", "tmax"),
            ("germany-gusts", "fg10"),
            ("dillingen-temperature", "t2m"),
            ("hebei-radiation", "ssrd1"),
        ];
        Assert.All(cases, each =>
        {
            string folder = Path.Join(RealDataFactAttribute.Folder, "cases", each.Case);
            var options = new ReadOptions(WarningsOnly.Silent);
            using ForecastSource source = ForecastSource.Open(
                new([Path.Join(folder, "forecasts.nc")], each.Variable, options)
            );
            using Observed observed = Observed.Open(new([Path.Join(folder, "observations-*.csv")], options), source);
            DailyErrors[] days = [.. DailyErrors.Of(source, observed, DateTime.MaxValue).TakeLast(1500)];
            bool IsRaised(DailyErrors today) =>
                SourceWatch.Find(
                    source.Main.Quantity,
                    days.Where(day => day.Start <= today.Start && today.Start - day.Start < ErrorHistory.Window)
                )
                    is not null;

            bool[] raised = Array.ConvertAll(days, IsRaised);
            int alarms = raised
                .Where((isRaised, day) => isRaised && !raised.Take(day).TakeLast(7).Contains(true))
                .Count();
            output.WriteLine(
                $"{each.Case}: {alarms} alarms, standing on {raised.Count(day => day)} of {days.Length} days"
            );
            Assert.InRange(raised.Count(day => day), 0, 0.03 * days.Length);
        });
    }

    /// <summary>Forty days at twenty stations, with errors of 0.5 K that they share and 0.7 K of their own.</summary>
    private static DailyErrors[] Days(int seed, Func<int, double, double> change, int scatterFrom = int.MaxValue)
    {
        var random = new Random(seed);
        List<DailyErrors> days = [];
        for (int day = 0; day < 40; day++)
        {
            double shared = change(day, Normal.Sample(random, 0, 0.5));
            double own = day >= scatterFrom ? 3.5 : 0.7;
            float[] errors = [.. Normal.Samples(random, shared, own).Take(20).Select(error => (float)error)];
            days.Add(new(Site.Day(day), [.. errors.Select(error => 280 + error)], errors));
        }

        return [.. days];
    }
}
