using System.Text;
using PPSuite.Cli.Terminal;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Cli.Demo;

/// <summary>
/// Writes the demo's simulated input: a GRIB2 ensemble, analyses, METARs, a station list and a suite.
/// </summary>
internal static class DemoFiles
{
    public const int Days = 100;
    private const string Marker = "SIMULATED.txt";
    private static readonly string[] SimulatedFolders = ["incoming", "spare", "metar", "products", "state", "winter"];

    /// <summary>The last cycle is put aside in spare/, for the user to hand to the daemon.</summary>
    public static void Write(string folder, DateTime last)
    {
        Clear(folder);
        var weather = new SimulatedWeather();
        AtomicFile.WriteText(
            Path.Join(folder, Marker),
            "`ppsuite demo` made this folder. All weather in it is simulated, and the stations do not exist.\n"
        );
        AtomicFile.WriteText(Path.Join(folder, "stations.csv"), weather.StationList());

        DateTime[] cycles = [.. Enumerable.Range(0, Days + 1).Select(day => last.AddDays(day - Days))];
        DateTime[] validTimes = [.. cycles.SelectMany(cycle => SimulatedWeather.Leads.Select(lead => cycle + lead))];
        using ProductFile analyses = Open(
            Path.Join(folder, "analyses.nc"),
            weather,
            validTimes,
            [TimeSpan.Zero],
            members: 1
        );
        foreach ((int day, DateTime cycle) in cycles.Index())
        {
            WriteDay(folder, weather, day, cycle, analyses);
        }

        analyses.Writer.Finish();
        analyses.Commit();
        new SimulatedAirports(SimulatedWeather.Members).Write(Path.Join(folder, "airports"), cycles[..Days]);
        new SimulatedWinter().Write(Path.Join(folder, "winter"), last);
        AtomicFile.WriteText(Path.Join(folder, "suite.yaml"), Templates.Read("demo-suite.yaml"));
    }

    private static void WriteDay(string folder, SimulatedWeather weather, int day, DateTime cycle, ProductFile analyses)
    {
        string path = Path.Join(folder, day == Days ? "spare" : "incoming", $"{cycle:yyyyMMddHH}", "t2m.grib2");
        using ProductFile forecast = Open(path, weather, [cycle], SimulatedWeather.Leads, SimulatedWeather.Members);
        var reports = new StringBuilder();
        foreach ((int index, TimeSpan lead) in SimulatedWeather.Leads.Index())
        {
            (float[] members, Func<Position, double> truth) = weather.Next(cycle + lead, lead);
            forecast.Writer.Write(0, index, [members]);
            analyses.Writer.Write(day * SimulatedWeather.Leads.Length + index, 0, [weather.OnGrid(truth)]);
            reports.Append(weather.Metars(cycle + lead, truth));
        }

        forecast.Writer.Finish();
        forecast.Commit();
        AtomicFile.WriteText(Path.Join(folder, "metar", $"{cycle:yyyyMMdd}", "reports.txt"), reports.ToString());
    }

    /// <summary>
    /// An earlier demo's simulated input goes, because its dates would mix with the new ones. Anyone else's folder is
    /// refused.
    /// </summary>
    private static void Clear(string folder)
    {
        bool isSomeoneElses =
            Directory.Exists(folder)
            && Directory.EnumerateFileSystemEntries(folder).Any()
            && !File.Exists(Path.Join(folder, Marker));
        if (isSomeoneElses)
        {
            throw new InputException($"{folder} has files that are not a demo's. Name a new or empty folder.");
        }

        foreach (string made in SimulatedFolders.Select(name => Path.Join(folder, name)).Where(Directory.Exists))
        {
            Directory.Delete(made, recursive: true);
        }
    }

    public static ProductFile Open(
        string path,
        SimulatedWeather weather,
        DateTime[] cycles,
        TimeSpan[] leads,
        int members
    ) =>
        new(
            path,
            new()
            {
                Name = "t2m",
                Units = "K",
                Type = new("t2m", "", Level.AtHeight(2), Statistic.Instant, "K", VariableTable.BuiltIn["t2m"]),
                Geometry = weather.Grid,
                Cycles = cycles,
                Leads = leads,
                Windows = new TimeSpan?[leads.Length],
                Parts = [new(Role.Member, [.. Enumerable.Range(0, members).Select(member => (double)member)])],
                Attributes = [("comment", "Simulated")],
            }
        );
}
