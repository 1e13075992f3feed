using System.Globalization;
using System.Text;
using MathNet.Numerics.Distributions;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Cli.Demo;

/// <summary>
/// The whole weather at some made-up airports in a valley, which turns the wind. The forecast misses that, is too warm
/// and too clear, and is too sure of itself.
/// </summary>
internal sealed class SimulatedAirports(int members)
{
    public const double ValleyTurn = 40;
    public const int Stations = 6;
    public const string Variables = "t2m,d2m,si10,fg10,wdir10,tcc,vis";

    private const string Headers =
        "t2m [degC],d2m [degC],si10 [m s-1],fg10 [m s-1],wdir10 [degree],tcc [1],vis [m],tp6 [mm]";
    private const double VisibilityCap = 9999;
    private const double MemberSpread = 0.6;

    private readonly Random _random = new(1);

    /// <summary>Writes airports.csv, forecasts.csv and observations.csv.</summary>
    public void Write(string folder, IEnumerable<DateTime> cycles)
    {
        var forecasts = new StringBuilder($"station,reference_time,lead_hours,member,{Headers}\n");
        var observations = new StringBuilder($"station,time,{Headers}\n");
        foreach (DateTime cycle in cycles)
        {
            for (int station = 0; station < Stations; station++)
            {
                AddCycle(cycle, $"ZY{station}", forecasts, observations);
            }
        }

        IEnumerable<string> places = Enumerable
            .Range(0, Stations)
            .Select(station => $"ZY{station},{46 + station},{6 + station}\n");
        AtomicFile.WriteText(Path.Join(folder, "airports.csv"), "station,latitude,longitude\n" + string.Concat(places));
        AtomicFile.WriteText(Path.Join(folder, "forecasts.csv"), forecasts.ToString());
        AtomicFile.WriteText(Path.Join(folder, "observations.csv"), observations.ToString());
    }

    private static string Cells(Air air, bool isReal)
    {
        double temperature = 3 + 2 * air.Warmth - 0.8 * air.Damp + (isReal ? 0 : 1.5);
        double dewPoint = temperature - Math.Max(2.5 - air.Damp, 0);
        double speed = double.Hypot(2 + 1.5 * air.Eastward, 1.5 * air.Northward);
        double gust = 1.25 * speed + 0.4 * Math.Abs(air.Warmth);
        double direction =
            (Winds.Direction((float)(2 + 1.5 * air.Eastward), (float)(1.5 * air.Northward)) + (isReal ? ValleyTurn : 0))
            % 360;
        double cloud = Math.Clamp(0.25 * air.Damp + (isReal ? 0.8 : 0.6), 0, 1);
        double visibility = Math.Min(Math.Exp((isReal ? 9 : 9.6) - 0.8 * air.Damp), isReal ? VisibilityCap : 60_000);
        double rain = Math.Pow(Math.Max(air.Damp - (isReal ? 0.5 : 0), 0), 2);
        return $"{temperature:0.00},{dewPoint:0.00},{speed:0.00},{gust:0.00},{direction:0},{cloud:0.00},{visibility:0},{rain:0.00}";
    }

    private void AddCycle(DateTime cycle, string station, StringBuilder forecasts, StringBuilder observations)
    {
        foreach (TimeSpan lead in SimulatedWeather.Leads)
        {
            Air expected = Around(new(0, 0, 0, 0), spread: 2);
            observations.Append(
                CultureInfo.InvariantCulture,
                $"{station},{Text.Time(cycle + lead)},{Cells(Around(expected, spread: 1), isReal: true)}\n"
            );
            for (int member = 0; member < members; member++)
            {
                forecasts.Append(
                    CultureInfo.InvariantCulture,
                    $"{station},{Text.Time(cycle)},{Text.Hours(lead)},{member},{Cells(Around(expected, MemberSpread), isReal: false)}\n"
                );
            }
        }
    }

    private Air Around(Air centre, double spread)
    {
        double Near(double value) => Normal.Sample(_random, value, 0.7 * spread);
        return new(Near(centre.Warmth), Near(centre.Damp), Near(centre.Eastward), Near(centre.Northward));
    }

    /// <summary>What all the variables follow from, in no unit.</summary>
    private sealed record Air(double Warmth, double Damp, double Eastward, double Northward);
}
