using System.Diagnostics;
using PPSuite.Engine.Corrections;
using PPSuite.Operations;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

[Trait(Slow.Key, Slow.Value)]
public class RecoveryTests : Site
{
    [Fact]
    public void CutFile_UnwritableFolder_AndIncompleteCycle_AreShown_AndMend()
    {
        Configure(
            "",
            "p: method: raw, retry: 1min, on_failure: [./note.sh, \"{state} $(touch pwned)\"], on_success: "
                + "[./note.sh, \"{products}\"]"
        );
        File.SetUnixFileMode(
            Write("note.sh", "#!/bin/sh\necho \"$PPSUITE_CYCLE $# $1\" >> notes.txt\n"),
            (UnixFileMode)0b111_000_000
        );
        Deliver(0);
        byte[] whole = File.ReadAllBytes(Input(0));
        File.WriteAllBytes(Input(0), whole[..^100]);
        SetClock(0.1);
        Process daemon = Daemon();
        Assert.Contains("cut short", (string)Await(0, "waiting")["message"]);
        Run($"status {Config}");

        SetClock(0.4);
        Assert.Contains("10 of 11 members", (string)Await(0, "degraded")["message"]);
        Assert.Equal(1, Try($"status {Config}").Code);
        Assert.Contains(":degraded = ", Tool("ncdump", $"-h {Product(0)}"));
        Assert.Equal("5", Tool("grib_get", $"-w count=1 -p backgroundProcess {Product(0, extension: "grib2")}").Trim());
        Assert.StartsWith("degraded: ", File.ReadAllText(Product(0, extension: "grib2.notes")));
        File.WriteAllBytes(Input(0), whole);
        Await(0, "done");
        Assert.DoesNotContain("degraded", Tool("ncdump", $"-h {Product(0)}"));

        Deliver(1, members: 3);
        SetClock(1.4);
        Await(() => ((string)RunOf(1)?["message"])?.Contains("below the minimum of 6 members") == true);
        Assert.Equal(("late", false), ((string)RunOf(1)["state"], File.Exists(Product(1))));

        // Permissions do not stop root, and a file in the folder's place stops everyone.
        Directory.Move(At("products"), At("aside"));
        Write("products", "");
        Deliver(1);
        Assert.Contains("cannot be written", (string)Await(1, "failed")["message"]);
        File.Delete(At("products"));
        Directory.Move(At("aside"), At("products"));
        SetClock(1.41);
        Assert.Equal(2, (int)Await(1, "done")["attempts"]);
        Await(() => Try($"status {Config}").Code == 0, () => Try($"status {Config}").Output);
        Await(() => File.ReadAllText(At("notes.txt")).Contains($"2024-03-02T00:00Z 2 {Product(1)}"));
        Assert.All(["late", "failed"], state =>
            Assert.Single(File.ReadLines(At("notes.txt")), $"2024-03-02T00:00Z 1 {state} $(touch pwned)")
        );
        Assert.False(File.Exists(At("pwned")));
        Terminate(daemon);
    }

    /// <summary>The daemon's check of the archive may read a record just before a run takes that cycle again.</summary>
    [Fact]
    public void CycleThatIsTakenAgainWhileItIsRead_IsNotCalledDamaged()
    {
        Configure("", "p: method: raw");
        Deliver(0);
        SetClock(0.1);
        Run($"run {Config} --cycle 2024-03-01");
        List<string> damaged = [];
        Suite suite = Suite;
        var archive = new ForecastArchive(suite, suite.Pipelines[0]) { OnDamage = (path, _) => damaged.Add(path) };
        ArchivedCycle outdated = archive.Find(Day(0));

        Deliver(0);
        Run($"run {Config} --cycle 2024-03-01");
        Assert.False(archive.IsSound(Day(0), outdated));
        Assert.Empty(damaged);

        File.AppendAllText(archive.FileOf(Day(0), "t2m"), "x");
        Assert.False(archive.IsSound(Day(0), archive.Find(Day(0))));
        Assert.Equal([archive.FileOf(Day(0), "t2m")], damaged);
    }

    [MountFact]
    public void FullDisk_IsShown_LosesNothing_AndMends()
    {
        Configure("state: disk/state", "p: method: raw");
        Deliver(0, 3);
        Directory.CreateDirectory(At("products"));
        Directory.CreateDirectory(At("disk"));
        Write(
            "story.sh",
            $$"""
            mount -t tmpfs -o size=4m none disk && mount -t tmpfs -o size=1m none products || exit
            pp() { '{{Executable}}' "$@" --config suite.yaml 2>&1; echo "$1 exited $?"; }
            pp run --cycle 2024-03-01; sha256sum products/p/* > sums
            for full in products:2 disk:3; do
              cat /dev/zero > ${full%:*}/filler 2> /dev/null
              pp run --cycle 2024-03-0${full#*:}; pp status; ls -A products/p | wc -l
              rm ${full%:*}/filler
              pp run --cycle 2024-03-0${full#*:}; pp status
            done
            sha256sum --quiet -c sums && echo intact
            """
        );
        string said = Tool("unshare", "-rm bash ./story.sh");
        Assert.True(
            said.Split('\n')
                .Where(line => line.Contains(" exited ") || line.Length == 1 || line == "intact")
                .SequenceEqual([
                    "run exited 0",
                    "run exited 1",
                    "status exited 1",
                    "3",
                    "run exited 0",
                    "status exited 0",
                    "run exited 1",
                    "status exited 1",
                    "6",
                    "run exited 0",
                    "status exited 0",
                    "intact",
                ]),
            said
        );
        Assert.All(["free space", "the disk is full"], words => Assert.Contains(words, said));
    }

    [Fact]
    public void Reprocess_SkipsWhatIsCurrent_RedoesWhatChanged_AndSharesByShard()
    {
        Configure("", "p: method: raw");
        Deliver(0, 3);
        string Summary(string options = "") =>
            Run($"reprocess {Config} --from 2024-03-01 --to 2024-03-04 {options}".Trim()).Output.Trim().Split('\n')[^1];
        Assert.Equal("3 to do, 0 skipped, 1 missing input, 0 failed", Summary("--dry-run"));
        Assert.False(Directory.Exists(At("products")));
        Assert.Equal("2 done, 0 skipped, 0 missing input, 0 failed", Summary("--shard 1/2"));
        Assert.Equal("1 done, 2 skipped, 1 missing input, 0 failed", Summary());
        Deliver(0);
        File.AppendAllText(Product(1), "x");
        File.Delete(Input(2));
        Assert.Equal("2 done, 1 skipped, 1 missing input, 0 failed", Summary());
        Assert.Equal("2 done, 0 skipped, 2 missing input, 0 failed", Summary("--force"));

        // With no product on the grid, the archive serves for a cycle whose files are gone.
        File.WriteAllText(
            At("suite.yaml"),
            File.ReadAllText(At("suite.yaml")).Replace(".grib2\", grid: true", ".csv\"")
        );
        Assert.Equal("3 done, 0 skipped, 1 missing input, 0 failed", Summary());
        Assert.Equal(16 * 4 * 11, Rows("products/p/20240303.csv").Length);
        Refuses($"reprocess {Config} --from 2024-03-01 --to 2024-03-04 --shard 0/2", "from 1 to N");
    }

    private sealed class MountFactAttribute : FactAttribute
    {
        public MountFactAttribute()
        {
            using Process trial = Process.Start(
                new ProcessStartInfo("sh", ["-c", "unshare -rm mount -t tmpfs none /mnt"])
                {
                    RedirectStandardError = true,
                }
            );
            trial.WaitForExit();
            Skip =
                trial.ExitCode == 0 ? null : "This machine does not allow a private mount, which a small disk needs.";
        }
    }
}
