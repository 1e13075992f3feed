using System.Globalization;
using System.Text;
using System.Text.Json;
using MathNet.Numerics.Distributions;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Cli.Demo;

/// <summary>
/// Made-up winter weather in four made-up regions: hourly METARs with present weather, and two ensembles in steps of
/// six hours. Both are too warm, and so forecast rain where it snows.
/// </summary>
internal sealed class SimulatedWinter
{
    public const int Days = 30;

    private const int Members = 5;
    private const int HoursInStep = 6;
    private const int HoursInCycle = 24;
    private const int StationsInRegion = 2;

    /// <summary>Each is two degrees wide and one high, from its south-western corner.</summary>
    private static readonly (string Name, double South, double West)[] Regions =
    [
        ("North Hills", 50, 8),
        ("North Plain", 50, 10),
        ("South Hills", 49, 8),
        ("South Plain", 49, 10),
    ];

    private static readonly (string Name, double Bias)[] Sources = [("local", 1), ("global", 2)];

    private readonly Random _random = new(1);

    private readonly Station[] _stations =
    [
        .. Regions.SelectMany(
            (region, index) =>
                Enumerable
                    .Range(0, StationsInRegion)
                    .Select(place => new Station(
                        $"ZX{(char)('A' + index)}{(char)('A' + place)}",
                        region.South + 0.5,
                        region.West + 0.5 + place,
                        region.West < 10 ? 600 : 100
                    ))
        ),
    ];

    /// <summary>Writes the stations, the regions, and a file a day for each source and for the METARs.</summary>
    public void Write(string folder, DateTime last)
    {
        IEnumerable<string> rows = _stations.Select(each =>
            $"{each.Id},{each.Latitude},{each.Longitude},{each.Elevation}\n"
        );
        AtomicFile.WriteText(
            Path.Join(folder, "stations.csv"),
            "station,latitude,longitude,elevation\n" + string.Concat(rows)
        );
        AtomicFile.WriteText(Path.Join(folder, "regions.geojson"), RegionsAsGeoJson());
        for (int daysBefore = Days; daysBefore >= 0; daysBefore--)
        {
            DateTime cycle = last.AddDays(-daysBefore);

            // The last two days have a front with snow, so that there is something to warn of.
            Day expected =
                daysBefore <= 1
                    ? new(Warmth: 0, Wetness: 1.2, FrontHour: 12)
                    : new(1 + 3 * Noise(), 0.8 * Noise(), 24 * _random.NextDouble());
            AtomicFile.WriteText(
                Path.Join(folder, "metar", $"{cycle:yyyyMMdd}.txt"),
                Metars(cycle, Around(expected, spread: 1))
            );
            foreach ((string source, double bias) in Sources)
            {
                Day own = Around(expected with { Warmth = expected.Warmth + bias }, spread: 0.5);
                AtomicFile.WriteText(Path.Join(folder, source, $"{cycle:yyyyMMddHH}.csv"), Ensemble(cycle, own));
            }
        }
    }

    private static string RegionsAsGeoJson()
    {
        static string Feature((string Name, double South, double West) region)
        {
            (string name, double south, double west) = region;
            double[][] ring =
            [
                [west, south],
                [west + 2, south],
                [west + 2, south + 1],
                [west, south + 1],
                [west, south],
            ];
            return $$"""
                { "type": "Feature", "properties": { "name": "{{name}}" },
                  "geometry": { "type": "Polygon", "coordinates": [{{JsonSerializer.Serialize(ring)}}] } }
                """;
        }

        string features = string.Join(",\n", Regions.Select(Feature));
        return $"{{ \"type\": \"FeatureCollection\", \"features\": [\n{features}\n] }}\n";
    }

    private static string PresentWeather(double wetBulb) =>
        wetBulb switch
        {
            < 0.3 => "SN",
            < 1.2 => "RASN",
            _ => "RA",
        };

    private static string Whole(double celsius) =>
        $"{(celsius <= -0.5 ? "M" : "")}{Math.Abs(Math.Round(celsius, MidpointRounding.AwayFromZero)):00}";

    private static string Tenths(double celsius) => $"{(celsius < 0 ? 1 : 0)}{Math.Abs(celsius) * 10:000}";

    private double Noise() => Normal.Sample(_random, 0, 1);

    private Day Around(Day day, double spread) =>
        new(
            day.Warmth + 0.7 * spread * Noise(),
            day.Wetness + 0.2 * spread * Noise(),
            day.FrontHour + spread * Noise()
        );

    private string Metars(DateTime cycle, Day day)
    {
        const double MillimetresInHundredthInch = 0.254;
        var reports = new StringBuilder();
        foreach (Station station in _stations)
        {
            for (int hour = 1; hour <= HoursInCycle; hour++)
            {
                DateTime time = cycle.AddHours(hour).AddMinutes(-7);
                double air = day.Air(station, hour) + 0.3 * Noise();
                double dewPoint = air - day.Dryness(station, hour);
                double hundredths = Math.Round(
                    day.Rain(station, hour) * Math.Exp(0.3 * Noise()) / MillimetresInHundredthInch
                );
                string weather = hundredths > 0 ? PresentWeather(0.6 * air + 0.4 * dewPoint + 0.3 * Noise()) + " " : "";
                string amount = hundredths > 0 ? $"P{hundredths:0000} " : "";
                reports.Append(
                    CultureInfo.InvariantCulture,
                    $"{time:yyyy/MM/dd HH:mm}\n{station.Id} {time:ddHHmm}Z 27008KT 9999 {weather}OVC020 "
                        + $"{Whole(air)}/{Whole(dewPoint)} Q1010 RMK AO2 {amount}T{Tenths(air)}{Tenths(dewPoint)}\n\n"
                );
            }
        }

        return reports.ToString();
    }

    private string Ensemble(DateTime cycle, Day centre)
    {
        var rows = new StringBuilder("station,reference_time,lead_hours,member,t2m [degC],d2m [degC],tp6 [mm]\n");
        for (int member = 0; member < Members; member++)
        {
            Day day = Around(centre, spread: 0.5);
            foreach (Station station in _stations)
            {
                for (int lead = HoursInStep; lead <= HoursInCycle; lead += HoursInStep)
                {
                    double air = day.Air(station, lead);
                    double rain = Enumerable
                        .Range(lead - HoursInStep + 1, HoursInStep)
                        .Sum(hour => day.Rain(station, hour));
                    rows.Append(
                        CultureInfo.InvariantCulture,
                        $"{station.Id},{Text.Time(cycle)},{lead},{member},"
                            + $"{air:0.00},{air - day.Dryness(station, lead):0.00},{rain:0.00}\n"
                    );
                }
            }
        }

        return rows.ToString();
    }

    /// <summary>A day's weather. A front crosses it from the west, at the hour that it reaches the middle.</summary>
    private sealed record Day(double Warmth, double Wetness, double FrontHour)
    {
        public double Air(Station station, int hour) =>
            Warmth + 1.5 - 0.004 * station.Elevation - (station.Latitude - 50) - 1.5 * double.CosPi((hour - 3) / 12.0);

        public double Rain(Station station, int hour)
        {
            double hoursFromFront = hour - FrontHour - (station.Longitude - 10);
            return Math.Max(Wetness + 1 - Math.Pow(hoursFromFront / 5, 2), 0);
        }

        /// <summary>How far the dew point is below the air.</summary>
        public double Dryness(Station station, int hour) => 0.5 + 2 * Math.Exp(-Rain(station, hour));
    }
}
