using System.Diagnostics;

namespace PPSuite.Tests;

[Trait(Slow.Key, Slow.Value)]
public class DropInTests : Site
{
    [Fact]
    public void FaultyMethods_FallBack_AndTheDaemonLives_AndTakesItsChildrenWithIt()
    {
        (string Method, string Cause)[] faults =
        [
            ("throws", "out of luck"),
            ("crashes", "crashed"),
            ("nan", "NaN"),
            ("wild", "not plausible"),
            ("absent", "No plugin offers"),
            ("hangs", "time limit"),
        ];
        Configure(
            "",
            [
                .. faults.Select(fault =>
                    $"{fault.Method}: method: {fault.Method}, time_limit: {(fault.Method == "hangs" ? "12s" : "5min")}"
                ),
                "stuck: method: hangs",
            ]
        );
        DropFaultyPlugin();
        Deliver(0);
        Process daemon = Daemon();
        foreach ((string method, string cause) in faults)
        {
            Assert.Contains(cause, (string)Await(0, "fallback", method)["message"]);
            Assert.All([":fallback = ", ":method = \"raw\""], words =>
                Assert.Contains(words, Tool("ncdump", $"-h {Product(0, method)}"))
            );
        }

        Assert.Contains("out of luck", Run($"status {Config} --pipeline throws --log 2024-03-01").Output);
        Assert.NotEmpty(Jobs());
        Terminate(daemon);
        Assert.Empty(Jobs());
    }

    [Fact]
    public void BrokenFiles_AreEachReported_AndHarmNothingElse()
    {
        Configure("", "p: method: raw");
        Deliver(0);
        DropFaultyPlugin("c.dll");
        DropFaultyPlugin("d/clash.dll");
        byte[] whole = File.ReadAllBytes(At("plugins/c.dll"));
        byte[] future = [.. whole];
        future[whole.AsSpan().IndexOf(new byte[] { 8, 1, 0, 1, 0, 0, 0, 0, 0 }) + 3] = 9;
        Write("plugins/a.dll", whole[..(whole.Length / 2)]);
        Write("plugins/b.dll", future);
        Run($"run {Config} --cycle 2024-03-01");
        Assert.All(
            [
                "a.dll: it is not a whole",
                "b.dll: it was built for contract version 9",
                "clash.dll: the name 'throws' already belongs",
            ],
            words => Assert.Contains(words, Try($"status {Config}").Output)
        );
        Assert.Contains("worse", Run($"plugins list {Config}").Output);

        Write("plugins/c.dll", whole);
        Launch($"FAULTY_CRASHES_ON_LOAD=1 {Executable} run {Config} --cycle 2024-03-01", "env").WaitForExit();
        Assert.Equal((2, "done"), ((int)RunOf(0)["attempts"], (string)RunOf(0)["state"]));
        Assert.Contains("c.dll: it failed to load: its process crashed", Try($"status {Config}").Output);
    }

    [Fact]
    public void NewPlugin_BuildsElsewhere_Conforms_AndIsUsedByARunningDaemon_AsIsItsReplacement()
    {
        Configure("", "p: method: my-method, catch_up: 20d, observations: { path: \"metar/{time:yyyyMMdd}/*.txt\" }");
        Deliver(0, 12);
        Run($"reprocess {Config} --from 2024-03-01 --to 2024-03-12");
        SetClock(11.1);
        Daemon();
        Run("plugins new ./elsewhere/my-method");

        void BuildAndDrop()
        {
            Tool("dotnet", "build ./elsewhere/my-method -c Release -o ./out --disable-build-servers -warnaserror");
            Write("plugins/my-method.dll", File.ReadAllBytes(At("out/my-method.dll")));
        }

        BuildAndDrop();
        Assert.Contains("my-method.dll conforms", Run("plugins check ./out/my-method.dll").Output);
        Await(() => (string)Status["pipelines"][0]["method"] == "my-method");

        double Width(int day)
        {
            Deliver(day);
            SetClock(day + 0.1);
            Assert.Equal("my-method", (string)Await(day, "done")["method"]);
            double[] values =
            [
                .. Tool("ncdump", $"-v t2m_percentile {Product(day)}")
                    .Split(" t2m_percentile =")[1]
                    .Split(';')[0]
                    .Split(',')
                    .Select(double.Parse),
            ];
            return values[4 * 16] - values[0];
        }

        double before = Width(12);
        File.WriteAllText(
            At("elsewhere/my-method/Plugin.cs"),
            File.ReadAllText(At("elsewhere/my-method/Plugin.cs"))
                .Replace("_ => spread[trained]", "_ => 3 * spread[trained]")
        );
        BuildAndDrop();

        // Recent errors take back a little of a spread that is too wide.
        Assert.InRange(Width(13) / before, 2, 3.5);
    }

    [Fact]
    public void Check_NamesEachFault()
    {
        DropFaultyPlugin();
        Outcome outcome = Try("plugins check ./plugins/faulty.dll --time-limit 5s");
        Assert.Equal(1, outcome.Code);
        Assert.All(
            [
                "out of luck",
                "hangs does not conform: it was stopped",
                "crashes does not conform: its process crashed",
                "it gave NaN",
                "wild does not conform",
            ],
            words => Assert.Contains(words, outcome.Output)
        );
        Assert.DoesNotContain("worse does not", outcome.Output);
    }
}
