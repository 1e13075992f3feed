using System.Text;
using MathNet.Numerics.Distributions;
using PPSuite.Formats.Geometries;

namespace PPSuite.Cli.Demo;

/// <summary>A made-up temperature, and an ensemble of it that is too warm at night and too sure of itself.</summary>
internal sealed class SimulatedWeather
{
    public const int Members = 11;

    public static readonly TimeSpan[] Leads = [.. Enumerable.Range(1, 4).Select(step => TimeSpan.FromHours(6 * step))];

    private const int StationsAcross = 4;
    private const int WavesInField = 6;
    private const int MinutesBeforeHour = 10;

    private readonly Random _random = new(1);

    public SimulatedWeather()
    {
        var stations = new Station[StationsAcross * StationsAcross];
        for (int i = 0; i < stations.Length; i++)
        {
            (int row, int column) = Math.DivRem(i, StationsAcross);
            double latitude = Math.Round(47.5 + 1.6 * row + _random.NextDouble(), 2);
            double longitude = Math.Round(5.5 + 2.4 * column + _random.NextDouble(), 2);
            stations[i] = new(
                $"ZZ{(char)('A' + row)}{(char)('A' + column)}",
                latitude,
                longitude,
                Elevation: _random.Next(600)
            );
        }

        Stations = stations;
    }

    public RectangularGrid Grid { get; } =
        new(
            new LatitudeLongitude(),
            Axis.Even(4, 0.5, 24, isLongitude: true),
            Axis.Even(54.5, -0.5, 16, isLongitude: false)
        );

    public IReadOnlyList<Station> Stations { get; }

    /// <summary>The members on (member, point), and what really happened, as a function of position.</summary>
    public (float[] Members, Func<Position, double> Truth) Next(DateTime valid, TimeSpan lead)
    {
        Func<Position, double> anomaly = Waves();
        Func<Position, double> surprise = Waves();
        double night = (1 + Math.Cos(2 * Math.PI * (valid.Hour - 3) / 24)) / 2;
        double spread = (0.9 + lead.TotalHours / 48) * Math.Exp(0.3 * Noise());
        double Expected(Position at) => 283 - 0.6 * (at.Latitude - 50) - 6 * night + 3 * anomaly(at);
        double Bias(Position at) => 0.6 + 1.6 * night + 0.7 * Math.Sin(at.Longitude) + 0.4 * Math.Abs(anomaly(at));
        List<float> members = [];
        for (int member = 0; member < Members; member++)
        {
            Func<Position, double> wobble = Waves();
            members.AddRange(OnGrid(at => Expected(at) + Bias(at) + 0.5 * spread * wobble(at)));
        }

        return ([.. members], at => Expected(at) + spread * surprise(at));
    }

    public float[] OnGrid(Func<Position, double> field) =>
        [.. Enumerable.Range(0, Grid.Count).Select(point => (float)field(Grid[point]))];

    public string StationList()
    {
        IEnumerable<string> rows = Stations.Select(each =>
            $"{each.Id},{each.Latitude},{each.Longitude},{each.Elevation}\n"
        );
        return "station,latitude,longitude,elevation\n" + string.Concat(rows);
    }

    /// <summary>Each station's routine report for an hour.</summary>
    public string Metars(DateTime valid, Func<Position, double> truth)
    {
        var reports = new StringBuilder();
        foreach (Station station in Stations)
        {
            reports.Append(Metar(station, valid.AddMinutes(-MinutesBeforeHour), truth(station.Position)));
        }

        return reports.ToString();
    }

    private static string WholeDegrees(double celsius) =>
        $"{(celsius <= -0.5 ? "M" : "")}{Math.Abs(Math.Round(celsius, MidpointRounding.AwayFromZero)):00}";

    private string Metar(Station station, DateTime time, double kelvin)
    {
        double celsius = kelvin - 273.15 + 0.002 * (300 - station.Elevation) + 0.2 * Noise();
        string wind = $"{10 * _random.Next(1, 36):000}{_random.Next(2, 15):00}KT";
        string temperatures = $"{WholeDegrees(celsius)}/{WholeDegrees(celsius - 3)}";
        string pressure = $"Q{_random.Next(1005, 1025)}";
        string tenths = $"T{(celsius < 0 ? 1 : 0)}{Math.Abs(celsius) * 10:000}";
        return $"{time:yyyy/MM/dd HH:mm}\n{station.Id} {time:ddHHmm}Z AUTO {wind} 9999 FEW040 {temperatures} "
            + $"{pressure} RMK {tenths}\n\n";
    }

    private double Noise() => Normal.Sample(_random, 0, 1);

    /// <summary>A smooth random field with unit variance.</summary>
    private Func<Position, double> Waves()
    {
        (double North, double East, double Phase)[] waves =
        [
            .. Enumerable
                .Range(0, WavesInField)
                .Select(_ => (0.5 * Noise(), 0.35 * Noise(), 2 * Math.PI * _random.NextDouble())),
        ];
        return at =>
            waves.Sum(wave => Math.Cos(wave.North * at.Latitude + wave.East * at.Longitude + wave.Phase))
            / Math.Sqrt(WavesInField / 2.0);
    }
}
