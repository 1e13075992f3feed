using PPSuite.Formats.Files;

namespace PPSuite.Benchmarks;

/// <summary>
/// A cycle of a national service on the globe: 2 sources, 6 variables, 51 members and 5,000 stations. Ten of its leads
/// are run.
/// </summary>
internal sealed class NationalCycle(Bench bench)
{
    private const int LeadsRun = 10;
    private const int FewLeads = 2;
    private const int LeadsOfService = 85;
    private const int TrainingCycles = 24;
    private static readonly DateTime Today = SimulatedService.Today;
    private static readonly string Variables = string.Join(',', SimulatedService.Variables);

    /// <summary>It is also run with few leads, which shows the part of a cycle that does not grow with them.</summary>
    public void Run()
    {
        if (!bench.Wants("national cycle"))
        {
            return;
        }

        string folder = bench.Workload("national", Write);
        if (!File.Exists(bench.At("national/emos.ppm")))
        {
            bench.Ours(
                $"train --method emos --variable {Variables} --source a={bench.At("national/past-a")} "
                    + $"--source b={bench.At("national/past-b")} --observations {folder}/obs --out {folder}/emos.ppm",
                once: true
            );
        }

        Timing few = bench.OnOneCore(NewCycle(FewLeads), once: true);
        Timing alone = bench.OnOneCore(NewCycle(LeadsRun), once: true);
        Timing together = bench.Ours(NewCycle(LeadsRun), once: true);
        double eachLead = (alone.Seconds - few.Seconds) / (LeadsRun - FewLeads);
        double whole = alone.Seconds + (LeadsOfService - LeadsRun) * eachLead;
        Console.WriteLine(
            $"\n{LeadsRun} leads take {alone.Seconds:0} s and {alone.Megabytes:0} MB on one core, and "
                + $"{together.Seconds:0} s and {together.Megabytes:0} MB on all. A lead takes {eachLead:0.0} s on one "
                + $"core, so {LeadsOfService} would take {whole / 60:0} minutes."
        );
    }

    /// <summary>The command that runs the cycle, in a suite that has a model and an empty archive.</summary>
    private string NewCycle(int leads)
    {
        string state = bench.At("national/state");
        if (Directory.Exists(state))
        {
            Directory.Delete(state, recursive: true);
        }

        string wanted = string.Join(", ", SimulatedService.Leads(leads).Select(lead => $"{lead.TotalHours}h"));
        AtomicFile.WriteText(
            bench.At("national/suite.yaml"),
            $$"""
            state: state
            pipelines:
              p:
                variable: [{{Variables}}]
                method: emos
                cycles: ["00:00"]
                stations: stations.csv
                time_limit: 2h
                sources:
                  a: { path: "a/*", settle: 0s, leads: [{{wanted}}] }
                  b: { path: "b/*", settle: 0s, leads: [{{wanted}}] }
                products:
                  - { path: "state/out/{cycle:yyyyMMddHH}.nc", percentiles: [10, 50, 90] }
                  - { path: "state/out/{cycle:yyyyMMddHH}.grib2", grid: true, members: true }
            """
        );
        const string Config = "--config ./national/suite.yaml";
        bench.Ours($"models promote ./national/emos.ppm {Config}", once: true);
        return $"reprocess {Config} --from {Today:yyyy-MM-dd} --to {Today:yyyy-MM-dd}";
    }

    private static void Write(string folder)
    {
        var service = new SimulatedService(5000, isGlobal: true);
        TimeSpan[] leads = SimulatedService.Leads(LeadsRun);
        DateTime[] earlier = [.. Enumerable.Range(1, TrainingCycles).Select(back => Today.AddDays(-back))];
        service.WriteStations(Path.Join(folder, "stations.csv"));
        foreach (string source in new[] { "a", "b" })
        {
            foreach (string name in SimulatedService.Variables)
            {
                string today = Path.Join(folder, $"{source}/{name}.grib2");
                service.WriteCycle(today, SimulatedService.Grid, name, Today, leads, members: 51);
                foreach (DateTime cycle in earlier)
                {
                    string past = Path.Join(folder, $"past-{source}/{cycle:yyyyMMdd}-{name}.nc");
                    service.WriteCycle(past, service.Stations, name, cycle, leads, members: 11);
                }
            }
        }

        foreach (DateTime day in earlier)
        {
            service.WriteReports(Path.Join(folder, $"obs/{day:yyyyMMdd}.csv"), SimulatedService.Variables, day);
        }
    }
}
