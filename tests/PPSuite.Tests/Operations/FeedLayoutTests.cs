using static PPSuite.Tests.GribFixture;

namespace PPSuite.Tests;

/// <summary>Each feed against a server that is laid out as the source named in feeds.yaml says.</summary>
public sealed class FeedLayoutTests : Workspace, IDisposable
{
    private const string Day = "--from 2024-01-01T00:00Z --to 2024-01-01T00:00Z";
    private const string Height = "parameterCategory=3 parameterNumber=5 typeOfFirstFixedSurface=";
    private const string Triangles = "gridDefinitionTemplateNumber=101 numberOfDataPoints=4";

    private readonly FeedServer _server = new();

    [Fact]
    public void Hrrr_GivesTheRainOfTheRun_AlsoWhereItsIndexCountsInDays()
    {
        const string Stem = "/hrrr.20240101/conus/hrrr.t00z.wrfsfcf";
        _server.Publish(
            $"{Stem}18.grib2",
            ("APCP:surface:17-18 hour acc fcst", Message(Sum(17, 18), Constant(1))),
            ("APCP:surface:0-18 hour acc fcst", Message(Sum(0, 18), Constant(10)))
        );
        _server.Publish(
            $"{Stem}24.grib2",
            ("APCP:surface:23-24 hour acc fcst", Message(Sum(23, 24), Constant(2))),
            ("APCP:surface:0-1 day acc fcst", Message(Sum(0, 24), Constant(17)))
        );
        Fetch($"hrrr --variable tp6 --leads 24h {Day}");

        Near.Equal([7], Extract("--forecasts ./got --variable tp6", (51, 11)), 0.01);
    }

    [Fact]
    public void Ceiling_ComesWithTheOrography_AndIsAboveTheGround()
    {
        const string Stem = "/hrrr.20240101/conus/hrrr.t00z.wrfsfcf";
        _server.Publish($"{Stem}00.grib2", ("HGT:surface:anl", Message($"centre=7 {Height}1", Constant(300))));
        _server.Publish(
            $"{Stem}06.grib2",
            ("HGT:cloud ceiling:6 hour fcst", Message($"centre=7 {Height}215 forecastTime=6", Constant(1000)))
        );
        Fetch($"hrrr --variable ceil --leads 6h {Day}");

        Near.Equal([700], Extract("--forecasts ./got --variable ceil", (51, 11)), 0.01);
    }

    [Fact]
    public void Reforecast_GivesEachMembersStep_FromAFileOfAllSteps()
    {
        foreach ((int member, string name) in new[] { "c00", "p01", "p02", "p03", "p04" }.Index())
        {
            string keys = $"dataDate=20050301 productDefinitionTemplateNumber=1 perturbationNumber={member} {T2m}";
            (string, byte[]) At(int step) =>
                (
                    $"TMP:2 m above ground:{step} hour fcst:ENS=+{member}",
                    Message($"{keys} forecastTime={step}", Constant(270 + step + member))
                );
            _server.Publish(
                $"/GEFSv12/reforecast/2005/2005030100/{name}/Days:1-10/tmp_2m_2005030100_{name}.grib2",
                At(3),
                At(6),
                At(9)
            );
        }

        Fetch("gefs-reforecast --variable t2m --leads 6h --from 2005-03-01 --to 2005-03-01");

        Near.Equal([276, 277, 278, 279, 280], Extract("--forecasts ./got --variable t2m", (51, 11)), 0.01);
        Refuses(
            $"fetch gefs-reforecast --variable t2m --leads 6h {Day} --root {_server.Root} --out ./x",
            "no layout for 2024"
        );
    }

    [Theory]
    [InlineData("icon-eu-eps", 40)]
    [InlineData("icon-d2-eps", 20)]
    public void Icon_IsPlacedByItsOwnCoordinates(string model, int members)
    {
        void Publish(string field, int member, int step, string keys, double[] values) =>
            _server.Files[$"/m/{model}/p/{field}/r/2024-01-01T00:00/e/{member:00}/s/PT{step:000}H00M.grib2"] = Message(
                $"centre=78 productDefinitionTemplateNumber=1 perturbationNumber={member} forecastTime={step} {keys}",
                values,
                Triangles
            );
        Publish("CLAT", 1, 0, "parameterCategory=191 parameterNumber=1", [51, 51, 51.1, 51.1]);
        Publish("CLON", 1, 0, "parameterCategory=191 parameterNumber=2", [11, 11.1, 11, 11.1]);
        foreach (int member in Enumerable.Range(1, members))
        {
            Publish("T_2M", member, 6, T2m, [250, 250, 260 + member, 250]);
        }

        Write("stations.csv", "station,latitude,longitude\nZZAA,51.09,11.01\n");
        Fetch($"{model} --variable t2m --leads 6h --stations ./stations.csv {Day}");

        Near.Equal(
            Enumerable.Range(261, members).Select(value => (double)value),
            Extract("--forecasts ./got --variable t2m"),
            0.01
        );
    }

    [Theory]
    [InlineData("icon-d2-eps", "6h..48h/6h")]
    [InlineData("hrrr", "6h..48h/6h")]
    public void Init_AsksOnlyForWhatTheFeedHas(string feed, string leads)
    {
        Write("stations.csv", SimulatedFeeds.Stations);
        Run($"init ./ --feed {feed} --stations ./stations.csv --root {_server.Root}");

        Assert.Contains(leads, File.ReadAllText(At("suite.yaml")));
        Refuses("init ./old --feed gefs-reforecast --stations ./stations.csv", "has no new cycles");
    }

    [Fact]
    public void Gfs_IsFoundInEitherLayout_AfterVersion17IsDue()
    {
        _server.Publish(
            "/gfs.20261102/00/products/atmos/grib2/0p25/gfs.t00z.pres_a.0p25.f006.grib2",
            ("TMP:2 m above ground:6 hour fcst", Message($"dataDate=20261102 forecastTime=6 {T2m}", Constant(250)))
        );
        Fetch("gfs --variable t2m --leads 6h --from 2026-11-01 --to 2026-11-02 --cycles 0");

        double ofOldLayout = SimulatedFeeds.Forecast(new(2026, 11, 1), 6, member: 0, point: 5);
        Near.Equal([ofOldLayout], Extract("--forecasts ./got/2026110100 --variable t2m", (51, 11)), 0.01);
        Near.Equal([250], Extract("--forecasts ./got/2026110200 --variable t2m", (51, 11)), 0.01);
    }

    [Theory]
    [InlineData("gefs", 4)]
    [InlineData("ifs-ens", 2)]
    [InlineData("gfs", 2)]
    [InlineData("metar", 1)]
    public void Check_SaysOfEachRoot_WhetherTheLayoutHolds(string feed, int requestsOfGoodRoot)
    {
        Write("feeds.yaml", $"{feed}: {{ like: {feed}, root: [\"{_server.Root}/moved\", \"{_server.Root}\"] }}");
        Outcome outcome = Try($"fetch --check {feed} --feeds ./feeds.yaml --from 2024-01-01T00:00Z");

        Assert.Equal(1, outcome.Code);
        Assert.Contains($"FAIL  {_server.Root}/moved/", outcome.Output);
        Assert.Contains($"ok    {_server.Root}/  The layout holds", outcome.Output);
        Assert.Equal(requestsOfGoodRoot, _server.Asked.Count(path => !path.StartsWith("/moved")));
        Assert.Equal(0, Try($"fetch --check gefs --root {_server.Root}").Code);
    }

    public new void Dispose()
    {
        _server.Dispose();
        base.Dispose();
    }

    private void Fetch(string words) => Run($"fetch {words} --root {_server.Root} --out ./got");
}
