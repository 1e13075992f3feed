using System.Text;
using PPSuite.Formats.Delimited;
using PPSuite.Formats.Geometries;

namespace PPSuite.Tests;

public class TableTests : Workspace
{
    private const string Clean =
        "station,time,t2m [K]\n06260,2024-01-13T06:00Z,271.65\n06260,2024-01-14T18:00Z,283.15\n";

    [Theory]
    [InlineData(
        "Station list of 2024\n\nSTATION;Date;Hour;Temperature "
            + "(°C)\n\n06260;13.01.2024;6;-1,5\n;;;\n06260;14.01.2024;18;10\n",
        ""
    )]
    [InlineData("stid\tvalid\t tmpf \n\t\t-\n06260\t2024-01-13 06:00\t29.3\n06260\t2024-01-14 18:00\t50\n", "")]
    [InlineData(
        "station,time,variable,value,unit\n06260,1/13/2024 6:00 AM,t2m,−1.5,degC\n06260,1/14/2024 6:00 "
            + "PM,temperature,283.15,K\n",
        ""
    )]
    [InlineData(
        "time,06260\n2024-01-13T07:00+01:00,-1.5\n14 Jan 2024 18:00,10\n",
        " --variable t2m --observation-units degC"
    )]
    [InlineData(
        "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;eor\n 06260;2024011306; 3; -1.5;eor\n 06260;2024011418; 3; 10.0;eor\n",
        ""
    )]
    [InlineData(
        "\"STATION\",\"DATE\",\"WND\",\"TMP\"\n\"06260\",\"2024-01-13T06:00:00\",\"999,9,9,9999,9\",\"-0015,1\"\n\"06260\",\"2024-01-14T18:00:00\",\"999,9,9,9999,9\",\"+0100,1\"\n",
        ""
    )]
    [InlineData("id year month day hour t2m\n06260 2024 1 13 6 271.65\n06260 2024 1 14 18 283.15\n", "")]
    [InlineData(
        "wer,wann,wie warm\n,,degC\n06260,2024-01-13 07:00,-1.5\n06260,2024-01-14 19:00,10\n",
        " --column station=wer --column time=wann --column t2m=wiewarm --time-zone Europe/Berlin"
    )]
    public void OrdinaryForms_InEveryEncoding_GiveTheSameResult(string text, string options)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        foreach (
            Encoding encoding in new[]
            {
                new UTF8Encoding(false),
                Encoding.UTF8,
                Encoding.Unicode,
                new UnicodeEncoding(true, false),
                Encoding.GetEncoding(1252),
            }
        )
        {
            Write(
                "t.csv",
                [
                    .. encoding.GetPreamble(),
                    .. encoding.GetBytes(text.Replace("\n", encoding.IsSingleByte ? "\r\n" : "\n")),
                ]
            );
            Run($"observations ./t.csv --out ./o.csv{options}");
            Assert.Equal(Clean, File.ReadAllText(At("o.csv")));
        }
    }

    [Theory]
    [InlineData("station,time,t2m [K]\nA,01/02/2024 06:00,280\n", "line 2", "--date-order")]
    [InlineData("station,time,temperature\nA,2024-01-01,12\n", "degC or degF", "--observation-units")]
    [InlineData("station,time,t2m [K]\nA,2024-01-01,12\n", "units are wrong", "t2m")]
    [InlineData("station,time,t2m [m/s]\nA,2024-01-01,12\n", "not units of", "degC")]
    [InlineData("station;time;vis [m]\nA;2024-01-01;1.234\n", "line 2", "--decimal")]
    [InlineData("station,local time,t2m [K]\nA,2024-01-01 06:00,280\n", "not UTC", "--time-zone")]
    [InlineData("station,time,t2m [K]\nA,2024-01-01,280\nA,2024-01-02,28o\n", "line 3", "'28o'")]
    [InlineData("station,time,t2m [K]\nA,2024-02-30,280\n", "line 2", "2024-02-30")]
    [InlineData("station,time,t2m [K]\nA,2024-01-01,280,5\n", "line 2", "4 cells")]
    [InlineData("station,time,t2m [K]\nA\",2024-01-01,280\nA,2024-01-02,281\n", "line 2", "quote")]
    public void AmbiguousOrWrong_IsRefusedWithThePlaceAndTheCure(string text, string place, string cure)
    {
        Write("t.csv", text);
        Refuses("observations ./t.csv --out ./o.csv", "t.csv", place, cure);
        Assert.False(File.Exists(At("o.csv")));
    }

    [Fact]
    public void MissingMarks_AreGaps_UnlessTheyAreRealValues()
    {
        Write(
            "t.csv",
            "station,time,t2m [degC],msl [hPa],tp1 "
                + "[mm]\nA,2024-01-01,-999,999.9,T\nB,2024-01-01,NA,9999.9,999.9\nC,2024-01-01,99.9,M,0\n"
        );
        Run("observations ./t.csv --out ./o.csv");
        Assert.Equal([",99990,0.01", ",,", ",,0"], Rows("o.csv").Select(row => string.Join(',', row[2..])));
    }

    [Fact]
    public void OurOwnFiles_AreReadBack_AndFormulasStayText()
    {
        Write("t.csv", Clean + "\"=1+1,é\",2024-01-13T06:00Z,280\n");
        Run("observations ./t.csv --out ./o.nc");
        Run("observations ./o.nc --out ./first.csv");
        Run("observations ./first.csv --out ./second.csv");
        Assert.Equal(Clean + "\"'=1+1,é\",2024-01-13T06:00Z,280\n", File.ReadAllText(At("second.csv")));
    }

    [Fact]
    public void LongLine_IsRefused()
    {
        Write("t.csv", Clean + new string('x', 1_200_000));
        Refuses("observations ./t.csv --out ./o.csv", "line 4", "limit");
    }

    [Theory]
    [InlineData("ICAO;WMO;Lat;Lon;Elevation (ft)\nZZAA;06260;52,5;-4,25;1000\n")]
    [InlineData("id,wmo,latitude,longitude,elev\nZZAA,6260,52°30'N,4°15'W,304.8\nNONE,,,,\n")]
    [InlineData(
        "USAF,WBAN,ICAO,LAT,LON,ELEV(M),BEGIN,END\n999990,99999,ZZAA,+10.000,+010.000,+0001.0,19500101,19600101\n062600,99999,ZZAA,+52.500,-004.250,+0304.8,19600101,20240101\n"
    )]
    [InlineData("ZZAA      62600 NOWHERE                          -- ZZ  5250   -425   305  0\n")]
    public void StationLists_AreRead_WithTheirAliases(string text)
    {
        StationSet stations = StationTable.Read(Write("s.txt", text), Options);
        Station station = Assert.Single(stations.Stations);
        Assert.Equal(
            ("ZZAA", 52.5, -4.25, 305),
            (station.Id, station.Latitude, station.Longitude, Math.Round(station.Elevation))
        );
        Assert.Equal([0, 0, 0, -1], "06260 6260 zzaa 6261".Split(' ').Select(id => stations.IndexOf(new(id))));
    }

    [Fact]
    public void Synop_InCompressedBufr_IsRead()
    {
        Write(
            "make.rules",
            "set numberOfSubsets=2; set compressedData=1; "
                + "set unexpandedDescriptors={1001,1002,4001,4002,4003,4004,4005,12101,4024,13011}; "
                + "set blockNumber=6; set stationNumber={260,270};"
                + "set year=2024; set month=1; set day=13; set hour=6; set minute=0; "
                + "set airTemperature={271.65,280}; set timePeriod=-6; "
                + "set totalPrecipitationOrTotalWaterEquivalent={-0.1,2.5}; set pack=1; write;"
        );
        Tool("bufr_filter", $"-o ./synop.bufr ./make.rules {Tool("codes_info", "-s").Trim()}/BUFR4.tmpl");
        Tool("bufr_set", "-s dataCategory=0 ./synop.bufr ./land.bufr");
        Run("observations ./land.bufr --out ./o.csv");
        Assert.Equal(
            "station,time,t2m [K],tp6 [mm]\n06260,2024-01-13T06:00Z,271.65,0.01\n06270,2024-01-13T06:00Z,280,2.5\n",
            File.ReadAllText(At("o.csv"))
        );
    }

    [Theory, InlineData("ROOF"), InlineData("Roof."), InlineData("Ｒｏｏｆ")]
    public void StationsThatLookAlike_AreWarnedOf(string slip)
    {
        Write("t.csv", $"station,time,t2m [K]\nRoof,2024-01-01T06:00Z,280\n{slip},2024-01-01T07:00Z,281\n");
        Assert.Contains($"line 3: '{slip}' and 'Roof'", Run("observations ./t.csv --out ./o.csv").Errors);
    }

    [Fact]
    public void Longitude_WithAMinusAtItsEnd_IsRefused()
    {
        Write("s.csv", "station,latitude,longitude\nA,51.75,1.25-\n");
        Refuses("inspect ./s.csv", "line 2", "'1.25-'");
    }

    [Fact]
    public void QuotedLineBreak_InTheFirstRow_IsPartOfItsCell()
    {
        Write(
            "t.csv",
            "station,remark,time,t2m [K]\nA,\"two\nlines\",2024-01-01T06:00Z,280\nA,,2024-01-01T07:00Z,281\n"
        );
        Run("observations ./t.csv --out ./o.csv");
        Assert.Equal(["280", "281"], Rows("o.csv").Select(row => row[^1]));
    }
}
