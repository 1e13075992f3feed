using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using PPSuite.Formats.Files;

namespace PPSuite.Tests;

[Trait(Slow.Key, Slow.Value)]
public class ClusterTests : Site
{
    private const string Password = "simulated-secret";

    [Fact]
    public void TwoDaemons_PublishEachCycleOnce_AlsoWhenOneIsKilledMidJob()
    {
        int port = FreePort();
        Write("db/password", Password);
        Array.ForEach([Folder, At("db")], folder => File.SetUnixFileMode(folder, (UnixFileMode)0b111_111_111));
        Postgres(
            "initdb",
            "-D ./db/data -U ppsuite -A scram-sha-256 --pwfile ./db/password --no-sync --no-locale -E UTF8"
        );
        File.AppendAllText(
            At("db/data/postgresql.conf"),
            $"port = {port}\nlisten_addresses = '127.0.0.1'\nunix_socket_directories = ''\nfsync = off\n"
        );
        Postgres("pg_ctl", "-D ./db/data -l ./db/log -w start");
        try
        {
            Configure(
                $"database: \"Host=127.0.0.1;Port={port};Database=postgres;Username=ppsuite\"",
                "p: method: raw, catch_up: 20d, on_success: [./note.sh]"
            );
            Assert.Contains("PGPASSWORD", Try($"status {Config}").Errors);
            Environment.SetEnvironmentVariable("PGPASSWORD", Password);
            Share();
        }
        finally
        {
            Environment.SetEnvironmentVariable("PGPASSWORD", null);
            Postgres("pg_ctl", "-D ./db/data -m immediate stop");
        }
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private void Share()
    {
        const int Days = 8;
        File.SetUnixFileMode(
            Write("note.sh", "#!/bin/sh\necho $PPSUITE_CYCLE >> notes.txt\n"),
            (UnixFileMode)0b111_000_000
        );
        Process[] daemons = [Daemon(), Daemon()];
        Await(() => Log.Count(line => line.Contains("Watching")) == 2);
        Deliver(0, Days);
        SetClock(Days - 0.9);
        Await(() => File.Exists(At("notes.txt")));

        // A job that has netCDF loaded is at work on a cycle, and not running a command.
        string parent = null;
        Await(() =>
            Jobs()
                .Any(job =>
                    Peek($"/proc/{job}/maps").Contains("libnetcdf")
                    && !File.Exists(Product(1))
                    && (parent = Peek($"/proc/{job}/stat").Split(' ').ElementAtOrDefault(3)) is not null
                )
        );
        daemons.Single(daemon => $"{daemon.Id}" == parent).Kill();
        Await(() => File.ReadLines(At("notes.txt")).Count() >= Days);
        Terminate(daemons.Single(daemon => $"{daemon.Id}" != parent));
        Assert.Equal(
            Enumerable.Range(0, Days).Select(day => Text.Time(Day(day))),
            File.ReadLines(At("notes.txt")).Order()
        );
        Assert.All(Status["runs"].AsArray(), run =>
            Assert.Equal(("done", 1), ((string)run["state"], (int)run["attempts"]))
        );
        Assert.DoesNotContain(Log.Concat(Directory.GetFiles(At("state/logs")).Select(File.ReadAllText)), text =>
            text.Contains(Password)
        );
        Assert.False(File.Exists(At("state/ledger.sqlite")));
    }

    /// <summary>The server refuses to run as root.</summary>
    private void Postgres(string tool, string line)
    {
        string program = Directory
            .GetDirectories("/usr/lib/postgresql")
            .Select(version => $"{version}/bin/{tool}")
            .Max();
        Tool(
            Environment.IsPrivilegedProcess ? "runuser" : program,
            Environment.IsPrivilegedProcess ? $"-u postgres -- {program} {line}" : line
        );
    }
}
