using System.Text.Json.Nodes;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;

namespace PPSuite.Tests;

/// <summary>Tables in many dialects, and what <c>inspect</c> says of them.</summary>
public sealed class DialectTests : Workspace
{
    private const string Plain = "station,time,t2m [degC]\n";

    [Fact]
    public void OneTable_InRandomDialects_GivesTheSameValues()
    {
        var random = new Random(28);
        for (int trial = 0; trial < 150; trial++)
        {
            var table = new RandomTable(random);
            Write("t.txt", table.Text);
            Outcome outcome = Try("observations ./t.txt --out ./o.csv");
            Assert.True(outcome.Code == 0, outcome.Errors + table.Text);
            Assert.True(
                table.Clean == File.ReadAllText(At("o.csv")),
                $"{table.Text}\n{File.ReadAllText(At("o.csv"))}\n{table.Clean}"
            );
        }
    }

    [Theory]
    [InlineData(
        "\"TOA5\",\"Mast\"\n\"TIMESTAMP\",\"RECORD\",\"Temp\",\"Temp\",\"Rain\"\n\"TS\",\"RN\",\"Deg C\",\"Deg C\",\"mm\"\n\"\",\"\",\"Smp\",\"Max\",\"Tot\"\n"
            + "\"2024-06-14 09:00:00\",1,10,11,0\n\"2024-06-14 09:30:00\",2,12,13,2.5\n",
        "t2m [K],tp30min [mm],tmax30min [K]",
        "2024-06-14T09:30Z,285.15,2.5,286.15"
    )]
    [InlineData(
        "#YY MM DD hh mm WSPD GST ATMP\n#yr mo dy hr mn m/s m/s degC\n2024 06 14 09 50 99.0 8.0 10.0\n",
        "t2m [K],si10 [m s-1],fg10 [m s-1]",
        "2024-06-14T09:50Z,283.15,,8"
    )]
    [InlineData(
        "Date;Hora UTC;temp (C)\n2024/06/14;0000 UTC;5\n2024/06/14;0100 UTC;10\n",
        "t2m [K]",
        "2024-06-14T01:00Z,283.15"
    )]
    [InlineData("date,when,where,temp (C)\n2024-06-14,12:00,CEST,10\n", "t2m [K]", "2024-06-14T10:00Z,283.15")]
    [InlineData(
        "Dates (month/day/year) in UTC\ndate,hour,temp (C)\n2024-06-14,12,10\n",
        "t2m [K]",
        "2024-06-14T12:00Z,283.15"
    )]
    [InlineData("Date (MM/DD/YYYY),Time,temp (C)\n06/01/2024,12:00,10\n", "t2m [K]", "2024-06-01T12:00Z,283.15")]
    [InlineData("time,temp (C)\n2000001600,10\n", "t2m [K]", "2033-05-18T04:00Z,283.15")]
    [InlineData("time,temp (C)\n1718366400000,10\n", "t2m [K]", "2024-06-14T12:00Z,283.15")]
    [InlineData(
        ",temp,temp\n,degC,flag\ntime,,\n2024-06-14T11:00Z,5,ok\n2024-06-14T12:00Z,10,bad\n",
        "t2m [K]",
        "2024-06-14T12:00Z,"
    )]
    [InlineData(
        "time,Interval Start,Interval End,rain (mm)\n2024-06-14T12:00Z,2024-06-14T12:00Z,2024-06-14T13:00Z,5\n",
        "tp1 [mm]",
        "2024-06-14T13:00Z,5"
    )]
    [InlineData("period_end,period,rain (mm)\n2024-06-14T12:00Z,PT30M,5\n", "tp30min [mm]", "2024-06-14T12:00Z,5")]
    [InlineData(
        "period_start,rain (mm)\n2024-06-14T09:00Z,1\n2024-06-14T12:00Z,5\n",
        "tp3 [mm]",
        "2024-06-14T15:00Z,5"
    )]
    [InlineData(
        "time,rain (mm),rain period (h)\n2024-06-14T06:00Z,1,1\n2024-06-14T07:00Z,-9900,-9900\n2024-06-14T12:00Z,18,6\n",
        "tp1 [mm],tp6 [mm]",
        "2024-06-14T12:00Z,,18"
    )]
    public void Headers_SayWhatTheRowsMean(string text, string columns, string lastRow)
    {
        Write("t.txt", text);
        Run("observations ./t.txt --station-id A --out ./o.csv");
        string[] lines = File.ReadAllLines(At("o.csv"));
        Assert.Equal(($"station,time,{columns}", $"A,{lastRow}"), (lines[0], lines[^1]));
    }

    [Fact]
    public void Inspect_GivesEachPart_WithItsReason()
    {
        Write(
            "t.csv",
            "Missing values: -7777\nstation;date;hour;temp\n;;;degC\nA;13.01.2024;6;1,5\nA;14.01.2024;6;-7777\n\nSource;the roof\n"
        );
        JsonNode file = JsonNode.Parse(Run("inspect ./t.csv --json").Output)["files"][0];
        Dictionary<string, string> parts = file["dialect"]
            .AsArray()
            .ToDictionary(part => (string)part["part"], part => $"{part["value"]}: {part["reason"]}");
        Assert.Equal("comma: '1,5' shows it", parts["decimal mark"]);
        Assert.StartsWith("line 2 to 3:", parts["header"]);
        Assert.Contains("-7777", parts["gaps"]);
        Assert.Equal("day first: '13.01.2024' shows it", parts["date order"]);
        Assert.Equal("UTC: nothing names a zone", parts["zone"]);
        Assert.Equal("line 5: a footer follows", parts["end"]);
        Assert.Equal(1, (int)file["variables"][0]["count"]);
    }

    [Theory]
    [InlineData("station,time,t2m [degC],si10 [m/s]\nA,2024-01-01T00:00Z,12.5,3\nA,2024-01-01T01:00Z,1", 1)]
    [InlineData(
        Plain + "A,2024-01-01T00:00Z,12.5\nA,2024-01-01T01:00Z,12.0\nA,2024-01-01T02:00Z,11.5\nA,2024-01-01T03:00Z,1",
        3
    )]
    [InlineData(Plain + "A,2024-01-01T00:00Z,12.5\nA,2024-01-0", 1)]
    public void LastRowThatIsCut_IsLeftOut_WithAWarning(string text, int rows)
    {
        Write("t.csv", text);
        Assert.Contains("ends within this row", Run("observations ./t.csv --out ./o.csv").Errors);
        Assert.Equal(rows, Rows("o.csv").Length);
    }

    [Fact]
    public void SecondTable_IsNotReadUnderTheFirstOnesHeader()
    {
        Write("t.csv", Plain + "A,2024-01-01T00:00Z,12\n\nstation,day,rain [mm]\nA,2024-01-02,3\n");
        Assert.Contains("line 4", Run("observations ./t.csv --out ./o.csv").Errors);
        Assert.Single(Rows("o.csv"));
    }

    [Fact]
    public void ManyRowsAtOneTime_AreAnError()
    {
        Write(
            "t.csv",
            "station,date,slot,t2m [degC]\n"
                + string.Concat(Enumerable.Range(0, 8).Select(slot => $"A,2024-01-01,s{slot},{slot}\n"))
        );
        Refuses("observations ./t.csv --out ./o.csv", "8 different rows", "--column hour=HEADER");
    }

    [Theory]
    [InlineData("1 days 06:00:00")]
    [InlineData("\"1 day, 6:00:00\"")]
    [InlineData("30:00:00")]
    [InlineData("P1DT6H0M0S")]
    [InlineData("30h")]
    [InlineData("108000000000000 nanoseconds")]
    public void Leads_MayBeDurations(string lead)
    {
        Write("f.csv", $"station,reference_time,step,t2m [K]\nA,2024-01-01T00:00Z,{lead},280\n");
        Run("extract --forecasts ./f.csv --variable t2m --out ./o.csv");
        Assert.Equal("30", Rows("o.csv").Single()[2]);
    }

    [Fact]
    public void LeadsInSecondsThatDoNotSaySo_AreRefused()
    {
        Write("f.csv", "station,reference_time,step,t2m [K]\nA,2024-01-01T00:00Z,21600,280\n");
        Refuses("extract --forecasts ./f.csv --variable t2m --out ./o.csv", "line 2", "step [s]");
    }

    [Theory]
    [InlineData("q0.1 [K],q0.5 [K],q0.9 [K]", "278,280,282")]
    [InlineData("t2m_p10 [K],t2m_median [K],t2m_p90 [K]", "278,280,282")]
    [InlineData("q10 [K],q50 [K],q90 [K]", "278,280,282")]
    [InlineData("quantile,t2m [K]", "0.1,278|0.5,280|0.9,282")]
    [InlineData(
        "percentile,cf_name,units,forecast",
        "10,air_temperature,K,278|50,air_temperature,K,280|90,air_temperature,K,282"
    )]
    public void Quantiles_AreNeverMembers(string headers, string rows)
    {
        Write(
            "f.csv",
            $"station,reference_time,lead_hours,{headers}\n"
                + string.Concat(rows.Split('|').Select(row => $"A,2024-01-01T00:00Z,6,{row}\n"))
        );
        using FieldCatalog catalog = FieldCatalog.Open([At("f.csv")], Options with { Variable = "t2m" });
        var selector = new FieldSelector(catalog);
        Assert.Null(selector.TrySelect("t2m"));
        Field field = selector.Select("t2m", Role.Percentile).Fields.Single();
        var highest = new float[1];
        field.Read(2, null, highest);
        Assert.Equal([10, 50, 90, 282], [.. field.Labels, highest[0]]);
    }

    [Fact]
    public void NumberedPerturbations_AreMembers_UpToTheLimit()
    {
        Write(
            "f.csv",
            "station,reference_time,lead_hours,c00 [K],p01 [K],p02 [K],p03 [K]\nA,2024-01-01T00:00Z,6,280,281,282,283\n"
        );
        Assert.Equal([280, 281, 282, 283], Extract("--forecasts ./f.csv --variable t2m"));

        IEnumerable<string> rows = Enumerable
            .Range(0, Limits.Members + 1)
            .Select(member => $"A,2024-01-01T00:00Z,6,{member},280\n");
        Write("f.csv", "station,reference_time,lead_hours,member,t2m [K]\n" + string.Concat(rows));
        Refuses("inspect ./f.csv", "limit of 10,000 members");
    }

    [Fact]
    public void Curve_FindsItsColumnsByNameAndUnits()
    {
        Quantity speed = new("si100", "m s-1");
        CurveTable curve = CurveTable.Read(
            Write("c.csv", "Wind speed (m/s),Cp,Power (kW)\n3,0.2,10\n12,0.4,2000\n"),
            speed,
            Options
        );
        Assert.Equal([10, 2000], curve.Outputs);
        Assert.Equal("kW", curve.OutputUnits);

        InputException Refusal(string text) =>
            Assert.Throws<InputException>(() => CurveTable.Read(Write("c.csv", text), speed, Options));
        Assert.Contains("'<12' is not a number", Refusal("speed (m/s),power (kW)\n<12,0\n13,5\n14,6\n").Message);
        Assert.Contains("could be what the curve gives", Refusal("speed (m/s),a,b\n1,0,0\n2,1,1\n").Message);
    }

    [Theory]
    [InlineData(
        "06260 42970 82405 10123 20045 40150\n06270 42970 82406 10111 20040 40151=",
        "06260:5 06270:6",
        "ran into the next"
    )]
    [InlineData(
        "06260 42970 10143 20045 40150=\n06270 42970 82406 10111 20040 40151=",
        "06270:6",
        "left out 1 damaged report"
    )]
    public void DamagedSynop_IsCounted_AndGivesNoWrongWind(string reports, string winds, string warning)
    {
        Write("s.txt", $"AAXX 01061\n{reports}\n");
        Assert.Contains(warning, Run("observations ./s.txt --date 2024-02-01 --out ./o.csv").Errors);
        int speed = Array.IndexOf(File.ReadLines(At("o.csv")).First().Split(','), "si10 [m s-1]");
        Assert.Equal(winds, string.Join(' ', Rows("o.csv").Select(row => $"{row[0]}:{row[speed]}")));
    }
}
