using System.Diagnostics;
using PPSuite.Formats.Files;

namespace PPSuite.Benchmarks;

/// <summary>
/// A day of a national service: 2 sources, 4 cycles, 6 variables, 51 members and 5,000 stations, but only a few leads.
/// </summary>
internal sealed class NationalDay(Bench bench)
{
    private const int Leads = 3;
    private const int TrainingCycles = 24;
    private static readonly DateTime Today = SimulatedService.Today;
    private static readonly string Variables = string.Join(',', SimulatedService.Variables);

    /// <summary>
    /// The day is also run with one lead, which shows the part of a cycle that does not grow with them.
    /// </summary>
    public void Run()
    {
        if (!bench.Wants("national day"))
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

        Timing oneLead = bench.OnCore(0, NewDay("short", leads: 1));
        Timing alone = bench.OnCore(0, NewDay("alone", Leads));
        string shared = NewDay("shared", Leads);
        Task<Timing> second = Task.Run(() => bench.OnCore(1, $"{shared} --shard 2/2"));
        Timing first = bench.OnCore(0, $"{shared} --shard 1/2");
        double together = Math.Max(first.Seconds, second.Result.Seconds);
        Console.WriteLine(
            $"\nThe day takes {alone.Seconds:0.0} s and {alone.Megabytes:0} MB on one core, and "
                + $"{oneLead.Seconds:0.0} s "
                + $"with one lead. Two processes with a core each take {together:0.0} s: "
                + $"{alone.Seconds / together:0.00} times the work."
        );
    }

    /// <summary>The command that runs the day, in a suite that has a model and an empty archive.</summary>
    private string NewDay(string name, int leads)
    {
        string state = bench.At($"national/{name}");
        if (Directory.Exists(state))
        {
            Directory.Delete(state, recursive: true);
        }

        string wanted = string.Join(", ", SimulatedService.Leads(leads).Select(lead => $"{lead.TotalHours}h"));
        AtomicFile.WriteText(
            $"{state}.yaml",
            $$"""
            state: {{name}}
            pipelines:
              p:
                variable: [{{Variables}}]
                method: emos
                cycles: ["00:00", "06:00", "12:00", "18:00"]
                stations: stations.csv
                sources:
                  a: { path: "a/{cycle:yyyyMMddHH}/*", settle: 0s, leads: [{{wanted}}] }
                  b: { path: "b/{cycle:yyyyMMddHH}/*", settle: 0s, leads: [{{wanted}}] }
                products:
                  - { path: "{{name}}/out/{cycle:yyyyMMddHH}.nc", percentiles: [10, 50, 90] }
                  - { path: "{{name}}/out/{cycle:yyyyMMddHH}.grib2", grid: true, members: true }
            """
        );
        string config = $"--config ./national/{name}.yaml";
        bench.Ours($"models promote ./national/emos.ppm {config}", once: true);
        return $"reprocess {config} --from {Today:yyyy-MM-dd} --to {Today:yyyy-MM-dd}";
    }

    private static void Write(string folder)
    {
        var service = new SimulatedService(5000);
        service.WriteStations(Path.Join(folder, "stations.csv"));
        foreach (string source in new[] { "a", "b" })
        {
            foreach (string name in SimulatedService.Variables)
            {
                foreach (DateTime cycle in Enumerable.Range(0, 4).Select(step => Today.AddHours(6 * step)))
                {
                    service.WriteCycle(
                        Path.Join(folder, $"{source}/{cycle:yyyyMMddHH}/{name}.grib2"),
                        SimulatedService.Grid,
                        name,
                        cycle,
                        SimulatedService.Leads(Leads),
                        members: 51
                    );
                }

                foreach (DateTime cycle in Enumerable.Range(1, TrainingCycles).Select(back => Today.AddDays(-back)))
                {
                    service.WriteCycle(
                        Path.Join(folder, $"past-{source}/{cycle:yyyyMMdd}-{name}.nc"),
                        service.Stations,
                        name,
                        cycle,
                        SimulatedService.Leads(Leads),
                        members: 11
                    );
                }
            }
        }

        foreach (DateTime day in Enumerable.Range(1, TrainingCycles).Select(back => Today.AddDays(-back)))
        {
            service.WriteReports(Path.Join(folder, $"obs/{day:yyyyMMdd}.csv"), SimulatedService.Variables, day);
        }
    }
}
