using System.Text.Json.Nodes;
using CsCheck;
using PPSuite.Engine.Products;

namespace PPSuite.Tests;

/// <summary>Wide tables, standard output, ranges of percentiles, and pairs.</summary>
public class TableLayoutTests : Workspace
{
    private const string Apply = "apply --model ./m.ppm --forecasts ./f.csv";
    private const int Days = 40;

    /// <summary>The clocks of Europe go back at 01:00 UTC on the last day.</summary>
    private static readonly DateTime First = new DateTime(2024, 10, 27).AddDays(1 - Days);

    public TableLayoutTests()
    {
        (string Station, int Day, int Lead)[] cases =
        [
            .. from station in "007 B".Split(' ')
            from day in Enumerable.Range(0, Days)
            from lead in Enumerable.Range(0, 2)
            select (station, day, lead),
        ];
        static double Truth(int day, int lead) => day % 5 + lead;
        Write(
            "f.csv",
            "station,reference_time,lead_hours,member,t2m [degC],d2m [degC],tp1 [mm]\n"
                + string.Concat(
                    from each in cases
                    from member in Enumerable.Range(0, 3)
                    let air = Truth(each.Day, each.Lead) + member
                    select $"{each.Station},{First.AddDays(each.Day):s}Z,{each.Lead + (each.Day < Days - 1 ? 1 : 0)},{member},{air},{air - 1},{member}\n"
                )
        );
        Write(
            "o.csv",
            "station,time,t2m [degC]\n"
                + string.Concat(
                    cases.Select(each =>
                        $"{each.Station},{First.AddDays(each.Day).AddHours(each.Lead + 1):s}Z,{Truth(each.Day, each.Lead) + 0.1 * (each.Day % 3)}\n"
                    )
                )
        );
        Run("train --method raw --variable t2m,d2m,tp1 --forecasts ./f.csv --out ./m.ppm");
    }

    [Fact]
    public void AWideTable_HasARowForEachStationAndTime_InTheChosenZone()
    {
        Outcome outcome = Run(
            $"{Apply} --variable t2m --from 2024-10-27 --percentiles 50 --thresholds at-least:6 --units degC --layout "
                + "wide --out-zone Europe/Berlin --out -"
        );
        string[][] rows = [.. outcome.Output.TrimEnd().Split('\n').Select(line => line.Split(','))];
        Assert.Equal(
            ["station", "valid_time", "reference_time", "lead_hours", "t2m_p50", "t2m_at_least_6", "t2m_units"],
            rows[0]
        );
        Assert.Equal(["007", "2024-10-27T02:00+02:00", "2024-10-27T00:00Z", "0"], rows[1][..4]);
        Assert.Equal(["007", "2024-10-27T02:00+01:00", "2024-10-27T00:00Z", "1"], rows[3][..4]);
        Near.Equal([5, 1.0 / 3], [double.Parse(rows[1][4]), double.Parse(rows[1][5])], 1e-3);
        Assert.Equal("degC", rows[1][^1]);
        Assert.DoesNotContain("Wrote", outcome.Errors);
    }

    [Theory]
    [InlineData("csv")]
    [InlineData("parquet")]
    public void BothLayouts_AreReadBackAlike(string format)
    {
        const string Product =
            $"{Apply} --members --percentiles 2.5..97.5/5 --thresholds t2m=-1,3,below:2 --moments --units degC --derive ptype --derive t2m_max=2*tp1 --event mild=t2m>3";
        Run($"{Product} --out ./long.{format}");
        Run($"{Product} --layout wide --out-zone America/St_Johns --out ./wide.{format}");

        string[] Contents(string file) =>
            [
                .. Run($"inspect ./{file}.{format}")
                    .Output.Split('\n')
                    .Where(line => line.Contains("2024-09-18T00:00Z to"))
                    .Select(line => string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries)))
                    .Order(),
            ];
        string Scores(string file)
        {
            Run($"verify --variable t2m --forecasts ./{file}.{format} --observations ./o.csv --json ./s.json");
            return File.ReadAllText(At("s.json"));
        }

        Assert.Contains(Contents("wide"), line => line.StartsWith("ptype", StringComparison.Ordinal));
        Assert.Equal(Contents("long"), Contents("wide"));
        Assert.Equal(Scores("long"), Scores("wide"));
        Assert.Equal(
            Run($"extract --variable t2m,tp1,t2m_max --forecasts ./long.{format} --out -").Output,
            Run($"extract --variable t2m,tp1,t2m_max --forecasts ./wide.{format} --out -").Output
        );
    }

    [Fact]
    public void AWideTable_IsRead_WithItsHeadersInCapitals()
    {
        Write("w.csv", "STATION,REFERENCE_TIME,LEAD_HOURS,T2M_M0,T2M_UNITS\nA,2024-01-01T00:00Z,6,10,degC\n");
        Assert.EndsWith(",0,283.15\n", Run("extract --variable t2m --forecasts ./w.csv --out -").Output);
    }

    [Fact]
    public void WideParquet_NamesItsZone_ForArrow()
    {
        Run($"{Apply} --layout wide --out-zone Europe/Berlin --out ./p.parquet");
        using var reader = new ParquetSharp.Arrow.FileReader(At("p.parquet"));
        Assert.Equal(
            "Europe/Berlin",
            ((Apache.Arrow.Types.TimestampType)reader.Schema["valid_time"].DataType).Timezone
        );
    }

    [Theory]
    [InlineData("--layout wide --out ./p.nc", "wide is for tables")]
    [InlineData("--layout valid-time --out -", "is for NetCDF")]
    [InlineData("--out-zone Europe/Berlin --out ./p.csv", "only a wide table")]
    [InlineData("--layout wide --out-zone Mars --out -", "not known")]
    [InlineData("--shard 1/2 --out -", "Name a file")]
    [InlineData("--percentiles 0..100/10 --out -", "no percentile 0")]
    [InlineData("--percentiles 90..10 --out -", "not a number or a range")]
    [InlineData("--percentiles 1..99/1e-20 --out -", "over the limit")]
    public void WhatCannotBe_IsRefused(string options, string words) => Refuses($"{Apply} {options}", words);

    [Fact]
    public void ARange_HasItsEnds_AndExactSteps()
    {
        Assert.Equal(Enumerable.Range(1, 99).Select(level => (double)level), PercentileRange.Parse("1..99"));
        Assert.Equal([5, 35, 65, 95], PercentileRange.Parse("5..95/30"));
        Assert.Equal([0.1, 0.2, 0.3], PercentileRange.Parse("0.1..0.35/0.1"));
        Gen.String[Gen.Char["0159./-e"], 0, 9]
            .Check(2000, text =>
            {
                Exception error = Record.Exception(() =>
                    Assert.All(PercentileRange.Parse(text), level => Assert.True(level is > 0 and < 100))
                );
                Assert.True(error is null or InputException, $"{text}: {error}");
            });
    }

    [Fact]
    public void Pairs_HaveOnlyTheCasesWithASoundObservation()
    {
        // The first is impossible, and the second is far from its forecast.
        string reports = File.ReadAllText(At("o.csv"))
            .Replace("B,2024-10-01T01:00:00Z,3.1", "B,2024-10-01T01:00:00Z,99")
            .Replace("B,2024-10-11T01:00:00Z,3.2", "B,2024-10-11T01:00:00Z,33");
        Write("o.csv", reports);
        const string Extract = "extract --variable t2m,d2m --forecasts ./f.csv --observations ./o.csv --to 2024-10-26";
        Assert.Contains(
            "d2m is not observed",
            Run($"{Extract} --layout wide --rejected ./r.csv --out ./wide.csv").Errors
        );
        Assert.Equal(2, Rows("r.csv").Length);
        Assert.Equal(4 * (Days - 1) - 2, Rows("wide.csv").Length);
        Assert.StartsWith(
            "station,valid_time,reference_time,lead_hours,t2m_m0,t2m_m1,t2m_m2,t2m_observed,d2m_m0",
            File.ReadAllText(At("wide.csv"))
        );
        Assert.All(Rows("wide.csv"), row => Assert.InRange(double.Parse(row[7]) - double.Parse(row[4]), -0.001, 0.201));

        Run($"{Extract} --no-qc --out ./long.csv");
        Assert.Equal(3 * 4 * (Days - 1), Rows("long.csv").Length);
        Assert.All(Rows("long.csv"), row => Assert.NotEmpty(row[5]));

        // What was observed is never taken for a forecast.
        Run($"{Extract} --out ./pairs.nc");
        Assert.All(["pairs.nc", "wide.csv", "long.csv"], file =>
        {
            Run($"verify --variable t2m --forecasts ./{file} --observations ./o.csv --from 2024-10-12 --json ./s.json");
            Assert.Equal(0.9, (double)JsonNode.Parse(File.ReadAllText(At("s.json")))["bias"], 0.01);
        });
    }

    [Fact]
    public void AGroup_ThatIsSpeltTwoWays_IsWarnedOf()
    {
        Write("g.csv", "region,station\nNorth,007\nNORTH,B\n");
        Assert.Contains(
            "'NORTH' and 'North' are spelt differently",
            Run($"{Apply} --regions ./g.csv --layout wide --out -").Errors
        );
    }

    [Fact]
    public void AZarrStore_CanBeTrainedOn()
    {
        Run("extract --variable t2m --forecasts ./f.csv --out ./f.zarr");
        Assert.Contains(
            "Wrote",
            Run("train --method naive --variable t2m --forecasts ./f.zarr --observations ./o.csv --out ./z.ppm").Errors
        );
    }
}
