using System.IO.Compression;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Grib;
using PPSuite.Formats.Products;
using PPSuite.Formats.Variables;
using static PPSuite.Tests.GribFixture;

namespace PPSuite.Tests;

public sealed class ForecastLayoutTests : Workspace
{
    [Theory]
    [InlineData("TMP_2maboveground", "v:units = \"K\";", "t2m", 280, 280)]
    [InlineData("\\2m_temperature", "", "t2m", 280, 280)]
    [InlineData("HGT_500mb", "v:units = \"gpm\";", "gh500", 5500, 5500)]
    [InlineData("total_precipitation_6hr", "", "tp6", 0.002, 2)]
    [InlineData(
        "Total_precipitation_surface_6_Hour_Accumulation",
        "v:units = \"kg.m-2\"; time:bounds = \"b\";",
        "tp6",
        2,
        2
    )]
    [InlineData("pr", "v:units = \"mm/h\"; time:bounds = \"b\";", "tp6", 0.5, 3)]
    public void ProducersNames_GiveTheVariable(
        string name,
        string attributes,
        string variable,
        double stored,
        double expected
    )
    {
        Grid("f.nc", name, attributes, stored, stored);
        Near.Equal([expected, expected], Extract($"--forecasts ./f.nc --variable {variable}", (50, 5)), 1e-4);
    }

    [Fact]
    public void Window_EndsAtItsUpperBound_AndAnUnstatedOneIsSaid()
    {
        Grid("f.nc", "tp", "v:units = \"mm\"; time:bounds = \"b\";", 1, 3, times: "0, 6");
        Assert.Equal([1, 3], Extract("--forecasts ./f.nc --variable tp6", (50, 5)));
        Assert.Equal(["6", "12"], Rows("extracted.csv").Select(row => row[2]));

        Grid("f.nc", "tp", "v:units = \"mm\";", 1, 3, times: "9, 12");
        Assert.Contains("--sum-window", Run("extract --forecasts ./f.nc --variable tp3 --out ./x.csv").Errors);
        Assert.Equal([1, 2], Extract("--forecasts ./f.nc --variable tp3 --sum-window buckets", (50, 5)));
    }

    [Fact]
    public void Members_ComeFromFileNames_ButVersionsDoNot()
    {
        Grid("a_mbr003.nc", "t2m", "v:units = \"K\";", 283, 283);
        Grid("a_mbr012.nc", "t2m", "v:units = \"K\";", 292, 292);
        Extract("--forecasts ./a_*.nc --variable t2m", (50, 5));
        Assert.Equal(["3 283", "12 292"], Rows("extracted.csv").Take(2).Select(row => $"{row[3]} {row[4]}"));

        File.Move(At("a_mbr003.nc"), At("a_v1.nc"));
        File.Move(At("a_mbr012.nc"), At("a_v2.nc"));
        Refuses("extract --forecasts ./a_*.nc --variable t2m --out ./x.csv", "twice");
    }

    [Fact]
    public void Perturbations_OfBothSigns_AreAllMembers()
    {
        byte[] Member(int type, int number, double value) =>
            Message(
                $"productDefinitionTemplateNumber=1 {T2m} typeOfEnsembleForecast={type} perturbationNumber={number}",
                Constant(value)
            );
        Write(
            "f.grib2",
            [
                .. Member(1, 0, 280),
                .. Member(2, 1, 281),
                .. Member(3, 1, 282),
                .. Member(2, 2, 283),
                .. Member(3, 2, 284),
            ]
        );
        Assert.Equal([280, 281, 282, 283, 284], Extract("--forecasts ./f.grib2 --variable t2m", (51, 11)));
    }

    [Fact]
    public void Ceiling_AboveTheSea_IsPutAboveTheGround()
    {
        const string Height = "centre=7 parameterCategory=3 parameterNumber=5 typeOfFirstFixedSurface=";
        Write("c.grib2", Message(Height + "215", Constant(1000)));
        Write("o.grib2", Message(Height + "1", Ramp(700)));
        Refuses("extract --forecasts ./c.grib2 --variable ceil --out ./x.csv", "needs orog");
        Assert.Equal([300, 295], Extract("--forecasts ./c.grib2 ./o.grib2 --variable ceil", (52, 10), (51, 11)));
    }

    [Theory]
    [InlineData(
        "station,init,valid_time,t2m_member00 [degC],t2m_member01 [degC]\nA,2024-01-01 00:00,2024-01-01 "
            + "06:00,1.000,2.000\n"
    )]
    [InlineData("station,valid_time,lead_hours,m0 [K],m1 [K]\nA,2024-01-01 06:00,6,274.150,275.150\n")]
    [InlineData("# units: C\ndate leadtime location obs fcst e0 e1\n20240101 6 A 0 1.5 1.0 2.0\n")]
    public void Tables_MayHaveMemberColumnsOrValidTimes_AndIgnoreOptionsOfObservations(string text)
    {
        Write("f.csv", text);
        Extract("--forecasts ./f.csv --variable t2m --column station=site --decimal comma");
        Assert.Equal(
            ["A 2024-01-01T00:00Z 6 0 274.15", "A 2024-01-01T00:00Z 6 1 275.15"],
            Rows("extracted.csv").Select(row => string.Join(' ', row))
        );
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void Zarr_GivesItsValues_AcrossChunks_AndNamesADamagedOne(int version)
    {
        ZarrFixture.Write(At("all/f.zarr"), version);
        double[] expected = [280, 282, 285, 286, 288, 291];
        (double, double)[] places = [(50, 5), (50, 7), (51, 7)];
        Assert.Equal(expected, Extract("--forecasts ./all --variable t2m", places));
        ZipFile.CreateFromDirectory(At("all"), At("f.zip"));
        Assert.Equal(expected, Extract("--forecasts ./f.zip --variable t2m", places));

        string chunk = At(version == 2 ? "all/f.zarr/t2m/0.0.1" : "all/f.zarr/t2m/c/0/0/1");
        File.WriteAllBytes(chunk, File.ReadAllBytes(chunk)[..^12]);
        Refuses("extract --forecasts ./all/*.zarr --variable t2m --out ./x.csv", "t2m: the chunk 0.0.1");
    }

    [Theory]
    [InlineData(98, "i10fg 10wdir 10u 10v msl sp vis tcc ceil tp mx2t6 mn2t6 2r skt 100u 100v 100si lsm orog", "dswrf")]
    [InlineData(7, "gust 10wdir 10u 10v prmsl sp vis tcc ceil tp tmax tmin 2r skt 100u 100v 100si lsm orog", "dswrf")]
    [InlineData(
        78,
        "VMAX_10M 10wdir 10u 10v prmsl sp vis CLCT ceil tp mx2t6 mn2t6 2r T_G 100u 100v 100si lsm HSURF",
        "ASOD_S"
    )]
    public void EveryVariable_ComesBackFromEcCodes_UnderItsUsualName(int centre, string names, string sunshine)
    {
        using FieldCatalog source = FieldCatalog.Open(
            [Write("grid.grib2", Message($"centre={centre}", Ramp()))],
            Options
        );
        List<byte> all = [];
        foreach (Variable variable in VariableTable.BuiltIn.All.Where(variable => variable.Grib2.Length > 0))
        {
            var hours = TimeSpan.FromHours(6);
            var layout = new ProductLayout
            {
                Name = variable.Name,
                Units = variable.Units,
                Geometry = source.Geometries[0],
                Cycles = [new(2024, 1, 1)],
                Leads = [hours],
                Parts = [new(Role.Mean, [0])],
                InputMembers = 51,
                Type = new(
                    "",
                    "",
                    variable.IsOnPressure ? Level.AtPressure(500) : Level.Unstated,
                    variable.Statistic,
                    variable.Units,
                    variable
                ),
                Windows = [variable.Statistic == Statistic.Instant ? null : hours],
            };
            using (var writer = new GribProductWriter(At("one.grib2"), [layout]))
            {
                writer.Write(0, 0, [new float[12]]);
                writer.Finish();
            }

            using FieldCatalog back = FieldCatalog.Open([At("one.grib2")], Options);
            Assert.Same(variable, back.Fields[0].Type.Variable);
            all.AddRange(File.ReadAllBytes(At("one.grib2")));
        }

        Write("all.grib2", [.. all]);
        string found = Tool("grib_get", "-p shortName ./all.grib2").ReplaceLineEndings(" ").Trim();
        Assert.Equal($"2t 2d 10si {names} t z gh u v ws q r {sunshine} wcf heatx", found);
        Assert.Equal(
            ["51"],
            Tool("grib_get", "-p numberOfForecastsInEnsemble ./all.grib2")
                .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Distinct()
        );
    }

    [Fact]
    public void ValidTimeLayout_OpensInCdo_AndReadsBack()
    {
        Write("f.grib2", [.. Message(Sum(0, 6), Ramp(1)), .. Message(Sum(6, 12), Ramp(2))]);
        Run("extract --forecasts ./f.grib2 --variable tp6 --layout valid-time --out ./p.nc");

        Assert.Equal(
            "2024-01-01T06:00:00 2024-01-01T12:00:00",
            string.Join(' ', Tool("cdo", "-s showtimestamp ./p.nc").Split(' ', StringSplitOptions.RemoveEmptyEntries))
                .Trim()
        );
        Assert.Equal([6, 7], Extract("--forecasts ./p.nc --variable tp6", (51, 11)));
        Assert.Equal(["6", "12"], Rows("extracted.csv").Select(row => row[2]));
        Refuses("extract --forecasts ./f.grib2 --variable tp6 --layout valid-time --out ./p.csv", "is for NetCDF");
    }

    [Fact]
    public void StaleTemporaries_AreCleared_ButNotThoseInUse()
    {
        using var inUse = new AtomicFile(At("other.csv"));
        string ofTheDead = Write(
            Path.GetFileName(inUse.Temporary).Replace($"-{Environment.ProcessId}-", "-99999999-"),
            ""
        );
        string ofTheUser = Write(".notes.tmp", "");
        Write("f.grib2", Message(T2m, Ramp()));
        Extract("--forecasts ./f.grib2 --variable t2m");
        Assert.Equal([true, false, true], new[] { inUse.Temporary, ofTheDead, ofTheUser }.Select(File.Exists));
    }

    /// <summary>Two times on four points, one of which lies beyond the latitudes' own valid range.</summary>
    private void Grid(
        string file,
        string name,
        string attributes,
        double first,
        double second,
        string times = "6, 12"
    ) =>
        NetCdfFile(
            file,
            $"""
            dimensions: time = 2; lat = 2; lon = 2; two = 2; variables: float lat(lat); lat:valid_max = 50.f; float lon(lon);
            double reftime; reftime:units = "hours since 2024-01-01"; double time(time); time:units = "hours since 2024-01-01";
            double b(time, two); float {name}(time, lat, lon); {attributes.Replace("v:", name + ":")}
            data: lat = 50, 51; lon = 5, 6; reftime = 0; time = {times}; b = 0, 6, 6, 12;
            {name} = {string.Join(',', Enumerable.Repeat(first, 4).Concat(Enumerable.Repeat(second, 4)))};
            """
        );
}
