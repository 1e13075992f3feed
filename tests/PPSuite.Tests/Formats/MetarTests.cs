using CsCheck;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;
using PPSuite.Formats.Metar;

namespace PPSuite.Tests;

public class MetarTests : Workspace
{
    private const double None = double.NaN;

    [Theory]
    [InlineData("24010G25KT 9999 M02/M05 Q1013", "t2m", 271.15)]
    [InlineData("24010G25KT 9999 M02/M05 Q1013", "fg10", 12.861)]
    [InlineData("24005MPS R24/290050 10/05", "si10", 5)]
    [InlineData("24036KMH 10/05", "si10", 10)]
    [InlineData("/////KT R24L/12010KT 10/05", "si10", None)]
    [InlineData("00000KT 10/05", "wdir10", None)]
    [InlineData("24010KT 10/05 TEMPO 27020G40KT", "fg10", None)]
    [InlineData("24010KT 10/05 FM1200 OVC010", "tcc", None)]
    [InlineData("24010KT 10/05 RMK T01040047", "t2m", 283.55)]
    [InlineData("24010KT 10/05 RMK T11040047", "t2m", 283.15)]
    [InlineData("24010KT 10/ A2992", "d2m", None)]
    [InlineData("24010KT 1 1/2SM 10/05", "vis", 2414.016)]
    [InlineData("24010KT 0800 R24/1200 FEW005 BKN010 10/05", "ceil", 304.8)]
    [InlineData("24010KT 10/05 A2992 RMK SLP132", "msl", 101320)]
    [InlineData("24010KT 10/05 A2820 RMK SLP551", "msl", 95510)]
    [InlineData("24010KT 10/05 RMK AO2 P0010", "tp1", 2.54)]
    [InlineData("24010KT 10/05 RMK AO2 P0000", "tp1", 0.01)]
    [InlineData("24010KT 10/05 RMK AO2 SLP132", "tp1", 0)]
    [InlineData("24010KT 10/05 RMK AO2 PNO", "tp1", None)]
    [InlineData("24010KT 10/05 Q1013", "tp1", None)]
    [InlineData("24010KT 10/05 RMK AO2 SLP132 60100 T01000050 11021", "tp6", 25.4)]
    [InlineData("24010KT 10/05 RMK AO2 SLP132 60100 T01000050 11021", "tmax6", 271.05)]
    public void Groups_AreDecoded(string groups, string variable, double expected) =>
        Near.Equal(
            [expected],
            [
                MetarDecoder
                    .Decode(groups.Split(' '), new(2024, 1, 1, 11, 53, 0), isSpecial: false)
                    .GetValueOrDefault(variable, None),
            ],
            1e-3,
            allowsGaps: true
        );

    [Fact]
    public void Bulletins_AreUnwrapped_Corrected_AndDatedAcrossTheMonthsEnd()
    {
        Write(
            "m.txt",
            "\u0001\r\r\n001\r\r\nSAXX01 ZZZZ 010000\r\r\nMETAR\r\r\nZZAA 312350Z 24010KT 9999\r\r\n   10/05 "
                + "Q1013=\r\r\nZZAB 312350Z NIL=\r\r\nZZAC 312350Z 24010KT 11/05=\r\r\n\u0003"
                + "\r\r\nSAXX01 ZZZZ 010000 CCA\r\r\nMETAR ZZAC 312350Z 24010KT 12/05=\r\r\nZZAA 312350Z "
                + "24010KT 9999 10/05 Q1013=\r\r\nFTXX01 ZZZZ 010000\r\r\nZZAD 010000Z 24010KT 20/05=\r\r\n"
        );
        Refuses("observations ./m.txt --out ./o.csv", "--date");
        Assert.Contains("skipped 1 line", Run("observations ./m.txt --date 2024-01-01 --out ./o.csv").Errors);
        Assert.Equal(
            ["ZZAA 2023-12-31T23:50Z 283.15", "ZZAC 2023-12-31T23:50Z 285.15"],
            Rows("o.csv").Select(row => string.Join(' ', row[..3]))
        );
        Refuses("observations ./m.txt --date 2024-01-15 --out ./o.csv", "does not fit");
    }

    [Theory]
    [InlineData("m.txt", "2024/03/05 11:50\nZZAA 051150Z 10/05\n")]
    [InlineData("2024030512/m.txt", "ZZAA 051150Z 10/05\n")]
    [InlineData("metar-2024-03.txt", "metar zzaa 051150z 10/05=")]
    public void Date_ComesFromTheFileOrItsPath(string name, string text)
    {
        Write(name, text);
        Run($"observations ./{name} --out ./o.csv");
        Assert.Equal("2024-03-05T11:50Z", Rows("o.csv").Single()[1]);
    }

    [Fact]
    public void Specials_AreNotAddedToTheHoursSum()
    {
        Write(
            "m.txt",
            "ZZAA 051120Z RA 10/05 RMK AO2 P0004\nZZAA 051153Z RA 10/05 RMK AO2 P0010\nZZAA 051158Z RA 10/05 "
                + "RMK AO2 P0001\n"
        );
        using ObservationFiles files = ObservationFiles.Open(
            [At("m.txt")],
            Options with
            {
                Date = Instants.Hint("2024-03"),
            }
        );
        Assert.Equal([2.54f], files.Reports.Series("tp1")[0].Values);
    }

    [Fact]
    [Trait(Slow.Key, Slow.Value)]
    public void AnyText_EndsInAResultOrAClearError()
    {
        string[] words =
        [
            "ZZAA 051150Z ",
            "METAR ",
            "SAXX01 ZZZZ 051200\n",
            "2024/03/05 11:50\n",
            "RMK ",
            "=",
            "\n",
            "\r",
            "M05/",
            "24010KT ",
            "1/0SM ",
            "P//// ",
            "T1",
            "9",
            " ",
            "\"",
            ",",
            ";",
            "\t",
            "station,time,t2m [K]\n",
            "station;date;hour;temp_c\n",
            "A,2024-01-01,",
            "A;01.02.2024;24;",
            "280",
            "1.234",
            "-",
            "e99",
            "lat,lon,id\n",
            "9999-99-99",
            "°",
            "\0",
        ];
        Gen<string> pieces = Gen.Int[0, words.Length - 1].Select(index => words[index]);
        Gen.OneOf(pieces, pieces, pieces, pieces, Gen.String[0, 4])
            .Array[0, 14]
            .Check(1500, parts =>
            {
                Write("any.txt", string.Concat(parts));
                Assert.All(["observations ./any.txt --date 2024-03-05 --out ./o.csv", "inspect ./any.txt"], line =>
                    Assert.True(Try(line) is { Code: 0 or 2 }, $"{string.Concat(parts)}\n{Try(line).Errors}")
                );
            });
    }
}
