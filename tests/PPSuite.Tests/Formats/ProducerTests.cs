using System.IO.Compression;
using System.Text;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Variables;

namespace PPSuite.Tests;

public sealed class ProducerTests : Workspace
{
    public static TheoryData<string> Layouts => [.. ObservationSamples.All.Keys];

    [Theory]
    [MemberData(nameof(Layouts))]
    public void EachLayout_GivesItsValues_InAnyEncodingAndCase(string layout)
    {
        (string name, string text, string options, string expected) = ObservationSamples.All[layout];
        byte[][] saved =
        [
            Encoding.UTF8.GetBytes(text),
            [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text.ReplaceLineEndings("\r\n"))],
            Encoding.UTF8.GetBytes(text.ToLowerInvariant()),
            Encoding.UTF8.GetBytes(text.ToUpperInvariant()),
        ];
        foreach (byte[] bytes in saved)
        {
            Write(name, bytes);
            Run($"observations ./{name} {options} --out ./out.csv".Replace("  ", " "));
            Expect(expected);
        }
    }

    [Fact]
    public void Table_NamesOnlyKnownVariablesAndUnits()
    {
        foreach (
            ColumnRule rule in ProducerTable
                .All.SelectMany(producer => producer.Columns.Concat(producer.Anywhere))
                .Where(rule => rule.Variable is not null)
        )
        {
            Variable variable = VariableTable.BuiltIn.Parse(rule.Variable).Variable;
            Assert.NotNull(Units.Between(rule.Units ?? variable.Units, variable.Units));
        }
    }

    [Fact]
    public void GuessedUnits_AndUnusedColumns_AreSaid_AndABadColumnBlocksNoOther()
    {
        Write("a.csv", "station,time,temp,wind speed,battery\nA,2024-02-01 06:00,280,5,12\n");
        string said = Run("observations ./a.csv --out ./out.csv").Errors;

        Assert.Contains("in K, a guess", said);
        Assert.Contains("'wind speed': the units are not stated", said);
        Assert.Contains("not used, which --column V=HEADER can name: battery", said);
        Expect("01T06:00 t2m=280");
    }

    [Fact]
    public void Inspect_ShowsHowEachColumnWasUnderstood()
    {
        Write("a.txt", ObservationSamples.All["knmi-daily"].Text);
        Assert.Matches(@"RH +tp24 +0\.1 mm +UTC +the day, to 24:00", Run("inspect ./a.txt").Output);
    }

    [Theory]
    [InlineData("time (LST)", "2024-07-01 08:00", "2024-07-01T07:00Z")]
    [InlineData("local time", "2024-07-01 08:00", "2024-07-01T06:00Z")]
    [InlineData(
        "time",
        "2024-10-27 03:00|2024-10-27 02:30|2024-10-27 02:30|2024-10-27 01:30",
        "2024-10-27T02:00Z 2024-10-27T01:30Z 2024-10-27T00:30Z 2024-10-26T23:30Z"
    )]
    public void LocalTimes_FollowTheirKindOfClock_AndTheOrderOfRows(string header, string times, string expected)
    {
        Write(
            "a.csv",
            $"station,{header},t2m [K]\n"
                + string.Concat(times.Split('|').Select((time, i) => $"A,{time},{280 + i}\nB,{time},{280 + i}\n"))
        );
        Run("observations ./a.csv --time-zone Europe/Berlin --out ./out.csv");
        Assert.Equal(
            expected.Split(' '),
            Rows("out.csv").Where(row => row[0] == "B").OrderBy(row => row[2]).Select(row => row[1])
        );
    }

    [Fact]
    public void NoteOfWhenAFileWasMade_IsNoZone()
    {
        Write("a.csv", "Download time: 2024-03-01 10:00 CET\nstation,time,t2m [K]\nA,2024-02-01 06:00,280\n");
        Run("observations ./a.csv --out ./out.csv");
        Expect("01T06:00 t2m=280");
    }

    [Fact]
    public void Hours_AddUpToAWindow_OnlyIfNoneIsMissing()
    {
        Write(
            "f.csv",
            "station,reference_time,lead_hours,tp3 [mm]\nA,2024-02-01T00:00Z,3,6\nA,2024-02-01T00:00Z,6,50\n"
        );
        Write(
            "o.csv",
            "station,time,rain [mm]\n"
                + string.Concat(new[] { 1, 2, 3, 4, 6 }.Select(hour => $"A,2024-02-01T0{hour}:00Z,{hour}\n"))
        );
        Refuses("verify --variable tp3 --forecasts ./f.csv --observations ./o.csv", "--sum-window");
        Run("verify --variable tp3 --forecasts ./f.csv --observations ./o.csv --sum-window 1h --csv ./scores.csv");

        int mae = Array.IndexOf(File.ReadLines(At("scores.csv")).First().Split(','), "mae");
        Assert.Equal(0, double.Parse(Rows("scores.csv")[0][mae]));
    }

    [Fact]
    public void RecordsArrangement_KeepTheirStationsApart_AndDropFailedValues()
    {
        NetCdfFile(
            "a.nc",
            """
            dimensions: recNum = 3; n = 4; variables: char stationName(recNum, n); double timeObs(recNum);
            timeObs:units = "seconds since 1-1-1970"; float temperature(recNum); temperature:units = "kelvin";
            char temperatureDD(recNum); data: stationName = "A", "B", "A"; timeObs = 0, 0, 3600;
            temperature = 280, 281, 330; temperatureDD = "VVX";
            """
        );
        Run("observations ./a.nc --out ./out.csv");
        Assert.Equal(["A 280", "A ", "B 281"], Rows("out.csv").Select(row => $"{row[0]} {row[2]}"));
    }

    [Fact]
    public void Zip_GivesItsData_PassesOverMetadata_AndWritesNothingOutside()
    {
        Zip(
            "a.zip",
            (
                "Metadaten_Geographie.txt",
                "Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;bis_datum\n44;9;10;8;20000101\n44;9;52.9;8.2;\n"
            ),
            ("../produkt.txt", ObservationSamples.All["dwd-daily"].Text)
        );

        Assert.Contains("passed over", Run("observations ./a.zip --out ./out.nc").Errors);
        Assert.Contains("latitude = 52.9", Tool("ncdump", "./out.nc"));
        Assert.False(File.Exists(Path.Join(Path.GetTempPath(), "produkt.txt")));
        Write("cut.zip", File.ReadAllBytes(At("a.zip"))[..^30]);
        Refuses("observations ./cut.zip --out ./out.csv", "cut.zip", "damaged");
    }

    [Fact]
    public void Workbook_GivesItsSheet_WithDatesAsDates()
    {
        const string Main = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
        const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        static string Words(string text) => $"<c t='inlineStr'><is><t>{text}</t></is></c>";
        Zip(
            "a.xlsx",
            (
                "xl/workbook.xml",
                $"<workbook {Main} xmlns:r='{Relations}'><sheets><sheet name='S' sheetId='1' "
                    + "r:id='a'/></sheets></workbook>"
            ),
            (
                "xl/_rels/workbook.xml.rels",
                "<Relationships "
                    + "xmlns='http://schemas.openxmlformats.org/package/2006/relationships'><Relationship Id='a' "
                    + $"Type='{Relations}/worksheet' Target='worksheets/s.xml'/><Relationship Id='b' "
                    + $"Type='{Relations}/styles' Target='styles.xml'/></Relationships>"
            ),
            (
                "xl/styles.xml",
                $"<styleSheet {Main}><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/></cellXfs></styleSheet>"
            ),
            (
                "xl/worksheets/s.xml",
                "<worksheet "
                    + $"{Main}><sheetData><row>{Words("station")}{Words("date")}{Words("tmax [degC]")}</row><row>{Words("A")}<c s='1'><v>45323</v></c><c><v>1.125</v></c></row></sheetData></worksheet>"
            )
        );

        Run("observations ./a.xlsx --decimal comma --out ./out.csv");
        Expect("02T00:00 tmax=274.275");
    }

    [Fact]
    public void Parquet_ReadsBackWhatWasWritten()
    {
        Write("a.txt", ObservationSamples.All["knmi"].Text);
        Run("observations ./a.txt --out ./a.parquet");
        Run("observations ./a.parquet --time-zone +05:00 --out ./out.csv");
        Expect(ObservationSamples.All["knmi"].Expected);
    }

    [Theory]
    [InlineData("station,lat,lon,elev\nKXYZ,39°51'00\"N,104° 39' W,1640\n")]
    [InlineData("station;lat;lon;elev\nKXYZ;3951n;10439w;1640\n")]
    [InlineData("KXYZ;72;565;Somewhere;CO;United States;4;39-51N;104-39-00W;;;1640;;P\n")]
    [InlineData("KXYZ    :        :SOMEWHERE           :CO: 5381:N39.8500:W104.6500:  -7:\n")]
    [InlineData(
        "[\n {\"altitude\": 1640.0, \"latitude\": 39.85, \"longitude\": -104.65, \"wmo_id\": null, \"id\": \"KXYZ\"}]"
    )]
    public void StationLists_GiveThePosition(string text)
    {
        Station station = StationTable.Read(Write("s.txt", text.Replace("00\"N", "00″N")), Options).Stations.Single();
        Assert.Equal("KXYZ", station.Id);
        Near.Equal([39.85, -104.65, 1.64], [station.Latitude, station.Longitude, station.Elevation / 1000], 2e-4);
    }

    private void Zip(string name, params (string Name, string Text)[] entries)
    {
        using ZipArchive zip = ZipFile.Open(At(name), ZipArchiveMode.Create);
        foreach ((string path, string text) in entries)
        {
            using var writer = new StreamWriter(zip.CreateEntry(path).Open());
            writer.Write(text);
        }
    }

    private void Expect(string expected)
    {
        string[] names = [.. File.ReadLines(At("out.csv")).First().Split(',').Select(header => header.Split(' ')[0])];
        foreach (string[] words in expected.Split(';').Select(report => report.Split(' ')))
        {
            string[] row = Assert.Single(Rows("out.csv"), cells => cells[1] == $"2024-02-{words[0]}Z");
            foreach (string[] pair in words.Skip(1).Select(word => word.Split('=')))
            {
                Assert.Equal($"{pair[0]}={pair[1]}", $"{pair[0]}={row[Array.IndexOf(names, pair[0])]}");
            }
        }
    }
}
