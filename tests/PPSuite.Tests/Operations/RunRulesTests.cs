using PPSuite.Formats.Products;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Running;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

public class RunRulesTests
{
    private static readonly DateTime Cycle = new(2024, 3, 1, 0, 0, 0, DateTimeKind.Utc);
    private static readonly TimeSpan Retry = TimeSpan.FromMinutes(5);
    private static readonly FileStamp[] Files = [new("a.grib2", 100, Cycle)];
    private static readonly FileStamp[] Resent = [new("a.grib2", 200, Cycle)];

    [Theory]
    [InlineData("Waiting", 3)]
    [InlineData("Late", 3)]
    [InlineData("Running", 3)]
    [InlineData("Failed", 4)]
    [InlineData("Done", 4)]
    public void NextAttempt_CountsOnlyAttemptsThatEnded(string last, int expected)
    {
        Assert.Equal(expected, RunRules.NextAttempt(RunIn(last) with { Attempt = 3 }));
        Assert.Equal(1, RunRules.NextAttempt(null));
    }

    [Fact]
    public void States_FollowTheDeadline_AndFallbackOutranksDegraded()
    {
        Assert.Equal(RunState.Waiting, RunRules.StateWithoutInput(isOverdue: false));
        Assert.Equal(RunState.Late, RunRules.StateWithoutInput(isOverdue: true));
        Assert.Equal(RunState.Done, RunRules.StateWithProducts(hasFallenBack: false, Marks.Uncalibrated));
        Assert.Equal(RunState.Degraded, RunRules.StateWithProducts(hasFallenBack: false, Marks.Degraded));
        Assert.Equal(RunState.Fallback, RunRules.StateWithProducts(hasFallenBack: true, Marks.Degraded));
    }

    [Fact]
    public void MayDegrade_FromTheDeadline_ButNeverOverACompleteCycle()
    {
        Run run = RunIn("Running");
        TimeSpan deadline = TimeSpan.FromHours(8);
        Assert.False(RunRules.MayDegrade(run, deadline, Cycle.AddHours(7.9)));
        Assert.True(RunRules.MayDegrade(run, deadline, Cycle.AddHours(8)));
        Assert.False(RunRules.MayDegrade(run with { WasComplete = true }, deadline, Cycle.AddHours(9)));
        Assert.False(RunRules.MayDegrade(run, deadline: null, Cycle.AddYears(1)));
    }

    [Theory]
    [InlineData("Failed", "Late", true)]
    [InlineData("Failed", "Failed", false)]
    [InlineData("Late", "Late", false)]
    [InlineData("Waiting", "Failed", false)]
    public void NeedsAnnouncing_TheSameTroubleOnce(string now, string last, bool expected)
    {
        Assert.Equal(expected, RunRules.NeedsAnnouncing(RunIn(now), RunIn(last)));
        Assert.False(RunRules.NeedsAnnouncing(RunIn(now) with { IsReprocessed = true }, RunIn(last)));
    }

    [Fact]
    public void NeedsAnnouncing_TroubleWhoseCommandNeverRan() =>
        Assert.True(RunRules.NeedsAnnouncing(RunIn("Failed"), RunIn("Failed") with { IsAnnounced = false }));

    [Fact]
    public void IsWorthRecording_MissingInput_OnlyWhereNoProductStands()
    {
        Run late = RunIn("Late") with { Inputs = [] };
        Assert.True(RunRules.IsWorthRecording(late, last: null));
        Assert.True(RunRules.IsWorthRecording(RunIn("Failed"), RunIn("Done")));
        Assert.False(RunRules.IsWorthRecording(late, RunIn("Done")));
        Assert.False(RunRules.IsWorthRecording(late with { IsReprocessed = true }, last: null));
    }

    [Theory]
    [InlineData("Running", "", true)]
    [InlineData("Done", "", false)]
    [InlineData("Done", "resent", true)]
    [InlineData("Done", "resent growing", false)]
    [InlineData("Done", "gone", false)]
    [InlineData("Done", "setup", false)]
    [InlineData("Degraded", "resent", true)]
    [InlineData("Fallback", "", false)]
    [InlineData("Fallback", "setup", true)]
    [InlineData("Failed", "", false)]
    [InlineData("Failed", "resent", true)]
    [InlineData("Failed", "setup", true)]
    [InlineData("Waiting", "", false)]
    [InlineData("Waiting", "overdue", true)]
    [InlineData("Waiting", "gone", true)]
    [InlineData("Late", "overdue", false)]
    [InlineData("Late", "resent", true)]
    public void IsWorthRepeating_OnlyIfSomethingCouldEndDifferently(string last, string changes, bool expected)
    {
        FileStamp[] inputs = changes.Contains("resent") ? Resent : Files;
        var now = new Situation(Cycle.AddMinutes(1), changes.Contains("gone") ? [] : inputs)
        {
            IsOverdue = changes.Contains("overdue"),
            IsInputGrowing = changes.Contains("growing"),
            HasChangedSetup = changes.Contains("setup"),
        };
        Assert.Equal(expected, RunRules.IsWorthRepeating(RunIn(last), now, Retry));
    }

    [Theory]
    [InlineData("Failed", 1, 5)]
    [InlineData("Failed", 3, 20)]
    [InlineData("Failed", 50, 320)]
    [InlineData("Waiting", 0, 80)]
    public void IsWorthRepeating_AfterABackOffThatDoublesToALimit(string state, int failures, int minutes)
    {
        Run last = RunIn(state) with { Failures = failures };
        Assert.False(RunRules.IsWorthRepeating(last, new(Cycle.AddMinutes(minutes - 0.1), Files), Retry));
        Assert.True(RunRules.IsWorthRepeating(last, new(Cycle.AddMinutes(minutes), Files), Retry));
    }

    [Fact]
    public void IsWorthRepeating_AtOnce_WhereAFileWasStillBeingWritten() =>
        Assert.True(
            RunRules.IsWorthRepeating(RunIn("Waiting") with { WasInputSettled = false }, new(Cycle, Files), Retry)
        );

    [Fact]
    public void WhyOutOfDate_NamesTheCause()
    {
        Run done = RunIn("Done") with { Recipe = "same" };
        Assert.Null(RunRules.WhyOutOfDate(done, Files, "same"));
        Assert.Null(RunRules.WhyOutOfDate(done, [], "same"));
        Assert.Contains("no products", RunRules.WhyOutOfDate(null, Files, "same"));
        Assert.Contains("fallback", RunRules.WhyOutOfDate(done with { State = RunState.Fallback }, Files, "same"));
        Assert.Contains("input", RunRules.WhyOutOfDate(done, Resent, "same"));
        Assert.Contains("settings", RunRules.WhyOutOfDate(done, Files, "other"));
    }

    [Theory]
    [InlineData("Waiting", false, 2, "Waiting", false)]
    [InlineData("Waiting", true, 2, "Late", true)]
    [InlineData("Running", true, 0.5, "Running", false)]
    [InlineData("Running", true, 2, "Late", true)]
    [InlineData("Done", true, 2, "Done", false)]
    [InlineData("Degraded", true, 2, "Degraded", true)]
    public void AsSeenAt_TurnsLateWithNoDaemon(
        string stored,
        bool isOverdue,
        double hours,
        string expected,
        bool needsAttention
    )
    {
        Run seen = RunRules.AsSeenAt(RunIn(stored), Cycle.AddHours(hours), isOverdue, timeLimit: TimeSpan.FromHours(1));
        Assert.Equal(expected, seen.State.ToString());
        Assert.Equal(needsAttention, RunRules.NeedsAttention(seen));
    }

    private static Run RunIn(string state) =>
        new("p", Cycle, 1, Enum.Parse<RunState>(state), Cycle)
        {
            Inputs = Files,
            Ended = Cycle,
            Failures = 1,
            WasInputSettled = true,
        };
}
