using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

/// <summary>A suite of one pipeline in the <see cref="SmallCountry"/>. Its jobs run in this process.</summary>
public class SmallService : SmallCountry, IDisposable
{
    public const string Logged = "[sh, -c, 'test ! -e down && echo \"$PPSUITE_CYCLE\" >>sent.txt']";

    private readonly OrderedDictionary<string, string> _keys = new()
    {
        ["cycles"] = "\"00:00\"",
        ["stations"] = "stations.csv",
        ["observations"] = "{ path: obs.csv }",
        ["method"] = "emos",
        ["fallback"] = "[raw]",
        ["deadline"] = "6h",
        ["products"] = "[{ path: \"out/{cycle:MMdd}.nc\", percentiles: [10, 50, 90] }]",
    };

    public SmallService() =>
        JobProcess.StandIn = order =>
            order.Kind == JobKind.Command ? null : JobHost.Work(order, WarningsOnly.Silent, Time);

    public static SimulatedSource Usual { get; } = new("model") { LeadHours = [6, 12, 18, 24] };

    public string[] Sent => File.Exists(At("sent.txt")) ? File.ReadAllLines(At("sent.txt")) : [];

    public Dictionary<string, string> Alerts =>
        Status["alerts"].AsArray().ToDictionary(alert => (string)alert["id"], alert => (string)alert["text"]);

    public static string Out(int day, string ending = ".nc") => $"out/{Day(day):MMdd}{ending}";

    public static string SourceKeys(SimulatedSource source, string more = "") =>
        $"{{ path: \"{source.Name}/{{cycle:yyyyMMddHH}}.nc\", members: {source.Members}, settle: 0s, "
        + $"leads: [{string.Join(", ", source.LeadHours.Select(hours => $"{hours}h"))}]{more} }}";

    public void Set(string key, string value)
    {
        _keys[key] = value;
        Write(
            "suite.yaml",
            "listen: off\npipelines:\n  p:\n" + string.Concat(_keys.Select(each => $"    {each.Key}: {each.Value}\n"))
        );
    }

    public void Use(params SimulatedSource[] sources)
    {
        string Named(SimulatedSource source) =>
            $"{source.Name}: {SourceKeys(source, $", cycles: [{string.Join(", ", source.CycleHours)}]")}";

        Set("variable", $"[{string.Join(", ", sources[0].Variables)}]");
        Set(
            sources.Length == 1 ? "forecasts" : "sources",
            sources.Length == 1 ? SourceKeys(sources[0]) : $"{{ {string.Join(", ", sources.Select(Named))} }}"
        );
    }

    /// <summary>
    /// Leaves the forecasts of some days, the reports of ten more, and a model in force that has not seen the last
    /// three.
    /// </summary>
    public void Start(int days, params SimulatedSource[] sources)
    {
        Use(sources);
        Array.ForEach(sources, source => WriteForecasts(source, 0, days));
        WriteReports(days + 10);
        Train(
            sources.Length > 1 ? Given(sources) : $"--forecasts ./{sources[0].Name}",
            days - 4,
            string.Join(',', sources[0].Variables)
        );
        SetClock(days - 1);
        Run($"models promote ./m.ppm {Config}");
    }

    /// <summary>Runs a cycle just after its deadline.</summary>
    public Outcome RunCycle(int day)
    {
        SetClock(day + 0.3);
        return Run($"run {Config} --cycle {Cycle(day)}");
    }

    public void Live(int first, int days, params SimulatedSource[] sources)
    {
        for (int day = first; day < first + days; day++)
        {
            Array.ForEach(sources, source => WriteForecasts(source, day, 1));
            RunCycle(day);
        }
    }

    public Outcome Reprocess(int first, int last, string options = "") =>
        Run($"reprocess {Config} --from {Cycle(first)} --to {Cycle(last)} --jobs 1 {options}".Trim());

    public void WriteTerrain(double height)
    {
        Write(
            "terrain.cdl",
            $$"""
            netcdf terrain { dimensions: lat = 2; lon = 2;
            variables: double lat(lat); lat:units = "degrees_north"; double lon(lon); lon:units = "degrees_east";
            float orog(lat, lon); orog:units = "m"; orog:standard_name = "surface_altitude";
            data: lat = 49, 50; lon = 9, 10; orog = {{height}}, {{height}}, {{height}}, {{height}}; }
            """
        );
        Tool("ncgen", "-o ./terrain.nc ./terrain.cdl");
    }

    public new void Dispose()
    {
        JobProcess.StandIn = null;
        base.Dispose();
        GC.SuppressFinalize(this);
    }
}
