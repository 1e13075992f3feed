using System.Diagnostics;
using System.IO.Compression;
using System.Text.RegularExpressions;
using PPSuite.Engine.Corrections;
using PPSuite.Formats.Geometries;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

/// <summary>The NuGet packages and the Python module, as someone outside the checkout gets them.</summary>
[Trait(Slow.Key, Slow.Value)]
public class PackageTests : Workspace
{
    /// <summary>It writes its arrays as tables too, for the command. The README's lines come first.</summary>
    private const string FromArrays = """
        DateTime[] cycles = [.. Enumerable.Range(0, 50).Select(day => new DateTime(2024, 3, 1).AddDays(day))];
        TimeSpan[] leads = [TimeSpan.FromHours(12), TimeSpan.FromHours(24)];
        Location[] stations = [new("A"), new("B")];
        var values = new float[50, 2, 3, 2];
        var reports = new List<(string Station, DateTime Time, double Value)>();
        var random = new Random(1);
        string table = "station,reference_time,lead_hours,member,t2m [degC]\n";
        for (int at = 0; at < 200; at++)
        {
            (int cycle, int lead, int station) = (at / 4, at / 2 % 2, at % 2);
            reports.Add((stations[station].Id, cycles[cycle] + leads[lead], random.Next(60) / 4.0));
            for (int member = 0; member < 3; member++)
            {
                float value = values[cycle, lead, member, station] = (float)reports[^1].Value + random.Next(16) / 4f;
                table += $"{stations[station].Id},{cycles[cycle]:s}Z,{leads[lead].TotalHours},{member},{value}\n";
            }
        }

        File.WriteAllText("f.csv", table);
        File.WriteAllLines("o.csv", ["station,time,t2m [degC]", .. reports.Select(each => $"{each.Station},{each.Time:s}Z,{each.Value}")]);
        var raw = ForecastData.FromArrays("t2m", "degC", cycles, leads, stations, values);
        var observed = ObservationData.FromArrays("t2m", "degC", [.. reports.Select(each => each.Station)], [.. reports.Select(each => each.Time)], [.. reports.Select(each => each.Value)]);
        Model.Train(raw, observed, new("t2m") { Method = args[0] }).Save("ours.ppm");
        CalibratedForecast forecast = Model.Load("ours.ppm").Forecast(raw, new() { Percentiles = [10, 50, 90], Members = 5 });
        forecast.Save("ours.csv");
        Console.WriteLine($"{forecast["t2m"].Percentile(90)[49, 1, 1]} {medians.Length}");
        """;

    [Fact]
    public void AConsoleProgram_BuildsFromThePackagesAlone_AndGetsTheCommandsValues()
    {
        Shell($"bash '{Checkout}/packages/pack.sh' feed");
        Assert.Equal(5, Directory.GetFiles(At("feed")).Length);
        Assert.All(Directory.GetFiles(At("feed")).Where(path => !path.Contains("Networks")), path =>
        {
            using ZipArchive package = ZipFile.OpenRead(path);
            Assert.Contains(package.Entries, entry => Regex.IsMatch(entry.FullName, @"^lib/.*\.xml$"));
        });

        Write(
            "archive.csv",
            "station,reference_time,lead_hours,t2m [K]\n"
                + string.Concat(Enumerable.Range(0, 60).Select(day => $"A,{Site.Day(day):s}Z,12,{280 + day % 7}\n"))
        );
        Write(
            "obs.csv",
            "station,time,t2m [K]\n"
                + string.Concat(
                    Enumerable.Range(0, 60).Select(day => $"A,{Site.Day(day + 0.5):s}Z,{281 + day % 7 + day % 2}\n")
                )
        );
        Run("extract --variable t2m --forecasts ./archive.csv --out ./archive.nc");

        Build("PPSuite");
        Assert.DoesNotContain(Directory.GetFiles(At("out"), "*", SearchOption.AllDirectories), path =>
            path.Contains("torch", StringComparison.OrdinalIgnoreCase)
        );
        AssertSameAsCommand("emos");
        AssertSameAsCommand("gbt");
        Assert.Contains("come with the package PPSuite.Networks", Shell("dotnet out/Desk.dll drn 2>&1 || true"));

        Build("PPSuite.Networks");
        AssertSameAsCommand("drn(epochs=3)");
    }

    [Fact]
    public void ThePythonModule_InstallsWithPip_AndPassesItsTests()
    {
        // pip builds within the folder that it is given.
        Shell(
            $"cp -r '{Checkout}/python' source && /usr/bin/python3 -m pip install -q --no-deps --no-index "
                + "--no-build-isolation --target site ./source"
        );
        Assert.True(File.Exists(At("site/ppsuite/py.typed")));
        string said = Shell(
            $"PPSUITE='{Executable}' PYTHONPATH=site /usr/bin/python3 -B -m pytest -q -p no:cacheprovider "
                + $"'{Checkout}/python/tests'"
        );
        Assert.Matches(!Directory.Exists(RealDataFactAttribute.Folder) ? "7 passed" : "8 passed", said);
    }

    private void AssertSameAsCommand(string method)
    {
        string[] said = Shell($"dotnet out/Desk.dll '{method}'").Trim().Split(' ');
        Run($"train --method {method} --variable t2m --forecasts ./f.csv --observations ./o.csv --out ./theirs.ppm");
        Run("apply --model ./theirs.ppm --forecasts ./f.csv --percentiles 10,50,90 --members 5 --out ./theirs.csv");
        Assert.Equal(File.ReadAllText(At("theirs.csv")), File.ReadAllText(At("ours.csv")));
        Assert.Equal(double.Parse(Rows("theirs.csv")[^1][^1]), double.Parse(said[0]), 1e-4);
        Assert.Equal("60", said[1]);
    }

    /// <summary>Other packages come from those that the checkout has restored, so that no server is asked.</summary>
    private void Build(string package)
    {
        string readme = File.ReadAllText(Path.Join(Checkout, "README.md"));
        Write(
            "desk/Program.cs",
            Regex.Match(readme, "```csharp\n(.*?)```", RegexOptions.Singleline).Groups[1].Value + FromArrays
        );
        string restored = Environment.GetEnvironmentVariable("NUGET_PACKAGES")
            ?? Path.Join(Environment.GetEnvironmentVariable("HOME"), ".nuget/packages");
        Write(
            "desk/Desk.csproj",
            $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
                <InvariantGlobalization>true</InvariantGlobalization>
                <RestoreSources>{At("feed")};{restored}</RestoreSources>
                <RestorePackagesPath>{At("restored")}</RestorePackagesPath>
                <RestoreFallbackFolders>{restored}</RestoreFallbackFolders>
                <NuGetAudit>false</NuGetAudit>
              </PropertyGroup>
              <ItemGroup><PackageReference Include="{package}" Version="{Engine.Models.Manifest.Version}" /></ItemGroup>
            </Project>
            """
        );
        Shell("dotnet build desk -o out --disable-build-servers -p:RunAnalyzers=false");
    }

    private string Shell(string line)
    {
        using Process process = Process.Start(
            new ProcessStartInfo("bash", ["-c", $"{{ {line}; }} 2>&1"])
            {
                WorkingDirectory = Folder,
                RedirectStandardOutput = true,
            }
        );
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, $"{line}\n{output}");
        return output;
    }
}
