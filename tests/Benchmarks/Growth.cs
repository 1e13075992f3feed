using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Benchmarks;

/// <summary>
/// What ten times the cycles, or the stations, costs. Each size is large enough for start-up not to hide the rest.
/// </summary>
internal sealed class Growth(Bench bench)
{
    public void Run()
    {
        if (bench.Wants("growth"))
        {
            Console.WriteLine("\n| Job | Base | 10 × the cycles | 10 × the stations |\n| --- | --- | --- | --- |");
            Timing[][] sizes = [Jobs(100, 100), Jobs(100, 1000), Jobs(1000, 100)];
            foreach ((int job, string name) in "extract train apply verify".Split(' ').Index())
            {
                Row(name, [.. sizes.Select(size => size[job])]);
            }

            Row("reprocess", [Reprocess(100, 8), Reprocess(100, 80), Reprocess(1000, 8)]);
        }

        if (bench.Wants("status"))
        {
            Status();
        }
    }

    /// <summary>The first timing is the base.</summary>
    private static void Row(string name, Timing[] timings)
    {
        string Cell(Timing each) =>
            $"{each.Seconds:0.0} s ({each.Seconds / timings[0].Seconds:0.0} ×), {each.Megabytes:0} MB";
        Console.WriteLine($"| `{name}` | {string.Join(" | ", timings.Select(Cell))} |");
    }

    private string Workload(int stations, int cycles) =>
        bench.Workload($"s{stations}x{cycles}", $"--stations {stations} --train {cycles} --test {cycles} stations");

    private Timing[] Jobs(int stations, int cycles)
    {
        string folder = Workload(stations, cycles);
        return
        [
            bench.Ours($"extract --variable t2m --forecasts {folder}/forecasts-test.nc --out ./out.nc", once: true),
            bench.Ours(
                $"train --method emos --variable t2m --forecasts {folder}/forecasts-train.nc "
                    + $"--observations {folder}/observations-train.nc --out {folder}/emos.ppm",
                once: true
            ),
            bench.Ours(
                $"apply --model {folder}/emos.ppm --forecasts {folder}/forecasts-test.nc --out ./out.nc",
                once: true
            ),
            bench.Ours(
                $"verify --variable t2m --forecasts {folder}/forecasts-test.nc --observations "
                    + $"{folder}/observations-test.nc",
                once: true
            ),
        ];
    }

    private string NewSuite(string name)
    {
        if (Directory.Exists(bench.At(name)))
        {
            Directory.Delete(bench.At(name), recursive: true);
        }

        AtomicFile.WriteText(
            bench.At($"{name}/suite.yaml"),
            """
            pipelines:
              p:
                variable: t2m
                cycles: ["00:00"]
                forecasts: { path: "in/{cycle:yyyyMMdd}.nc", settle: 0s }
                products: { path: "out/{cycle:yyyyMMdd}.nc" }
            """
        );
        return $"--config ./{name}/suite.yaml";
    }

    /// <summary>The workload's cycles are six days apart, so five days in six have no input.</summary>
    private Timing Reprocess(int stations, int cycles)
    {
        string config = NewSuite("suite");
        string folder = Workload(stations, 100);
        DateTime first = new DateTime(1940, 1, 1).AddDays(600);
        foreach (DateTime cycle in Enumerable.Range(0, cycles).Select(i => first.AddDays(6 * i)))
        {
            bench.Ours(
                $"extract --variable t2m --forecasts {folder}/forecasts-test.nc --from {cycle:yyyy-MM-dd} --to "
                    + $"{cycle:yyyy-MM-dd} --out ./suite/in/{cycle:yyyyMMdd}.nc",
                once: true
            );
        }

        bench.Ours($"models promote {folder}/emos.ppm {config}", once: true);
        return bench.Ours(
            $"reprocess {config} --from {first:yyyy-MM-dd} --to {first.AddDays(6 * cycles - 1):yyyy-MM-dd}",
            once: true
        );
    }

    private void Status()
    {
        const int Runs = 100_000;
        string config = NewSuite("ledger");
        _ = new Ledger(SuiteReader.Read(bench.At("ledger/suite.yaml")));
        using (
            var connection = new Microsoft.Data.Sqlite.SqliteConnection(
                $"Data Source={bench.At("ledger/state/ledger.sqlite")}"
            )
        )
        {
            connection.Open();
            using var transaction = connection.BeginTransaction();
            foreach (DateTime cycle in Enumerable.Range(0, Runs).Select(back => DateTime.UtcNow.Date.AddDays(-back)))
            {
                var run = new Run("p", cycle, 1, RunState.Done, cycle)
                {
                    Method = "emos",
                    Products = [new("out.nc", new('0', 64))],
                    Inputs = [.. Enumerable.Range(0, 9).Select(i => new FileStamp($"in/{i}.grib2", 1, cycle))],
                };
                using var insert = Database.Command(
                    connection,
                    "insert into runs values ('p', @p0, 1, 'done', @p0, @p1, '')",
                    Text.Time(cycle),
                    StateJson.Write(run)
                );
                insert.ExecuteNonQuery();
            }

            transaction.Commit();
        }

        Console.WriteLine(
            $"\nWith {Runs:N0} runs in the ledger, `status` takes "
                + $"{bench.Ours($"status {config}").Seconds:0.00} s, "
                + $"and {bench.Ours($"status {config} --json").Seconds:0.00} s with `--json`."
        );
    }
}
