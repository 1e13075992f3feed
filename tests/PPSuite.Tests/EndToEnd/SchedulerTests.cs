using System.Diagnostics;

namespace PPSuite.Tests;

/// <summary>The command under a real Slurm and a real ecFlow.</summary>
[Trait(Slow.Key, Slow.Value)]
public class SchedulerTests : SmallService
{
    private const int Days = 44;
    private const string OnSlurm = "--on slurm --shards 3 --slurm time=10";
    private const string Record = $"--variable t2m --forecasts ./model {Observed} --stations ./stations.csv";

    public SchedulerTests() => Start(Days, Usual);

    [SchedulerFact]
    public void Leads_OnSlurm_AreThoseOfOnePiece_ThoughATaskIsKilled()
    {
        using var cluster = new SlurmCluster(this);

        // A shell would make something else of this name.
        string line =
            $"apply --model ./m.ppm --forecasts ./model --from {Cycle(Days - 1)} {Observed} --grid --members --out ./";
        Run($"{line}whole.grib2");
        Succeed($"{line}$HOME;'%a.grib2 {OnSlurm}", killsShard: 2);
        Assert.Equal(File.ReadAllBytes(At("whole.grib2")), File.ReadAllBytes(At("$HOME;'%a.grib2")));
    }

    [SchedulerFact]
    public void Backtest_OnSlurm_IsThatOfOnePiece_ThoughATaskIsKilled()
    {
        using var cluster = new SlurmCluster(this);
        string line = $"backtest --method emos {Record} --test-from {Cycle(20)} --retrain 1week --members --out ./";
        Run($"{line}whole.csv");
        Succeed($"{line}cut.csv {OnSlurm}", killsShard: 3);
        Assert.DoesNotContain(Log, said => said.StartsWith("Training on", StringComparison.Ordinal));
        Assert.Equal(File.ReadAllText(At("whole.csv")), File.ReadAllText(At("cut.csv")));
    }

    [SchedulerFact]
    public void Compare_OnSlurm_IsThatOfOnePiece_ThoughATaskIsKilled()
    {
        using var cluster = new SlurmCluster(this);
        string line = $"compare --methods emos,mbm,naive {Record} --csv ./";
        Run($"{line}whole.csv");
        Succeed($"{line}cut.csv {OnSlurm}", killsShard: 1);
        Assert.Equal(3, Log.Count(said => said.EndsWith("from an earlier run.", StringComparison.Ordinal)));

        // The last column is the time of training.
        Assert.Equal(Rows("whole.csv").Select(row => row[..^1]), Rows("cut.csv").Select(row => row[..^1]));
    }

    [SchedulerFact]
    public void Reprocess_OnSlurm_IsThatOfOneProcess_ThoughATaskIsKilled()
    {
        using var cluster = new SlurmCluster(this);
        Reprocess(Days - 4, Days - 1, "--out ./whole");
        Succeed($"reprocess {Config} --from {Cycle(Days - 4)} --to {Cycle(Days - 1)} {OnSlurm}", killsShard: 1);
        Assert.Contains("Shard 3: 1 done, 0 skipped, 0 missing input, 0 failed", Log);
        foreach (int day in Enumerable.Range(Days - 4, 4))
        {
            Assert.Equal(Values($"whole/{Out(day)}", "t2m_percentile"), Values(Out(day), "t2m_percentile"));
        }
    }

    [SchedulerFact]
    public void Slurm_GetsNoSecondTryAtWrongInput_AndEndsItsTasksWithTheCommand()
    {
        using var cluster = new SlurmCluster(this);
        string line = $"backtest --method emos {Record} --test-from {Cycle(20)} --out ./p.nc --on slurm";
        Assert.Equal(2, CodeOf(Launch($"{line} --slurm partition=nowhere")));
        Assert.Contains(Log, said => said.StartsWith("error: Slurm has refused", StringComparison.Ordinal));

        Assert.Equal(2, CodeOf(Launch($"{line} --thresholds d2m=5")));
        Assert.Single(Log, said => said.StartsWith("Slurm's job", StringComparison.Ordinal));

        Log.Clear();
        Process waiting = Launch($"{line} --slurm begin=now+1hour");
        Await(() => Log.Any(said => said.StartsWith("Slurm's job", StringComparison.Ordinal)));
        Tool("bash", $"-c kill\t{waiting.Id}");
        Assert.Equal(130, CodeOf(waiting));
        Assert.Equal("", Tool("squeue", "--noheader"));
    }

    [SchedulerFact]
    public void EcFlowsTask_CompletesWithAProduct_AndAbortsOnAFailure()
    {
        Write(
            "ecf/head.h",
            "#!/bin/bash\nset -e\nexport ECF_HOST=localhost ECF_PORT=%ECF_PORT% ECF_NAME=%ECF_NAME% ECF_PASS=%ECF_PASS% ECF_TRYNO=%ECF_TRYNO%\necflow_client --init=$$\ntrap 'ecflow_client --abort' ERR\n"
        );
        Write("ecf/tail.h", "ecflow_client --complete\n");
        string Family(string name, string suite) =>
            $"family {name}\nedit PPSUITE_CONFIG {At(suite)}\ntask calibrate\nendfamily\n";
        Write(
            "ecf/s.def",
            $"""
            suite s
            edit ECF_HOME {At("ecf")}
            edit ECF_INCLUDE {At("ecf")}
            edit ECF_FILES {Checkout}/etc
            edit ECF_TRIES 1
            edit PPSUITE {Executable}
            edit YMD {Day(Days - 1):yyyyMMdd}
            edit HH 00
            {Family("sound", "suite.yaml")}{Family("broken", "absent.yaml")}endsuite

            """
        );
        SetClock(Days - 0.9);
        int port = PostgresServer.FreePort();
        Launch($"--port={port}", "/usr/sbin/ecflow_server");
        string client = $"--host=localhost --port={port}";
        Await(() => CodeOf(Launch($"{client} --ping", "ecflow_client")) == 0);
        Array.ForEach(["--restart", $"--load={At("ecf/s.def")}", "--begin=s"], order =>
            Tool("ecflow_client", $"{client} {order}")
        );

        string StateOf(string family) => Tool("ecflow_client", $"{client} --query state /s/{family}/calibrate").Trim();
        Await(
            () => (StateOf("sound"), StateOf("broken")) == ("complete", "aborted"),
            () => $"{StateOf("sound")} {StateOf("broken")}"
        );
        Assert.Equal(3 * 4 * 8, Values(Out(Days - 1), "t2m_percentile").Count(double.IsFinite));
    }

    private static int CodeOf(Process process)
    {
        process.WaitForExit();
        return process.ExitCode;
    }

    /// <summary>Runs a command, and kills the first try of one of its tasks as the system would.</summary>
    private void Succeed(string line, int killsShard)
    {
        Process command = Launch(line);
        string task = null;
        Await(() =>
            (task = Array.Find(Directory.GetDirectories("/proc"), each => IsShard(each, killsShard))) is not null
        );
        Process.GetProcessById(int.Parse(Path.GetFileName(task))).Kill();

        Assert.True(CodeOf(command) == 0, string.Join('\n', Log.TakeLast(20)));
        Assert.Single(Log, said =>
            said.StartsWith($"warning: Shard {killsShard} has failed", StringComparison.Ordinal)
        );
        Assert.Empty(Directory.GetDirectories(Folder, "ppsuite-slurm-*"));
    }

    private bool IsShard(string process, int shard) =>
        Peek($"{process}/cmdline") is var words && words.Contains(Folder) && words.Contains($"--shard\0{shard}/");
}
