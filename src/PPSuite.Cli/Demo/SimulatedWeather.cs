using MathNet.Numerics.Distributions;

namespace PPSuite.Cli;

/// <summary>A made-up temperature, and an ensemble of it that is too warm at night and too sure of itself.</summary>
internal sealed class SimulatedWeather
{
    public const int Members = 11;

    public static readonly TimeSpan[] Leads = [.. Enumerable.Range(1, 4).Select(step => TimeSpan.FromHours(6 * step))];

    private readonly Random _random = new(1);

    public SimulatedWeather() => Stations = [.. Enumerable.Range(0, 16).Select(i => new Station($"ZZ{(char)('A' + i / 4)}{(char)('A' + i % 4)}",
        Math.Round(47.5 + 1.6 * (i / 4) + _random.NextDouble(), 2), Math.Round(5.5 + 2.4 * (i % 4) + _random.NextDouble(), 2), _random.Next(600)))];

    public RectangularGrid Grid { get; } = new(new LatitudeLongitude(), Axis.Even(4, 0.5, 24, isLongitude: true), Axis.Even(54.5, -0.5, 16, isLongitude: false));

    public IReadOnlyList<Station> Stations { get; }

    /// <summary>The members on (member, point), and what really happened, as a function of position.</summary>
    public (float[] Members, Func<Position, double> Truth) Next(DateTime valid, TimeSpan lead)
    {
        (Func<Position, double> anomaly, Func<Position, double> surprise) = (Waves(), Waves());
        double night = (1 + Math.Cos(2 * Math.PI * (valid.Hour - 3) / 24)) / 2, spread = (0.9 + lead.TotalHours / 48) * Math.Exp(0.3 * Noise());
        double Expected(Position at) => 283 - 0.6 * (at.Latitude - 50) - 6 * night + 3 * anomaly(at);
        double Bias(Position at) => 0.6 + 1.6 * night + 0.7 * Math.Sin(at.Longitude) + 0.4 * Math.Abs(anomaly(at));
        float[] members = [.. Enumerable.Range(0, Members).Select(_ => Waves()).SelectMany(wobble => Enumerable.Range(0, Grid.Count).Select(point => Grid[point])
            .Select(at => (float)(Expected(at) + Bias(at) + 0.5 * spread * wobble(at))))];
        return (members, at => Expected(at) + spread * surprise(at));
    }

    public string Metar(Station station, DateTime time, double kelvin)
    {
        double celsius = kelvin - 273.15 + 0.002 * (300 - station.Elevation) + 0.2 * Noise();
        static string Whole(double value) => $"{(value <= -0.5 ? "M" : "")}{Math.Abs(Math.Round(value, MidpointRounding.AwayFromZero)):00}";
        return $"{time:yyyy/MM/dd HH:mm}\n{station.Id} {time:ddHHmm}Z AUTO {10 * _random.Next(1, 36):000}{_random.Next(2, 15):00}KT 9999 FEW040 {Whole(celsius)}/{Whole(celsius - 3)} Q{_random.Next(1005, 1025)}"
            + $" RMK T{(celsius < 0 ? 1 : 0)}{Math.Abs(celsius) * 10:000}\n\n";
    }

    private double Noise() => Normal.Sample(_random, 0, 1);

    /// <summary>A smooth random field with unit variance.</summary>
    private Func<Position, double> Waves()
    {
        (double North, double East, double Phase)[] waves = [.. Enumerable.Range(0, 6).Select(_ => (0.5 * Noise(), 0.35 * Noise(), 2 * Math.PI * _random.NextDouble()))];
        return at => waves.Sum(wave => Math.Cos(wave.North * at.Latitude + wave.East * at.Longitude + wave.Phase)) / Math.Sqrt(3);
    }
}
