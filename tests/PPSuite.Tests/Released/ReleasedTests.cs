using System.CommandLine;
using System.Formats.Tar;
using System.IO.Compression;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using PPSuite.Formats.Containers;
using PPSuite.Formats.Fields;
using PPSuite.Operations;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Pages;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

public sealed class FirstReleaseTests() : ReleasedTests("1.0");

public sealed class SecondReleaseTests() : ReleasedTests("1.1");

/// <summary>
/// What a release stored and accepted. The fixtures are simulated, and make.sh made them with that release. Never
/// change them: a new release gets a folder of its own.
/// </summary>
public abstract class ReleasedTests : Workspace, IDisposable
{
    private const string Config = "--config ./suite.yaml";

    // Networks round differently on another processor.
    private const double Tolerance = 2e-3;

    // Its percentiles come from 200 random draws.
    private const double ToleranceOfGenerative = 0.4;
    private readonly string _fixtures;

    protected ReleasedTests(string release)
    {
        _fixtures = Path.Join(Checkout, "tests/PPSuite.Tests/Released", release);
        using var site = new GZipStream(File.OpenRead(Path.Join(_fixtures, "site.tar.gz")), CompressionMode.Decompress);
        TarFile.ExtractToDirectory(site, Folder, overwriteFiles: false);
        Environment.SetEnvironmentVariable("PPSUITE_CLOCK", Write("clock", "2024-01-30T09:00Z"));
    }

    [Fact]
    public void Models_GiveTheProductsThatTheyGave()
    {
        string[] models = File.ReadAllLines(At("models.txt"));
        Assert.Equal(Directory.GetFiles(At("models"), "*.ppm").Length, models.Length);
        Assert.All(models.Select(line => line.Split(' ', 2)), model =>
        {
            Run($"apply --model ./models/{model[0]}.ppm {model[1].Replace("=./", $"={Folder}/")} --out ./now.csv");
            AssertSameProduct(
                $"models/{model[0]}.csv",
                "now.csv",
                model[0] == "generative" ? ToleranceOfGenerative : Tolerance
            );
        });
    }

    [Fact]
    public void Ledger_HasItsRunsAndItsModel()
    {
        JsonNode then = JsonNode.Parse(File.ReadAllText(At("status.json")));
        JsonNode now = JsonNode.Parse(Try($"status {Config} --json").Output);
        // The suite has moved, and its products with it.
        foreach (JsonArray products in then["runs"].AsArray().Select(run => run["products"].AsArray()))
        {
            for (int at = 0; at < products.Count; at++)
            {
                products[at] = At($"out/{Path.GetFileName((string)products[at])}");
            }
        }

        AssertHolds(then["runs"], now["runs"]);
        AssertHolds(then["pipelines"], now["pipelines"]);
        Assert.Equal(File.ReadAllText(At("model-list.txt")), Run($"models list {Config}").Output);
    }

    [Fact]
    [Trait(Slow.Key, Slow.Value)]
    public void Archive_ServesAlone_ForAProductAndForTraining()
    {
        Directory.Delete(At("in"), recursive: true);
        File.Delete(At("observations.csv"));
        Run($"run {Config} --cycle 2024-01-30");
        AssertSameProduct("product.csv", "out/20240130.csv", Tolerance);
        Assert.Contains("on 132 cases", Run($"models train {Config}").Errors);
    }

    [Fact]
    public void CommandsAndFlags_AreAccepted()
    {
        Command root = Cli.Program.Commands(new(TextWriter.Null, new(TextWriter.Null, showsProgress: false), default));
        foreach (string line in File.ReadLines(Path.Join(_fixtures, "commands.txt")))
        {
            Command command = root;
            foreach (string word in line.Split(' ').Skip(1))
            {
                if (word.StartsWith("--", StringComparison.Ordinal))
                {
                    Assert.Contains(word, command.Options.SelectMany(option => option.Aliases.Append(option.Name)));
                }
                else
                {
                    command = Assert.Single(command.Subcommands, each =>
                        each.Name == word || each.Aliases.Contains(word)
                    );
                }
            }
        }
    }

    [Fact]
    public void SuiteKeys_AreAccepted()
    {
        Suite suite = SuiteReader.Parse(At("suite.yaml"), File.ReadAllText(Path.Join(_fixtures, "every-key.yaml")));
        Assert.Equal("drn", suite.Pipelines[0].Method);
    }

    [Fact]
    public async Task Routes_Answer()
    {
        Suite suite = SuiteReader.Read(At("suite.yaml"));
        await using WebApplication server = await new StatusServer(new(suite), new(suite)).Start(
            Serilog.Core.Logger.None
        );
        using var client = new HttpClient(new HttpClientHandler { UseProxy = false })
        {
            BaseAddress = new(server.Urls.First()),
        };
        foreach (string[] route in File.ReadLines(Path.Join(_fixtures, "routes.txt")).Select(line => line.Split(' ')))
        {
            using HttpResponseMessage answer = await client.GetAsync(route[0]);
            Assert.True(answer.IsSuccessStatusCode, route[0]);
            Assert.Equal(route[1], answer.Content.Headers.ContentType.MediaType);
        }
    }

    [Fact]
    public void ScheduledJob_HasTheNameThatPostgresHolds() =>
        Assert.Equal("PPSuite.Operations.Daemon+DutyJob", typeof(Daemon.DutyJob).FullName);

    public new void Dispose()
    {
        Environment.SetEnvironmentVariable("PPSUITE_CLOCK", null);
        base.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>A later release may add fields.</summary>
    private static void AssertHolds(JsonNode then, JsonNode now)
    {
        Assert.Equal(then.AsArray().Count, now.AsArray().Count);
        foreach ((JsonNode before, JsonNode after) in then.AsArray().Zip(now.AsArray()))
        {
            Assert.All(before.AsObject(), field =>
                Assert.True(JsonNode.DeepEquals(field.Value, after[field.Key]), field.Key)
            );
        }
    }

    private void AssertSameProduct(string then, string now, double tolerance)
    {
        string[][] Cells(string name) => [.. File.ReadLines(At(name)).Select(line => line.Split(','))];
        bool IsSame(string before, string after) =>
            before == after
            || (
                double.TryParse(before, out double x)
                && double.TryParse(after, out double y)
                && Math.Abs(x - y) <= tolerance
            );
        Assert.Equal(Cells(then).SelectMany(row => row), Cells(now).SelectMany(row => row), IsSame);
    }
}
