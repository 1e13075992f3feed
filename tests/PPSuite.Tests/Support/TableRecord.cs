using System.Text;
using MathNet.Numerics.Distributions;
using PPSuite.Formats.Files;

namespace PPSuite.Tests;

/// <summary>
/// A test on simulated tables of one variable: f.csv, o.csv and s.csv, with a cycle a day from the start of 2022.
/// </summary>
public class TableRecord : Workspace
{
    private readonly Random _random = new(1);

    public string Column { get; set; } = "t2m [K]";

    public int Stations { get; set; } = 4;

    public int[] Leads { get; set; } = [6, 12];

    private string Variable => Column.Split(' ')[0];

    public static string Day(int day) => Text.Time(new DateTime(2022, 1, 1).AddDays(day));

    public double Noise(double deviation = 1) => Normal.Sample(_random, 0, deviation);

    /// <summary>
    /// <paramref name="draw"/> is given the day, and gives the members and the observation of one case.
    /// </summary>
    /// <returns>The observations on (day, lead, station).</returns>
    public double[] Simulate(int days, Func<int, (double[] Members, double Observed)> draw)
    {
        var forecasts = new StringBuilder($"station,reference_time,lead_hours,member,{Column}\n");
        var reports = new StringBuilder($"station,time,{Column}\n");
        List<double> observations = [];
        foreach ((int day, int lead, int station) in Cases(0, days))
        {
            (double[] members, double observed) = draw(day);
            forecasts.Append(RowsOf(day, lead, station, members));
            string report =
                $"S{station},{Text.Time(new DateTime(2022, 1, 1).AddDays(day).AddHours(lead))},{observed:0.0000}\n";
            reports.Append(report);
            observations.Add(observed);
        }

        Write("f.csv", forecasts.ToString());
        Write("o.csv", reports.ToString());
        Write(
            "s.csv",
            "station,lat,lon\n"
                + string.Concat(
                    Enumerable
                        .Range(0, Stations)
                        .Select(station => $"S{station},{45 + 1.5 * (station % 6)},{2 * (station / 6)}\n")
                )
        );
        return [.. observations];
    }

    /// <summary>Writes new.csv, with a day for each ensemble, which is the same at all stations and leads.</summary>
    public void WriteLater(int firstDay, params double[][] ensembles) =>
        Write(
            "new.csv",
            $"station,reference_time,lead_hours,member,{Column}\n"
                + string.Concat(
                    Cases(firstDay, ensembles.Length)
                        .Select(each => RowsOf(each.Day, each.Lead, each.Station, ensembles[each.Day - firstDay]))
                )
        );

    public Outcome Train(string method, int days, string model = "m.ppm") =>
        Run(
            $"train --method {method} --variable {Variable} --forecasts ./f.csv --observations ./o.csv "
                + $"--stations ./s.csv --to {Day(days - 1)} --out ./{model}"
        );

    /// <summary>The product's values for each case, on (day, lead, station).</summary>
    public double[][] Apply(string options, string forecasts = "f.csv")
    {
        Run($"apply --model ./m.ppm --forecasts ./{forecasts} {options} --out ./p.csv");
        return
        [
            .. Rows("p.csv")
                .GroupBy(row => (row[0], row[1], row[2]))
                .Select(rows => rows.Select(row => double.Parse(row[^1])).ToArray()),
        ];
    }

    private static string RowsOf(int day, int lead, int station, double[] members) =>
        string.Concat(members.Select((value, member) => $"S{station},{Day(day)},{lead},{member},{value:0.0000}\n"));

    private IEnumerable<(int Day, int Lead, int Station)> Cases(int firstDay, int days) =>
        from day in Enumerable.Range(firstDay, days)
        from lead in Leads
        from station in Enumerable.Range(0, Stations)
        select (day, lead, station);
}
