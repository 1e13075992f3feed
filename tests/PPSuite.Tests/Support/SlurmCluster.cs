using System.Diagnostics;

namespace PPSuite.Tests;

/// <summary>A test on a real scheduler. <c>./install.sh --test-schedulers</c> installs those, and runs it.</summary>
public sealed class SchedulerFactAttribute : FactAttribute
{
    public SchedulerFactAttribute() =>
        Skip =
            Environment.GetEnvironmentVariable("PPSUITE_TEST_SCHEDULERS") == "1"
                ? null
                : "./install.sh --test-schedulers runs it.";
}

/// <summary>Slurm with one node of two cores, on loopback, with a key of its own.</summary>
internal sealed class SlurmCluster : IDisposable
{
    private readonly List<Process> _daemons = [];

    public SlurmCluster(Site site)
    {
        string folder = site.At("slurm");
        site.Write("slurm/munge.key", System.Security.Cryptography.RandomNumberGenerator.GetBytes(128));
        string configuration = site.Write(
            "slurm/slurm.conf",
            $"""
            ClusterName=test
            SlurmctldHost={Environment.MachineName}(127.0.0.1)
            SlurmctldPort={PostgresServer.FreePort()}
            SlurmdPort={PostgresServer.FreePort()}
            CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
            AuthInfo=socket={folder}/munge.socket
            SlurmUser={Environment.UserName}
            SlurmdUser={Environment.UserName}
            StateSaveLocation={folder}/state
            SlurmdSpoolDir={folder}/spool
            SlurmctldPidFile={folder}/slurmctld.pid
            SlurmdPidFile={folder}/slurmd.pid
            ProctrackType=proctrack/linuxproc
            SelectType=select/cons_tres
            SelectTypeParameters=CR_CPU
            SchedulerParameters=batch_sched_delay=0
            SlurmdParameters=config_overrides
            MailProg=/bin/true
            NodeName=node NodeHostname={Environment.MachineName} NodeAddr=127.0.0.1 CPUs=2
            PartitionName=all Nodes=ALL Default=YES State=UP

            """
        );
        Environment.SetEnvironmentVariable("SLURM_CONF", configuration);
        Directory.CreateDirectory($"{folder}/spool");
        _daemons.Add(
            site.Launch(
                $"--foreground --force --key-file {folder}/munge.key --socket {folder}/munge.socket --pid-file {folder}/munge.pid --seed-file {folder}/munge.seed",
                "/usr/sbin/munged"
            )
        );
        site.Await(() => File.Exists($"{folder}/munge.pid"));
        _daemons.Add(site.Launch("-D", "/usr/sbin/slurmctld"));
        _daemons.Add(site.Launch("-D -N node", "/usr/sbin/slurmd"));
        site.Await(() => site.Tool("sinfo", "--noheader --format=%t").StartsWith("idle\n", StringComparison.Ordinal));
    }

    public void Dispose()
    {
        _daemons.ForEach(daemon => daemon.Kill(entireProcessTree: true));
        Environment.SetEnvironmentVariable("SLURM_CONF", null);
    }
}
