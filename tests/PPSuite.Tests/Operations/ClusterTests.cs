using System.Diagnostics;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

[Trait(Slow.Key, Slow.Value)]
public class ClusterTests : DutySite
{
    private const int Today = FirstDay;

    [Fact]
    public void TwoDaemons_PublishEachCycleOnce_AlsoWhenOneIsKilledMidJob()
    {
        const int Days = 6;
        using PostgresServer server = StartServer();
        Edit("deadline: 8h", "deadline: 8h\n    catch_up: 7d");
        Train();
        Process[] daemons = [Daemon(), Daemon()];
        Await(() => Log.Count(line => line.Contains("Watching")) == 2);
        for (int day = Today; day < Today + Days; day++)
        {
            Arrive(day);
        }

        SetClock(Today + Days - 0.9);

        // Low priority tells a job that learns from one that makes a product.
        string[] Stat(int job) => [.. Peek($"/proc/{job}/stat").Split(' '), .. new string[20]];
        string parent = null;
        Await(() =>
        {
            int[] making =
            [
                .. Jobs()
                    .Where(job =>
                        Peek($"/proc/{job}/maps").Contains("libnetcdf")
                        && Stat(job)[18] == Stat(Environment.ProcessId)[18]
                    ),
            ];
            parent = making.Select(job => Stat(job)[3]).FirstOrDefault();
            return parent is not null;
        });
        daemons.Single(daemon => $"{daemon.Id}" == parent).Kill();
        Await(() => Sent.Distinct().Count() == Days);
        Await(() => Try($"status {Config}").Code == 0);
        Terminate(daemons.Single(daemon => $"{daemon.Id}" != parent));

        // A command that was running as its daemon died is repeated.
        Assert.InRange(Sent.Length, Days, Days + 1);
        Assert.All(Enumerable.Range(Today, Days).Select(day => RunOf(day)), run =>
            Assert.Equal(("done", "emos", 1), ((string)run["state"], (string)run["method"], (int)run["attempts"]))
        );
        Assert.Contains(
            "recent_errors",
            Tool("ncdump", $"-h ./state/archive/p/issued/{Day(Today + 1):yyyyMMddHHmm}.nc")
        );
        Assert.DoesNotContain(Log.Concat(Directory.GetFiles(At("state/logs")).Select(File.ReadAllText)), text =>
            text.Contains(PostgresServer.Password)
        );
        Assert.False(File.Exists(At("state/ledger.sqlite")));
    }

    [Fact]
    public void ProcessThatLostItsLock_WritesNothing()
    {
        using PostgresServer server = StartServer();
        Edit("on_success", "on_failure: [touch, failed]\n    on_success");
        Train();
        Arrive(Today);
        Func<JobOrder, JobResult> work = JobProcess.StandIn;
        string winnersFile = null;
        JobProcess.StandIn = order =>
        {
            // While the first process is at work, its lock breaks, and another makes the cycle and starts on it again.
            JobProcess.StandIn = work;
            server.Query("select pg_terminate_backend(pid, 5000) from pg_locks where locktype = 'advisory'");
            Assert.Equal(0, Tick(Today).Code);
            winnersFile = Write(Path.GetRelativePath(Folder, Publisher.Staged(ProductOf(Today), "0123abcd")), "staged");
            return work(order);
        };
        Assert.Contains("left to whoever", Tick(Today).Errors);

        Assert.Equal(("done", 1), ((string)RunOf(Today)["state"], (int)RunOf(Today)["attempts"]));
        Assert.Equal([Cycle(Today)], Sent);
        Assert.Equal([winnersFile], Directory.GetFiles(At("products"), ".*"));
        Assert.False(File.Exists(At("failed")));
        AssertContent();
    }

    [Fact]
    public void Outage_IsOneLineInTheLog_AndTheDaemonGoesOn()
    {
        using PostgresServer server = StartServer();
        Arrive(0);
        Process daemon = Daemon();
        Await(() => Log.Any(line => line.Contains("on_success ran")));
        server.Stop();
        Await(() => Log.Any(line => line.Contains("cannot be used")));

        // Long enough for Quartz to try to check in, and to look for triggers.
        Thread.Sleep(TimeSpan.FromSeconds(7));
        server.Start();
        Arrive(1);
        SetClock(1.1);
        Await(() => Sent.Length == 2 && (bool?)Status["daemon"] == true);
        Terminate(daemon);
        string[] errors = [.. Log.Where(line => line.Contains(" ERR ") && !line.Contains("left to whoever"))];
        Assert.True(errors.Length == 1, string.Join('\n', Log));
        Assert.DoesNotContain("   at ", File.ReadAllText(Directory.GetFiles(At("state/logs")).Single()));
    }

    [Fact]
    public void EmptiedDatabase_IsRefused_AndRestoredFromABackup()
    {
        using PostgresServer server = StartServer();
        Train();
        Run($"backup {Config} --out ./copy");
        server.Query("drop table runs, facts, deliveries, ledger_version");
        AssertAlerts("The ledger in PostgreSQL", "ppsuite repair");
        Directory.Delete(At("state"), recursive: true);
        Directory.Move(At("copy/state"), At("state"));
        Assert.Contains("come from", Run($"repair {Config}").Output);
        Live(Today, 1);
        Assert.Equal(("emos", Today + 1), ((string)RunOf(Today)["method"], Status["runs"].AsArray().Count));

        Environment.SetEnvironmentVariable("PGPASSWORD", null);
        Npgsql.NpgsqlConnection.ClearAllPools();
        Assert.Contains("PGPASSWORD", Try($"status {Config}").Errors);
    }

    private PostgresServer StartServer()
    {
        var server = new PostgresServer(this);
        Edit("listen: off", $"listen: off\ndatabase: \"{server.Connection}\"");
        return server;
    }
}
