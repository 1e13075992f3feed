using System.Text.Json;
using PPSuite.Cli.Terminal;
using PPSuite.Cli.Verbs;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

public class ConfigurationTests : Site
{
    [Fact]
    public void Init_WritesASuiteThatPassesCheckAndTheSchema()
    {
        Run("init ./new");
        Refuses("init ./new", "already there");
        Assert.All(
            ["2024-03-01T00:05Z, 2024-03-01T00:10Z", "2024-03-03T03:00Z", "incoming/2024030100/*.grib2 (0 files)"],
            words => Assert.Contains(words, Run("check --config ./new/suite.yaml").Output)
        );
        static bool IsValid(string yaml) => YamlSchema.Accepts("suite", yaml);
        string text = File.ReadAllText(At("new/suite.yaml"))
            .Replace("# database", "database")
            .Replace("# on_", "on_")
            .Replace("# exclude", "exclude")
            .Replace("# retention", "retention");
        Assert.True(IsValid(text));
        Assert.False(IsValid(text.Replace("deadline", "dedline")));

        Run("init ./fed --feed gefs --stations ./stations.csv --variable t2m,si10");
        Assert.True(IsValid(File.ReadAllText(At("fed/suite.yaml"))));
    }

    [Fact]
    public void Check_ReportsEveryMistakeWithItsLine_AndNoPassword()
    {
        Run("init ./");
        File.WriteAllText(
            At("suite.yaml"),
            File.ReadAllText(At("suite.yaml"))
                .Replace("# database: \"", "database: \"Password=hunter2;")
                .Replace("method: auto", "method: emoss")
                .Replace("deadline", "dedline")
                .Replace("273.15", "0")
                .Replace("*/5 * * * *", "often")
                .Replace("# on_success: [./send.sh, \"{products}\"]", "on_success: cp a b")
        );
        int Line(string words) =>
            Array.FindIndex(File.ReadAllLines(At("suite.yaml")), line => line.Contains(words)) + 1;
        Refuses(
            $"check {Config}",
            "PGPASSWORD",
            $"line {Line("emoss")}: method: No plugin offers the method 'emoss'. Did you mean 'emos'?",
            $"line {Line("dedline:")}: 'dedline' is not a key here. Did you mean 'deadline'?",
            "no possible",
            $"line {Line("often")}: schedule",
            "no shell runs this"
        );
        Assert.DoesNotContain("hunter2", Try($"check {Config}").Errors);
    }

    [Fact]
    public void Reader_GivesASuiteOrAMessage_ForAnyDamage()
    {
        string text = Templates.Read("suite.yaml");
        CsCheck
            .Gen.Select(
                CsCheck.Gen.Int[0, text.Length - 9],
                CsCheck.Gen.Int[0, 8],
                CsCheck.Gen.Char["{}[]:*&!\"\n -0/"]
            )
            .Check(1500, damage =>
                Assert.True(
                    Record.Exception(() =>
                        SuiteReader.Parse(
                            At("suite.yaml"),
                            text.Remove(damage.Item1, damage.Item2).Insert(damage.Item1, $"{damage.Item3}")
                        )
                    )
                        is null
                            or InputException
                )
            );
    }

    [Fact]
    [Trait(Slow.Key, Slow.Value)]
    public void Daemon_TakesUpAnEdit_AndKeepsTheLastGoodSuite()
    {
        Configure("", "p: method: raw");
        Daemon();
        Await(() => Log.Any(line => line.Contains("Watching")));
        AtomicFile.WriteText(At("suite.yaml"), File.ReadAllText(At("suite.yaml")).Replace("method", "metod"));
        Await(() => Log.Any(line => line.Contains("Did you mean 'method'")));
        Deliver(0);
        Await(() => File.Exists(Product(0)));
        Configure("", "p: method: raw", "q: method: raw");
        Await(0, "done", "q");
        Assert.Contains(File.ReadLines(Directory.GetFiles(At("state/logs")).Single()), line =>
            JsonDocument.Parse(line).RootElement.TryGetProperty("Pipeline", out _)
        );
    }

    [Fact]
    public void Ledger_MigratesForward_KeepsItsRows_AndRefusesANewerOne()
    {
        Configure("", "p: method: raw");
        Suite suite = SuiteReader.Read(At("suite.yaml"));
        new Ledger(suite).Save(new("p", Day(0), 1, RunState.Done, Day(0)));
        Assert.Equal(
            [
                ["p", "7"],
            ],
            new Database(suite, [.. Database.Migrations, "alter table runs add later integer default 7;"]).Query(
                "select pipeline, later from runs"
            )
        );
        Refuses($"status {Config}", $"version {Database.Migrations.Length + 1}", "newer PPSuite");
    }

    [Theory]
    [InlineData("0 3 */2 * SUN", "03-03 03-17 03-31 04-07")]
    [InlineData("0 3 1-31/2 * SUN", "03-01 03-03 03-05 03-07 03-09 03-10")]
    [InlineData("0 3 10 * SUN", "03-03 03-10 03-17 03-24 03-31 04-07 04-10")]
    [InlineData("0 3 5 * */2", "03-05 05-05 09-05")]
    [InlineData("0 3 * * SUN", "03-03 03-10")]
    public void Schedule_FiresAsVixieCronDoes(string text, string days)
    {
        Timetable timetable = Timetable.Parse(text);
        DateTime time = Day(0);
        foreach (string day in days.Split(' '))
        {
            time = timetable.NextAfter(time).Value;
            Assert.Equal($"{day} 03:00", $"{time:MM-dd HH:mm}");
        }
    }
}
