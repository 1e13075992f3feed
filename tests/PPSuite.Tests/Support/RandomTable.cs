using System.Globalization;
using System.Text;

namespace PPSuite.Tests;

/// <summary>A few reports of temperature and rain, written in a dialect that is drawn at random.</summary>
internal sealed class RandomTable
{
    private readonly Random _random;
    private readonly char _separator;

    public RandomTable(Random random)
    {
        _random = random;
        _separator = Pick(',', ';', '\t', '|');
        bool hasComma = _separator != ',' && Pick(true, false);
        string gap = Pick("", "NA", "-999", "---", "-7777");
        (string[] timeHeaders, Func<DateTime, string[]> timeCells) = Spelling();
        List<string> lines = [.. Notes(gap), .. Header(timeHeaders)];
        var clean = new StringBuilder("station,time,t2m [K],tp1 [mm]\n");
        foreach (string station in new[] { "A", "B" })
        {
            for (int hour = 0; hour < 4; hour++)
            {
                DateTime time = new DateTime(2031, 5, 19, 22, 0, 0).AddHours(hour);
                double celsius = random.Next(-300, 300) / 10.0;
                double? rain = random.Next(4) == 0 ? null : random.Next(50) / 10.0;
                string Number(double value) => $"{value:0.0}".Replace('.', hasComma ? ',' : '.');
                lines.Add(
                    Line([station, .. timeCells(time), Number(celsius), rain is { } amount ? Number(amount) : gap])
                );
                clean.Append(
                    CultureInfo.InvariantCulture,
                    $"{station},{time:yyyy-MM-dd'T'HH:mm}Z,{celsius + 273.15:0.##},{rain}\n"
                );
            }
        }

        lines.AddRange(
            Pick<string[]>(
                [],
                ["", "Made by the roof station"],
                [Line(["Total", .. timeHeaders.Select(_ => ""), "", "99"])]
            )
        );
        string end = Pick("\n", "\r\n");
        Text = string.Join(end, lines) + Pick(end, "");
        Clean = clean.ToString();
    }

    public string Text { get; }

    /// <summary>What <c>observations</c> must make of it.</summary>
    public string Clean { get; }

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    private string Line(string[] cells) =>
        string.Join(_separator, _random.Next(4) == 0 ? cells.Select(cell => $"\"{cell}\"") : cells);

    private string[] Notes(string gap) =>
        [
            .. Pick<string[]>(
                [],
                ["Hourly reports", ""],
                ["# Columns: station, time, temp and rain"],
                [Line(["# time", "when it was read"])]
            ),
            .. gap == "-7777" ? ["# Missing values are -7777"] : Array.Empty<string>(),
        ];

    private string[] Header(string[] times)
    {
        string[] blanks = [.. times.Select(_ => "")];
        string names = Line(["station", .. times, "temp", "tp1"]);
        string units = Line(["", .. blanks, "degC", "mm"]);
        return Pick<string[]>(
            [Line(["station", .. times, "temp (degC)", "tp1 [mm]"])],
            [names, units],
            [names, units, Line(["", .. blanks, "Smp", "Tot"])],
            [names, Line(["", .. blanks, "2 m", "1 m"]), units],
            [units, names]
        );
    }

    private (string[] Headers, Func<DateTime, string[]> Cells) Spelling() =>
        Pick<(string[], Func<DateTime, string[]>)>(
            (["time"], time => [$"{time:yyyy-MM-dd'T'HH:mm}Z"]),
            (["time"], time => [$"{time.AddHours(2):yyyy-MM-dd HH:mm:ss}+02:00"]),
            (["time (UTC+1)"], time => [$"{time.AddHours(1):dd.MM.yyyy HH:mm}"]),
            (["timestamp"], time => [$"{(time - DateTime.UnixEpoch).TotalSeconds}"]),
            (["timestamp"], time => [$"{time:yyyyMMddHH}"]),
            (["date", "hour UTC"], time => [$"{time:MM/dd/yyyy}", $"{time:HHmm}"]),
            (["date", "clock", "zone"], time => [$"{time.AddHours(9):yyyy-MM-dd}", $"{time.AddHours(9):HH:mm}", "JST"]),
            (["YYYY", "MM", "DD", "hh"], time => [$"{time.Year}", $"{time:MM}", $"{time:dd}", $"{time.Hour}"])
        );
}
