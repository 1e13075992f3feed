using PPSuite.Formats.Grib;
using static PPSuite.Tests.GribFixture;

namespace PPSuite.Tests;

public class GribTests : Workspace
{
    private const string Read = "--forecasts ./f.grib --variable";

    [Theory]
    [InlineData("scanningMode=0", 286)]
    [InlineData("scanningMode=16", 285)]
    [InlineData("scanningMode=32", 287)]
    [InlineData("scanningMode=128 longitudeOfFirstGridPointInDegrees=13.0 longitudeOfLastGridPointInDegrees=10.0", 285)]
    [InlineData("scanningMode=64 latitudeOfFirstGridPointInDegrees=49.0 latitudeOfLastGridPointInDegrees=51.0", 290)]
    public void ScanningModes_AreHonouredOnce_InReadingAndWriting(string keys, double expected)
    {
        Write("f.grib", Message($"{T2m} {keys}", Ramp()));
        Assert.Equal([expected], Extract($"{Read} t2m", (51, 12)));
        Run($"extract {Read} t2m --out ./copy.grib2");
        Assert.Equal(Tool("grib_get", "-p md5Section3 ./f.grib"), Tool("grib_get", "-p md5Section3 ./copy.grib2"));
        Assert.Equal(Tool("grib_get_data", "-F %.2f ./f.grib"), Tool("grib_get_data", "-F %.2f ./copy.grib2"));
    }

    [Theory]
    [InlineData("grid_ccsds")]
    [InlineData("grid_jpeg")]
    [InlineData("grid_ieee")]
    public void OurUnpacking_AgreesWithEcCodesOnOtherPackings(string packing)
    {
        Write("simple.grib", Message(T2m, Ramp(270.125)));
        Tool("grib_set", $"-r -s packingType={packing} ./simple.grib ./f.grib");
        Near.Equal(Extract($"{Read} t2m"), Extract("--forecasts ./simple.grib --variable t2m"), 1e-3);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(12)]
    [InlineData(16)]
    [InlineData(25)]
    public void Ccsds_OfAnyWidth_IsUnpackedAsEcCodesDoes(int bits)
    {
        Write("simple.grib", Message(T2m, [.. Ramp().Select(step => 280 + 9 * Math.Sin(step))]));
        Tool("grib_set", $"-r -s bitsPerValue={bits} ./simple.grib ./narrow.grib");
        Tool("grib_set", "-r -s packingType=grid_ccsds ./narrow.grib ./f.grib");
        double[] expected =
        [
            .. Tool("grib_get_data", "-F %.5f ./f.grib")
                .Split('\n')[1..^1]
                .Select(line => double.Parse(line.Split(' ')[^1])),
        ];
        Near.Equal(expected, Extract($"{Read} t2m"), 1e-3);
        Near.Equal([expected[6]], Extract($"{Read} t2m", (51, 12)), 1e-3);
    }

    [Fact]
    public void Bilinear_CrossesTheSeam_AndAStationOutsideIsMissingAndNamed()
    {
        Write(
            "f.grib",
            Message(
                $"{T2m} longitudeOfFirstGridPointInDegrees=180.0 longitudeOfLastGridPointInDegrees=90.0 "
                    + "iDirectionIncrementInDegrees=90.0",
                Ramp()
            )
        );
        Near.Equal(
            [283.5, 281.5, double.NaN],
            Extract($"{Read} t2m --interpolation bilinear", (51.5, 135), (52, -45), (20, 0)),
            1e-3,
            allowsGaps: true
        );
        Assert.Contains("missing: P2", Run($"extract {Read} t2m --stations ./points.csv --out ./x.csv").Errors);
    }

    [Fact]
    public void Bitmap_GivesGaps_AndAHeightOf9999IsKept()
    {
        Write(
            "f.grib",
            Message(
                "parameterCategory=3 parameterNumber=5 typeOfFirstFixedSurface=100 "
                    + "scaleFactorOfFirstFixedSurface=0 scaledValueOfFirstFixedSurface=25000",
                [double.NaN, .. Ramp(9999, 11)]
            )
        );
        Near.Equal([double.NaN, 9999], Extract($"{Read} gh250", (52, 10), (52, 11)), 0, allowsGaps: true);
    }

    [Fact]
    public void Windows_ComeFromRunTotalsAndBuckets()
    {
        Write(
            "f.grib",
            [
                .. Message(Sum(0, 3), Constant(1)),
                .. Message(Sum(0, 6), Constant(3)),
                .. Message(Sum(6, 9), Constant(4)),
                .. Message(Sum(6, 12), Constant(9)),
            ]
        );
        Assert.Equal([1, 2, 4, 5], Extract($"{Read} tp3", (51, 11)));
        Assert.Equal([3, 6, 9], Extract($"{Read} tp6", (51, 11)));
        Assert.Equal([1, 3, 7, 12], Extract($"{Read} tp", (51, 11)));
        Refuses($"extract {Read} tp2 --out ./x.csv", "0 to 3 h");
        Write("f.grib", [.. Message(Sum(0, 3), Constant(5)), .. Message(Sum(0, 6), Constant(4.99))]);
        Assert.Equal([5, 0], Extract($"{Read} tp3", (51, 11)));
        Write("f.grib", [.. Message(Sum(0, 3), Constant(5)), .. Message(Sum(0, 6), Constant(2))]);
        Refuses($"extract {Read} tp3 --out ./x.csv", "rounding does not explain");
    }

    [Fact]
    public void Members_AreKeyedByNumber_AcrossFiles_AndSpreadIsNeverOne()
    {
        static byte[] Member(int number, double value) =>
            Message($"productDefinitionTemplateNumber=1 {T2m} perturbationNumber={number}", Constant(value));
        Write(
            "cycle/a",
            [
                .. "\u0001\r\r\n123\r\r\nHTXA50 EDZW 010000\r\r\n"u8,
                .. Member(7, 287),
                .. "\r\r\n\u0003"u8,
                .. Member(2, 282),
            ]
        );
        Write("cycle/b", Member(0, 280));
        Write("cycle/spread", Message($"productDefinitionTemplateNumber=2 {T2m} derivedForecast=4", Constant(1)));
        Tool("xz", "./cycle/a");
        Tool("bzip2", "./cycle/b");
        Assert.Equal([280, 282, 287], Extract("--forecasts ./cycle --variable 2t", (51, 11)));
        Assert.Equal(["0", "2", "7"], Rows("extracted.csv").Select(row => row[3]));
        Assert.Equal([282], Extract("--forecasts ./cycle/*.xz --variable shortName=2t:perturbationNumber=2", (51, 11)));
        Refuses("extract --forecasts ./cycle/spread --variable t2m --out ./x.csv", "ensemble spread");
        Write("cycle/again", Member(2, 290));
        Refuses("extract --forecasts ./cycle --variable t2m --out ./x.csv", "twice with different values");
    }

    [Fact]
    public void Winds_InOneMessage_AreTurnedFromTheGrid()
    {
        // 30 degrees east of a polar grid's meridian, its y axis points 30 degrees east of north.
        const string Polar =
            "gridDefinitionTemplateNumber=20 Nx=4 Ny=3 numberOfDataPoints=12 "
            + "latitudeOfFirstGridPointInDegrees=60.0 longitudeOfFirstGridPointInDegrees=30.0 "
            + "LaDInDegrees=60.0 orientationOfTheGridInDegrees=0.0 Dx=10000000 Dy=10000000 scanningMode=64 "
            + "resolutionAndComponentFlags=8";
        static byte[][] Component(int number, double value) =>
            Grib2Sections.Split(
                Message(
                    $"parameterCategory=2 parameterNumber={number} typeOfFirstFixedSurface=103 "
                        + "scaleFactorOfFirstFixedSurface=0 scaledValueOfFirstFixedSurface=10",
                    Constant(value),
                    Polar
                )
            );
        Write("f.grib", Grib2Sections.Join([.. Component(2, 0), .. Component(3, 10)[Grib2Sections.Product..]]));
        Near.Equal(
            [5, 8.660, 10],
            "u10 v10 si10".Split(' ').SelectMany(name => Extract($"{Read} {name}", (60, 30))),
            1e-3
        );
        Run($"extract {Read} u10 --out ./u.grib2");
        Near.Equal([5], Extract("--forecasts ./u.grib2 --variable u10", (60, 30)), 1e-3);
    }

    [Fact]
    public void Grib1_InMetresAndLabelledInstant_IsARunTotal_AndBecomesGrib2()
    {
        static byte[] Total(int step, double metres) =>
            Message(
                $"table2Version=128 indicatorOfParameter=228 indicatorOfTypeOfLevel=1 level=0 P1={step}",
                Constant(metres),
                sample: "GRIB1"
            );
        Write("f.grib", [.. Total(12, 0.001), .. Total(24, 0.0035)]);
        Near.Equal([1, 2.5], Extract($"{Read} tp12", (51, 11)), 1e-5);
        Run($"extract {Read} tp12 --out ./x.grib2");
        Assert.Equal(
            "0-12 11 1\n12-24 11 2.5\n",
            Tool("grib_get", "-p stepRange,productDefinitionTemplateNumber,average -F %.3g ./x.grib2")
                .Replace(" \n", "\n")
        );
    }

    [Fact]
    public void CelsiusLabelledKelvin_IsRefused_UntilTheUnitsAreStated()
    {
        Write("f.grib", Message($"{T2m} indicatorOfUnitOfTimeRange=0 forecastTime=45", Ramp(0)));
        Refuses($"extract {Read} t2m --out ./x.csv", "f.grib", "--forecast-units");
        Near.Equal([273.15], Extract($"{Read} t2m --forecast-units degC", (52, 10)), 1e-4);
        Assert.Equal("0.75", Rows("extracted.csv")[0][2]);
    }

    [Fact]
    public void TwoGridsThatBothServe_AreAskedAbout()
    {
        Write(
            "f.grib",
            [
                .. Message(T2m, Constant(280)),
                .. Message(
                    $"{T2m} longitudeOfFirstGridPointInDegrees=12.0 longitudeOfLastGridPointInDegrees=15.0",
                    Constant(290)
                ),
            ]
        );
        Assert.Equal([280, 290], Extract($"{Read} t2m", (51, 10), (51, 15)));
        Assert.Equal([290], Extract($"{Read} t2m --grid-number 2", (51, 12)));
        Refuses($"extract {Read} t2m --stations ./points.csv --out ./x.csv", "--grid-number");
    }

    [Fact]
    public void UnstructuredGrid_NeedsItsCoordinates()
    {
        Write("f.grib", Message(T2m, Ramp(280, 4), "gridDefinitionTemplateNumber=101 numberOfDataPoints=4"));
        NetCdfFile(
            "grid.nc",
            "dimensions: cell=4; variables: double clat(cell); clat:units=\"radian\"; double clon(cell); "
                + "clon:units=\"radian\"; data: clat=0.9,0.9,0.91,0.91; clon=0.1,0.11,0.1,0.11;"
        );
        Near.Equal(
            [282, double.NaN],
            Extract($"{Read} t2m --coordinates ./grid.nc", (52.1, 5.75), (10, 5)),
            0,
            allowsGaps: true
        );
        Refuses($"extract {Read} t2m --stations ./points.csv --out ./x.csv", "--coordinates");
    }

    [Fact]
    public void Neighbours_CanBeChosenByLandAndHeight_AndCorrectedByLapseRate()
    {
        Write(
            "f.grib",
            [
                .. Message(T2m, Ramp()),
                .. Message("discipline=2 parameterCategory=0 parameterNumber=0", [0, .. Constant(1)[1..]]),
                .. Message("parameterCategory=3 parameterNumber=5", [0, 100, 0, 0, 200, 900, 0, 0, 0, 0, 0, 0]),
            ]
        );
        Write("s.csv", "station,latitude,longitude,elevation\nA,51.9,10.3,1000\n");
        double[] With(string options) => Extract($"{Read} t2m --stations ./s.csv {options}".Trim());
        Near.Equal(
            [280, 281, 285, 273.5],
            [.. With(""), .. With("--prefer-land"), .. With("--match-height"), .. With("--lapse-rate 6.5")],
            1e-3
        );
    }

    [Fact]
    public void DamagedMessage_IsNamedWithItsOffset_AndCanBeSkipped()
    {
        byte[] first = Message(T2m, Ramp());
        byte[] second = Message($"{T2m} forecastTime=6", Ramp(290));
        Write("f.grib", [.. first, .. second[..^9], .. Message($"{T2m} forecastTime=12", Ramp(300))]);
        Refuses($"extract {Read} t2m --out ./x.csv", $"byte {first.Length}", "--skip-damaged");
        Assert.Equal([280, 300], Extract($"{Read} t2m --skip-damaged", (52, 10)));
    }

    [Theory]
    [InlineData("grib")]
    [InlineData("gzip")]
    [InlineData("bzip2")]
    [InlineData("xz")]
    [InlineData("classic")]
    [InlineData("cdf5")]
    [InlineData("nc4")]
    [Trait(Slow.Key, Slow.Value)]
    public void FileCutAtAnyLength_GivesAnError_OrOnlyTrueValues(string kind)
    {
        Write("whole", [.. Message(T2m, Ramp()), .. Message($"{T2m} forecastTime=6", Ramp(290))]);
        if (kind is "gzip" or "bzip2" or "xz")
        {
            Tool(kind, "./whole");
        }
        else if (kind != "grib")
        {
            NetCdfFile(
                "whole",
                "dimensions: time=UNLIMITED; lat=2; lon=2; variables: int time(time); "
                    + "time:units=\"hours since 2024-01-01\"; float lat(lat); float lon(lon); "
                    + "short t2m(time,lat,lon); t2m:units=\"K\"; t2m:add_offset=280.; data: time=0,6; lat=1,2; "
                    + "lon=1,2; t2m=1,2,3,4,5,6,7,8;",
                kind
            );
        }

        byte[] whole = File.ReadAllBytes(Directory.GetFiles(Folder, "whole*").Single());
        HashSet<string> truth = null;
        for (int length = whole.Length; length >= 0; length -= 1 + whole.Length / 400)
        {
            Write("cut", whole[..length]);
            Outcome outcome = Try("extract --forecasts ./cut --variable t2m --out ./x.csv");
            truth ??= [.. File.ReadLines(At("x.csv"))];
            Assert.True(
                outcome.Code == 2 || (outcome.Code == 0 && truth.IsSupersetOf(File.ReadLines(At("x.csv")))),
                $"{length} bytes: {outcome.Errors}"
            );
        }
    }
}
