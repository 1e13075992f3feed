using System.Diagnostics;

namespace PPSuite.Tests;

/// <summary>Work that is cut into shards and joined gives the very values of work in one piece.</summary>
[Trait(Slow.Key, Slow.Value)]
public class ShardTests : SmallCountry
{
    private const int Today = 24;

    private static readonly SimulatedSource Ensemble = new("a")
    {
        LeadHours = [.. Enumerable.Range(1, 16).Select(step => 3 * step)],
        Variables = ["t2m", "d2m"],
    };

    /// <summary>It has no ranks, lacks every other lead, and ends early.</summary>
    private static readonly SimulatedSource SingleRun = Ensemble with
    {
        Name = "b",
        LeadHours = [6, 12, 18, 24],
        Members = 1,
    };

    private static readonly string Apply = $"apply --model ./m.ppm --from {Cycle(Today)} --to {Cycle(Today)}";

    [Fact]
    public void Leads_OfABlendOfSeveralVariables()
    {
        string inputs = Prepare(Ensemble, SingleRun);
        AssertSameInShards(
            $"{Apply} {inputs} {Observed} --members 12 --percentiles 10,90 --units t2m=degC",
            "p.csv",
            8
        );
        AssertSameInShards($"{Apply} {inputs} {Observed} --grid --members --percentiles 50", "p.grib2", 5);
        AssertSameInShards(
            $"{Apply} {inputs} --derive tx=max(t2m,12h) --derive m=mean(tx,6h) --event warm=tx>285",
            "p.csv",
            7
        );
    }

    [Theory]
    [InlineData("learned")]
    [InlineData("auto")]
    [InlineData("gaussian")]
    [InlineData("independent")]
    public void Leads_WithEachCoupling_SkipTheOtherLeads(string coupling)
    {
        string line = $"{Apply} {Prepare(Ensemble)} --grid --members 9 --coupling {coupling}";
        Assert.DoesNotContain("They depend on", AssertSameInShards(line, "p.csv", 3));
    }

    [Theory]
    [InlineData("quantile-mapping")]
    [InlineData("mbm")]
    [InlineData("anet2 --set epochs=1")]
    [InlineData("auto --set candidates=emos,gbt+context")]
    public void Leads_OfOtherMethods(string method)
    {
        WriteRecord(Ensemble);
        Run(
            $"train --method {method} --variable t2m --forecasts ./a {Observed} --stations ./stations.csv --to "
                + $"{Cycle(Today - 3)} --out ./m.ppm"
        );
        AssertSameInShards($"{Apply} --forecasts ./a --grid --members --percentiles 50", "p.csv", 3);
    }

    [Fact]
    public void Joining_MakesWhatAKilledShardLeftUndone_AndUsesNoShardOfOtherInput()
    {
        string line = $"{Apply} {Prepare(Ensemble)} --members --out ./p.csv";
        Run(line);
        string whole = File.ReadAllText(At("p.csv"));
        Run($"{line} --shard 1/3");
        Run($"{line} --shard 3/3");
        string last = Directory.GetFiles(At("p.csv.shards")).Max();
        File.WriteAllBytes(last, File.ReadAllBytes(last)[..^100]);

        string said = Run(line).Errors;
        Assert.DoesNotContain("Shard 1/3", said);
        Assert.All(["Shard 2/3 has made", "Shard 3/3 has made"], words => Assert.Contains(words, said));
        Assert.Equal(whole, File.ReadAllText(At("p.csv")));

        Run($"{line} --shard 1/1");
        WriteCycle(Ensemble with { Bias = 3 }, Day(Today));
        Assert.Contains("so none are used", Run(line).Errors);
        Assert.NotEqual(whole, File.ReadAllText(At("p.csv")));
    }

    [Fact]
    public void JoinedProduct_SaysWhatEachShardFound()
    {
        string line = $"{Apply} {Prepare(Ensemble)} --percentiles 50 --units t2m=degC --out ./p.nc";
        WriteCycle(Ensemble with { Bias = 15 }, Day(Today));
        Run($"{line} --shard 1/2");
        Run($"{line} --shard 2/2");
        Run(line);
        Assert.Matches(
            @"extrapolated = .*At the leads of 3, .* t2m is beyond .* degC.*At the leads of 27, ",
            Header("p.nc")
        );
    }

    [Fact]
    public void Backtest_InShards_FollowsTheSameRaces()
    {
        WriteRecord(new("a") { LeadHours = [6, 12] }, days: 60);
        string line =
            $"backtest --variable t2m --forecasts ./a {Observed} --stations ./stations.csv --test-from {Cycle(20)} "
            + "--retrain 10d --percentiles 10,90 --set budget=5";

        // The last shard has no race of its own, and goes first.
        string said = AssertSameInShards(line, "p.csv", 4, workFolder: "p.csv.backtest");
        Assert.Contains($"Training on what was known at {Cycle(40)}.\n", said.Split("shard 4/4")[0]);
    }

    [Fact]
    public void Compare_InShards_GivesTheSameScores()
    {
        WriteRecord(new("a") { LeadHours = [6, 12] }, days: 40);
        string line =
            $"compare --methods emos,mbm --seeds 2 --variable t2m --forecasts ./a {Observed} --stations ./stations.csv --csv ./r.csv";
        string[] Scores() => [.. Rows("r.csv").Select(row => string.Join(',', row[..^1]))];

        Run(line);
        string[] whole = Scores();
        File.Delete(At("r.csv"));
        foreach (int shard in new[] { 1, 2, 3 })
        {
            Run($"{line} --keep ./kept --shard {shard}/3");
            Assert.Equal(shard + 1, Directory.GetFiles(At("kept/runs")).Length);
        }

        Assert.False(File.Exists(At("r.csv")));
        Assert.Equal(4, Run($"{line} --keep ./kept").Errors.Split("is there from an earlier run").Length - 1);
        Assert.Equal(whole, Scores());
        Refuses($"{line} --shard 1/2", "--keep");
    }

    [Fact]
    public void WhatCannotBeCut_IsRefused()
    {
        string inputs = Prepare(Ensemble);
        string line = $"{Apply} {inputs} --out ./p.nc";
        Refuses($"apply --model ./m.ppm {inputs} --out ./p.nc --shard 1/2", "one cycle", "--from");
        Refuses($"{Apply} {inputs} --out ./p.svg --shard 1/2", "picture");
        Refuses($"{line} {Observed} --as-of 6h --shard 1/2", "update");
        Refuses($"{line} --shard 1/2 --on slurm", "--shard without it");
        Refuses($"{line} --shards 2", "--on slurm");
        Refuses($"{line} --on slurm --slurm array=1-5", "cannot be passed on");
        Refuses($"{line} --threads 0", "from 1");

        using Process elsewhere = Start("env", $"PATH=/nowhere {Executable} {line} --on slurm");
        Assert.Contains("sbatch cannot be run here", elsewhere.StandardError.ReadToEnd());
    }

    [Fact]
    public void Values_DoNotDependOnTheThreads()
    {
        string line = $"{Apply} {Prepare(Ensemble, SingleRun)} {Observed} --grid --members --percentiles 50";
        foreach (int threads in new[] { 1, 5 })
        {
            // The runtime's variable also gives more threads than there are cores.
            string limit =
                threads == 1
                    ? $"{Executable} {line} --threads 1"
                    : $"DOTNET_PROCESSOR_COUNT={threads} {Executable} {line}";
            using Process process = Start("env", $"{limit} --out ./{threads}.csv");
            Assert.Contains("Wrote", process.StandardError.ReadToEnd());
        }

        Assert.Equal(File.ReadAllText(At("1.csv")), File.ReadAllText(At("5.csv")));
    }

    /// <summary>These wait for other threads, of which a limit may leave none.</summary>
    [Fact]
    public void LimitOnThreads_NeverLeavesWorkWaitingForItself()
    {
        WriteRecord(Ensemble);
        string inputs = $"--variable t2m --forecasts ./a {Observed} --stations ./stations.csv";
        (int Threads, string Line)[] commands =
        [
            (2, $"train {inputs} --set candidates=emos,mos,linear-emos --out ./auto.ppm"),
            (1, $"verify {inputs} --json ./scores.json"),
        ];
        foreach ((int threads, string line) in commands)
        {
            using Process process = Start("env", $"DOTNET_PROCESSOR_COUNT={threads} timeout 300 {Executable} {line}");
            string errors = process.StandardError.ReadToEnd();
            process.WaitForExit();
            Assert.True(process.ExitCode == 0, errors);
        }
    }

    private void WriteRecord(SimulatedSource source, int days = Today + 1)
    {
        WriteForecasts(source, 0, days);
        WriteReports(days + 2);
    }

    /// <returns>The options that name the forecasts.</returns>
    private string Prepare(params SimulatedSource[] sources)
    {
        Array.ForEach(sources, source => WriteRecord(source));
        string inputs = sources is [var only] ? $"--forecasts ./{only.Name}" : Given(sources);
        Train(inputs, Today - 3, "t2m,d2m");
        return inputs;
    }
}
