using System.Diagnostics;

namespace PPSuite.Tests;

[Trait(Slow.Key, Slow.Value)]
public class KillTests : DutySite
{
    private const int Days = 4;
    private const int KillsOfEach = 12;

    [Fact]
    public void Kills_LeaveNoPartialProduct_AndTheSameBytesInTheEnd()
    {
        Edit("deadline: 8h", "deadline: 8h\n    catch_up: 5d");
        Edit("products: {", "products: [{ path: \"products/{cycle:yyyyMMdd}.grib2\", grid: true, members: true }, {");
        Edit("[50] }", "[50] }]");
        Train();
        Directory.Delete(At("products"), recursive: true);
        Run($"backup {Config} --out ./trained");
        for (int day = FirstDay; day < FirstDay + Days; day++)
        {
            Arrive(day);
        }

        SetClock(FirstDay + Days - 0.9);
        string reprocess = $"reprocess {Config} --from {Cycle(FirstDay)} --to {Cycle(FirstDay + Days - 1)}";
        Run(reprocess);
        Assert.Contains(
            "recent_errors",
            Tool("ncdump", $"-h ./state/archive/p/issued/{Day(FirstDay):yyyyMMddHHmm}.nc")
        );
        Dictionary<string, byte[]> undisturbed = Products();

        Random random = new(1);
        foreach (string command in new[] { reprocess, $"daemon {Config}" })
        {
            for (int kill = 0; kill < KillsOfEach; kill++)
            {
                if (kill % 6 == 0)
                {
                    StartOver();
                }

                Process process = Launch(command);
                Await(() => process.HasExited || Jobs().Length > 0 || Products().Count >= undisturbed.Count);
                Thread.Sleep(random.Next(3000));
                process.Kill();
                process.WaitForExit();
                Await(() => Jobs().Length == 0);
                Assert.All(Products(), file => Assert.Equal(undisturbed[file.Key], file.Value));
            }

            Run($"run {Config} --cycle due");
            Assert.Equal(undisturbed, Products());
            Assert.Equal(Days, Sent.Distinct().Count());
            Assert.Empty(Directory.GetFiles(At("products"), ".*"));
            Assert.Contains("are sound", Run($"repair {Config}").Output);
        }
    }

    private Dictionary<string, byte[]> Products() =>
        Directory.GetFiles(At("products"), "2*").ToDictionary(path => path, File.ReadAllBytes);

    private void StartOver()
    {
        Directory.Delete(At("state"), recursive: true);
        Tool("cp", "-r ./trained/state ./state");
        Array.ForEach([.. Directory.GetFiles(At("products")), At("sent.txt")], File.Delete);
    }
}
