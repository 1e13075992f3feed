using System.Diagnostics;
using PPSuite.Formats.Files;
using static PPSuite.Tests.GribFixture;

namespace PPSuite.Tests;

/// <summary>The conventions of what is written, and what a full disk or a kill leaves.</summary>
public sealed class WrittenFileTests : Workspace
{
    private const string Extracting = "extract --forecasts ./f.grib2 --variable";

    public WrittenFileTests()
    {
        Write(
            "f.grib2",
            [
                .. Message($"{T2m} forecastTime=6", Ramp()),
                .. Message(Sum(0, 6), Ramp(0)),
                .. Message($"{T2m} forecastTime=12", Ramp()),
                .. Message(Sum(0, 12), Ramp(1)),
            ]
        );
        Write("s.csv", "station,lat,lon\nA,51,11\nB,52,12\n");
    }

    [Theory]
    [InlineData("cycles")]
    [InlineData("valid-time")]
    public void EachVariable_HasTheBoundsOfItsOwnWindow(string layout)
    {
        Run($"{Extracting} t2m,tp6,tp --layout {layout} --out ./p.nc");
        string dump = Tool("ncdump", "./p.nc").ReplaceLineEndings("");
        Assert.DoesNotContain("interval:", dump);
        Assert.Contains("tp6_window_bnds =  0, 6,  6, 12 ;", dump);
        Assert.Contains("tp_window_bnds =  0, 6,  0, 12 ;", dump);
        Assert.Contains("tp6_window:bounds = \"tp6_window_bnds\"", dump);
        Assert.Equal([0, 1], Extract("--forecasts ./p.nc --variable tp6", (52, 10)));
    }

    [Fact]
    public void TimeSeries_HaveAFeatureType_AndIdsUnderANameOfTheirOwn()
    {
        Run($"{Extracting} t2m --stations ./s.csv --layout time-series --out ./p.nc");
        string header = Tool("ncdump", "-h ./p.nc");
        Assert.Contains(":featureType = \"timeSeries\"", header);
        Assert.Contains("station_id:cf_role = \"timeseries_id\"", header);
        Assert.DoesNotContain("string station(", header);
        Assert.Equal([285, 282, 285, 282], Extract("--forecasts ./p.nc --variable t2m"));
        Refuses($"{Extracting} t2m --layout time-series --out ./p.nc", "is for stations");
    }

    [Fact]
    public void ExtremeForecastIndex_HasNoGribForm()
    {
        Run("train --method raw --forecasts ./f.grib2 --variable t2m --out ./m.ppm");
        Refuses("apply --model ./m.ppm --forecasts ./f.grib2 --climate ./f.grib2 --out ./p.grib2", "no GRIB2 form");
    }

    /// <summary>A limit on the size of files fails a write as a full disk does.</summary>
    [Theory]
    [InlineData("nc")]
    [InlineData("parquet")]
    public void FullDisk_ExitsWithOne_AndLeavesNothing(string extension)
    {
        Write(
            "full.sh",
            "trap '' XFSZ; ulimit -f 1; export DOTNET_EnableWriteXorExecute=0\n"
                + $"exec '{Executable}' extract --forecasts f.grib2 --variable t2m,tp6 --out out/p.{extension}\n"
        );
        using Process process = Start("bash", "./full.sh");
        string errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 1 && errors.Contains("free space"), $"{process.ExitCode} {errors}");
        Assert.Empty(Directory.GetFileSystemEntries(At("out")));
    }

    [Fact]
    public void WhatAKilledProcessLeft_IsRemovedByTheNext_AndALiveOnesIsKept()
    {
        string live = Leftovers.NewTag();
        string dead = live.Replace($"-{Environment.ProcessId}-", "-99999999-");
        string[] files =
        [
            $"tmp/ppsuite-{dead}/a",
            $"tmp/ppsuite-job-{dead}/a",
            $"out/.backup.{dead}.tmp/a",
            $"out/.m.ppm.{dead}.tmp",
            $"tmp/ppsuite-{live}/a",
        ];
        Array.ForEach(files, name => Write(name, ""));
        Tool("gzip", "./f.grib2");
        using Process next = Start(
            "env",
            $"TMPDIR={At("tmp")} {Executable} extract --forecasts f.grib2.gz --variable t2m --out out/p.csv"
        );
        next.WaitForExit();
        Assert.Equal([false, false, false, false, true], files.Select(name => File.Exists(At(name))));
    }
}
