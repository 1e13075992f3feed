using System.Diagnostics;
using PPSuite.Formats.Geometries;
using PPSuite.Operations.State;

namespace PPSuite.Benchmarks;

/// <summary>One forecast of 100 stations, 48 leads and 51 members through the library, from arrays to arrays.</summary>
internal sealed class LibraryCall(Bench bench)
{
    private const int Members = 51;
    private const int Days = 60;
    private const int Calls = 200;

    private static readonly TimeSpan[] Leads = [.. Enumerable.Range(1, 48).Select(hours => TimeSpan.FromHours(hours))];
    private static readonly Location[] Stations =
    [
        .. Enumerable
            .Range(0, 100)
            .Select(number => new Location($"S{number}", 48 + number / 10 * 0.5, 5 + number % 10)),
    ];

    public void Run()
    {
        if (!bench.Wants("library"))
        {
            return;
        }

        DateTime[] cycles = [.. Enumerable.Range(-Days, Days + 1).Select(day => SimulatedService.Today.AddDays(day))];
        (string Id, DateTime Time, double Value)[] reports =
        [
            .. from hour in Enumerable.Range(0, 24 * (Days + 1))
            from station in Stations.Index()
            let time = cycles[0].AddHours(hour)
            select (station.Item.Id, time, Truth(time, station.Index)),
        ];
        Model
            .Train(
                ForecastData.FromArrays("t2m", "degC", cycles[..^1], Leads, Stations, Simulate(cycles[..^1])),
                ObservationData.FromArrays(
                    "t2m",
                    "degC",
                    [.. reports.Select(each => each.Id)],
                    [.. reports.Select(each => each.Time)],
                    [.. reports.Select(each => each.Value)]
                ),
                new("t2m") { Method = "emos" }
            )
            .Save(bench.At("library.ppm"));

        Model model = Model.Load(bench.At("library.ppm"));
        float[,,,] today = Simulate(cycles[^1..]);
        double Milliseconds(int _)
        {
            long began = Stopwatch.GetTimestamp();
            ForecastData raw = ForecastData.FromArrays("t2m", "degC", cycles[^1..], Leads, Stations, today);
            model.Forecast(raw, new() { Percentiles = [10, 50, 90] })["t2m"].Percentile(50);
            return Stopwatch.GetElapsedTime(began).TotalMilliseconds;
        }

        double[] times = [.. Enumerable.Range(0, Calls).Select(Milliseconds)];
        Console.WriteLine(
            $"\nA forecast through the library takes {times[0]:0} ms at first and {times[1]:0.0} ms the second time. "
                + $"The median of {Calls} is {times.Order().ElementAt(Calls / 2):0.0} ms."
        );
    }

    private static double Truth(DateTime time, int station) =>
        8 + 4 * Math.Sin(time.Hour / 3.8) + 3 * Math.Sin(time.DayOfYear + station / 30.0);

    private static float[,,,] Simulate(DateTime[] cycles)
    {
        var random = new Random(cycles.Length);
        var values = new float[cycles.Length, Leads.Length, Members, Stations.Length];
        for (int at = 0; at < cycles.Length * Leads.Length * Stations.Length; at++)
        {
            (int time, int station) = Math.DivRem(at, Stations.Length);
            (int cycle, int lead) = Math.DivRem(time, Leads.Length);
            double mean = Truth(cycles[cycle] + Leads[lead], station) + 3 * random.NextDouble();
            for (int member = 0; member < Members; member++)
            {
                values[cycle, lead, member, station] = (float)(mean + random.NextDouble());
            }
        }

        return values;
    }
}
