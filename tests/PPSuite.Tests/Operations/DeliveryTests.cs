using System.Diagnostics;

namespace PPSuite.Tests;

[Trait(Slow.Key, Slow.Value)]
public class DeliveryTests : DutySite
{
    [Fact]
    public void FailedCommand_IsLogged_AndRetriedBeforeTheNextCycleGoesOut()
    {
        Write("fail", "");
        Live(0, 1);
        AssertAlerts($"on_success failed for {Cycle(0)}", "no route to the customer");
        Assert.Contains("no route", Run($"status {Config} --log {Cycle(0)}").Output);

        Assert.Equal(("failed", 1), ((string)RunOf(0)["delivery"], (int)Status["pipelines"][0]["undelivered"]));

        // The next cycle is delivered by hand, before the retry's minute is over.
        File.Delete(At("fail"));
        Arrive(1);
        Run($"run {Config} --cycle {Cycle(1)}");
        Assert.Equal([Cycle(0), Cycle(1)], Sent);
        AssertContent();
    }

    [Fact]
    public void Backup_NeedsNoRightToWriteToTheState()
    {
        Live(0, 1);
        Tool("chmod", "-R a-w ./state");

        // Root may write anywhere, until it gives that right up.
        string backup = $"{Executable} backup {Config} --out ./copy";
        string said = Environment.IsPrivilegedProcess
            ? Tool("setpriv", $"--bounding-set -dac_override {backup}")
            : Tool("env", backup);
        Tool("chmod", "-R u+w ./state ./copy");
        Assert.Contains("Wrote", said);
        Assert.NotEmpty(Directory.GetFiles(At("copy/state/archive"), "*.nc", SearchOption.AllDirectories));
    }

    [Fact]
    public void HangingCommand_HoldsUpNoProduct_AndNoOtherDelivery()
    {
        Write($"hang-{Cycle(0)}", "");
        Arrive(0);
        SetClock(0.35);
        Process daemon = Daemon();
        Await(0, "done");
        Arrive(1);
        SetClock(1.35);
        Await(() => (string)RunOf(1)?["delivery"] == "delivered");
        Await(() => Try($"status {Config}").Output.Contains($"on_success has not ended for {Cycle(0)}"));
        Terminate(daemon);

        File.Delete(At($"hang-{Cycle(0)}"));
        Tick(1);
        Assert.Equal([Cycle(1), Cycle(0)], Sent);
        AssertAlerts("The daemon that ran", "has stopped");
        Run($"acknowledge daemon {Config}");
        AssertContent();
    }

    [Fact]
    public void ReprocessedCycle_IsDeliveredOnce_IfItIsDue()
    {
        Array.ForEach([0, 1, 2, 3, 4, 5], day => Arrive(day));
        SetClock(5.35);
        string reprocess = $"reprocess {Config} --from {Cycle(0)} --to {Cycle(5)} --force";
        Run(reprocess);
        Assert.Empty(Sent);
        AssertAlerts("not delivered");

        Tick(5);
        Edit("[50]", "[40]");
        Run(reprocess);
        Tick(5);
        Assert.Equal([Cycle(3), Cycle(4), Cycle(5)], Sent);
        AssertAlerts("were made again", "ppsuite resend");
    }

    [Fact]
    public void CutOrOddResend_LeavesTheCycleDelivered_AndAWholeOneReplacesIt()
    {
        Live(0, 2);
        byte[] product = File.ReadAllBytes(ProductOf(1));
        File.WriteAllBytes(Input(1), File.ReadAllBytes(Input(1))[..5000]);
        Tick(1);
        Assert.Contains("cut short", (string)RunOf(1)["refused"]);
        Arrive(1, change: _ => 273.15f);
        Tick(1);
        Assert.Contains("everywhere", Run($"status {Config}").Output);
        Assert.Equal(("done", 1), ((string)RunOf(1)["state"], RunOf(1)["products"].AsArray().Count));
        Assert.Equal(product, File.ReadAllBytes(ProductOf(1)));

        Arrive(1);
        Tick(1);
        Assert.Equal([Cycle(0), Cycle(1)], Sent);
        Arrive(1, change: value => value + 1);
        Tick(1);
        Assert.Equal([Cycle(0), Cycle(1), Cycle(1)], Sent);
    }

    [Fact]
    public void Hold_StopsProductsAndDeliveries_AndResend_SendsOnlyWhatWasMade()
    {
        Live(0, 1);
        Run($"hold {Config} --reason upstream");
        Live(1, 1);
        Assert.Equal(75, Try($"run {Config} --cycle {Cycle(1)}").Code);
        Assert.Equal(75, Try($"resend {Config} --cycle {Cycle(0)}").Code);
        Assert.False(File.Exists(ProductOf(1)));
        AssertAlerts("on hold", "upstream");

        Run($"release {Config}");
        Tick(1);
        Run($"resend {Config} --cycle {Cycle(1)}");
        Assert.Equal([Cycle(0), Cycle(0), Cycle(1), Cycle(1)], Sent.Order());
        AssertContent();
        File.AppendAllText(ProductOf(0), "x");
        Refuses($"resend {Config} --cycle {Cycle(0)}", "is not what was made");
        Refuses($"resend {Config} --cycle {Cycle(9)}", "has no products");
    }

    [Fact]
    public void Daemon_StartsACycleAsItsFilesSettle_WithNoFiringOfItsSchedule()
    {
        Edit("* * * * * ?", "0 0 29 2 *");
        Edit("settle: 0s", "settle: 1s");
        SetClock(0.1);
        Daemon();
        Await(() => Log.Any(line => line.Contains("Watching")));
        foreach (int day in new[] { 0, 1 })
        {
            SetClock(day + 0.1);
            Arrive(day);
            Await(() => Sent.Contains(Cycle(day)));
        }

        Assert.True((bool)Status["daemon"]);
    }
}
