using MathNet.Numerics.Distributions;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Settings;

namespace PPSuite.Tests;

public class StationWatchTests
{
    private static readonly Quantity Temperature = new("t2m", "K");

    [Fact]
    public void Fault_StartsADayBeforeItShows_AndEndsWithTheSecondSoundDay()
    {
        StationFault fault = Assert.Single(
            Faults(stations: 6, (day, station) => station == 2 && day is >= 20 and < 30 ? 6 : 0)
        );
        Assert.Equal(("2", Site.Day(19), Site.Day(31)), (fault.Station, fault.From, fault.To));
        Assert.Equal(6, fault.Size, 1.5);
    }

    [Theory]
    [InlineData(6, 6, 0)]
    [InlineData(1, 1, 0)]
    [InlineData(2, 1, 1)]
    [InlineData(3, 1, 1)]
    [InlineData(9, 2, 2)]
    public void OnlyStationsThatDepartAlone_AreFaulty(int stations, int shifted, int faulty) =>
        Assert.Equal(faulty, Faults(stations, (day, station) => day >= 20 && station < shifted ? 10 : 0).Length);

    [Fact]
    public void OneOddDay_AndABiasThatWasAlwaysThere_AreNoFault() =>
        Assert.Empty(
            Faults(stations: 6, (day, station) => (station == 0 ? -9 : 0) + (station == 1 && day == 20 ? 6 : 0))
        );

    [RealDataFact]
    [Trait(Slow.Key, Slow.Value)]
    public void RealStations_AreSeldomDistrusted()
    {
        (string Case, string Variable)[] cases =
        [
            ("knmi-temperature", "t2m"),
            ("uwme-temperature", "t2m"),
            ("seoul-tmax", "tmax"),
            ("germany-gusts", "fg10"),
        ];
        Assert.All(cases, each =>
        {
            string folder = Path.Join(RealDataFactAttribute.Folder, "cases", each.Case);
            var options = new ReadOptions(WarningsOnly.Silent);
            using ForecastSource source = ForecastSource.Open(
                new([Path.Join(folder, "forecasts.nc")], each.Variable, options)
            );
            using Observed observed = Observed.Open(new([Path.Join(folder, "observations-*.csv")], options), source);
            DailyErrors[] days = [.. DailyErrors.Of(source, observed, DateTime.MaxValue)];
            StationFault[] faults = StationWatch.Faults(source.Main.Quantity, source.Domain, days, []);
            double share =
                faults.Sum(fault => days.Count(day => fault.AsExclusion().Covers(day.End)))
                / (double)(days.Length * source.Target.Count);
            Assert.True(
                share < 0.01,
                $"{each.Case}: {faults.Length} faults in {days.Length} days at {source.Target.Count}, "
                    + $"{share:P2} of the days"
            );
        });
    }

    /// <summary>
    /// Forty days of errors with a deviation of 0.5 K, weather that all stations share, and what is added to them.
    /// </summary>
    private static StationFault[] Faults(int stations, Func<int, int, double> added)
    {
        var random = new Random(3);
        float[] places = [.. Enumerable.Range(0, stations).Select(station => 50 + 0.3f * station)];
        var domain = new Domain
        {
            Latitudes = places,
            Longitudes = places,
            Elevations = places,
            Orography = places,
            Areas = places,
            StationIds = [.. Enumerable.Range(0, stations).Select(station => $"{station}")],
        };
        List<DailyErrors> days = [];
        for (int day = 0; day < 40; day++)
        {
            double shared = Normal.Sample(random, 0, 0.5);
            float[] errors =
            [
                .. places.Select((_, station) => (float)(Normal.Sample(random, shared, 0.5) + added(day, station))),
            ];
            days.Add(new(Site.Day(day), [.. errors.Select(error => 280 + error)], errors));
        }

        return StationWatch.Faults(Temperature, domain, days, []);
    }
}
