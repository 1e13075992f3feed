using PPSuite.Operations.Configuration;
using PPSuite.Operations.Feeds;

namespace PPSuite.Tests;

public sealed class FetchTests : Workspace, IDisposable
{
    private const string OneCycle =
        "--from 2025-08-01T00:00Z --to 2025-08-01T00:00Z --feeds ./feeds.yaml --out ./archive";
    private const string OneDay =
        "--stations ./stations.csv --from 2025-08-01 --to 2025-08-01 --feeds ./feeds.yaml --out ./archive";

    private static readonly DateTime Cycle = new(2025, 8, 1);

    private readonly FeedServer _server = new();

    public FetchTests()
    {
        Write("feeds.yaml", _server.FeedTable);
        Write("stations.csv", SimulatedFeeds.Stations);
    }

    private string[] Fetched =>
        Directory.Exists(At("archive"))
            ?
            [
                .. Directory
                    .GetFiles(At("archive"), "*", SearchOption.AllDirectories)
                    .Where(path => !path.EndsWith(".notes")),
            ]
            : [];

    [Theory]
    [InlineData("gefs", 3)]
    [InlineData("gfs", 1)]
    [InlineData("ifs-ens", 3)]
    [InlineData("aifs-ens", 3)]
    [Trait(Slow.Key, Slow.Value)]
    public void EachFeed_GivesTheWantedMessages_AndWholeSums(string feed, int members)
    {
        Run($"fetch {feed} --variable t2m,tp12 --leads 18h {OneCycle}");

        string names = string.Concat(
            Fetched.Select(path => Tool("grib_get", $"-p parameterCategory:i,parameterNumber:i {path}"))
        );
        Assert.Equal(["0 0", "1 8"], names.Split('\n', StringSplitOptions.RemoveEmptyEntries).Distinct().Order());
        Near.Equal(
            Enumerable.Range(0, members).Select(member => SimulatedFeeds.Forecast(Cycle, 18, member, point: 5)),
            Extract("--forecasts ./archive --variable t2m", (51, 11)),
            0.01
        );
        Near.Equal(Enumerable.Repeat(12.0, members), Extract("--forecasts ./archive --variable tp12", (51, 11)), 0.01);
    }

    [Fact]
    public void WithStations_OnlyThoseStay_AndProductsCarryTheCredit()
    {
        Run($"fetch ifs-ens --variable t2m --leads 6h,12h --stations ./stations.csv {OneCycle}");
        Assert.EndsWith(".nc", Assert.Single(Fetched));

        Run($"fetch metar {OneDay}".Replace("./archive", "./metar"));
        Run("train --method raw --variable t2m --forecasts ./archive --observations ./metar --out ./raw.ppm");
        Run("apply --model ./raw.ppm --forecasts ./archive --members --out ./out.nc");
        Assert.Contains("CC BY 4.0", Tool("ncdump", "-h ./out.nc"));
        Run("plot ./out.nc --out ./out.svg");
        Assert.Contains("CC BY 4.0", File.ReadAllText(At("out.svg")));
    }

    [Fact]
    public void DryRun_SaysTheSize_FromIndexesAlone()
    {
        Outcome outcome = Run($"fetch gefs --variable t2m --leads 6h --dry-run {OneCycle}");

        Assert.Contains("1 of 1 cycle of gefs are to be fetched. That is about 0.1 MB", outcome.Output);
        Assert.All(_server.Asked, path => Assert.EndsWith(".idx", path));
        Assert.False(Directory.Exists(At("archive")));
    }

    [Fact]
    public void UnpublishedCycle_Exits75_AndTheNextRunFetchesOnlyIt()
    {
        string command = $"fetch gefs --variable t2m --leads 6h {OneCycle}".Replace(
            "--to 2025-08-01T00",
            "--to 2025-08-01T06"
        );
        _server.Now = Cycle.AddHours(1);
        Assert.Equal(75, Try(command).Code);
        Assert.Equal(SimulatedFeeds.Members, Fetched.Length);

        _server.Now = DateTime.MaxValue;
        _server.Asked.Clear();
        Run(command);
        Assert.Equal(2 * SimulatedFeeds.Members, Fetched.Length);
        Assert.All(_server.Asked, path => Assert.Contains("/06/", path));
    }

    [Theory]
    [InlineData(FeedFault.Busy, "answered 503")]
    [InlineData(FeedFault.IgnoresRanges, "ignores byte ranges")]
    [InlineData(FeedFault.Stalls, "sent nothing")]
    [InlineData(FeedFault.CutsAnswer, "could not be read")]
    [InlineData(FeedFault.WebPage, "a web page")]
    [InlineData(FeedFault.WebPageAsData, "no whole GRIB2 message")]
    [InlineData(FeedFault.StaleOffsets, "may be stale")]
    [InlineData(FeedFault.SwappedMessages, "other messages than t2m")]
    [InlineData(FeedFault.OtherCycle, "other messages than t2m")]
    [Trait(Slow.Key, Slow.Value)]
    public void LastingFault_LeavesNoFile_AndIsNamed(FeedFault fault, string words)
    {
        _server.FaultOf = path => path.EndsWith(".index") ? FeedFault.None : fault;
        Outcome outcome = Try($"fetch ifs-ens --variable t2m --leads 6h {OneCycle}");

        Assert.NotEqual(0, outcome.Code);
        Assert.Contains(words, outcome.Errors);
        Assert.DoesNotContain("   at ", outcome.Errors);
        Assert.Empty(Fetched);
    }

    [Theory]
    [InlineData(FeedFault.Busy)]
    [InlineData(FeedFault.CutsAnswer)]
    [InlineData(FeedFault.WebPageAsData)]
    [InlineData(FeedFault.SwappedMessages)]
    public void PassingFault_IsTriedAgain_AndTheFileIsRight(FeedFault fault)
    {
        HashSet<string> failed = [];
        _server.FaultOf = path => failed.Add(path) ? fault : FeedFault.None;
        Run($"fetch gfs --variable t2m --leads 6h {OneCycle}");

        Assert.Equal(
            SimulatedFeeds.Messages(new(Cycle, 6, 0, 1, IsNoaa: true))[1],
            File.ReadAllBytes(Assert.Single(Fetched))
        );
        Assert.Empty(Directory.GetFiles(Folder, "named-by-the-server", SearchOption.AllDirectories));
    }

    [Fact]
    public void Reports_AreFetchedOnce_AndReadInTheirUnits()
    {
        Run($"fetch metar {OneDay}");
        Run($"fetch metar {OneDay}");
        Assert.Single(_server.Asked);

        Run("observations ./archive --variable t2m --out ./obs.csv");
        Assert.Equal(4 * 24, Rows("obs.csv").Length);
        Assert.Equal(SimulatedFeeds.Truth(Cycle, 0), double.Parse(Rows("obs.csv")[0][2]), 0.01);
    }

    [Theory]
    [InlineData(FeedFault.CutsAnswer)]
    [InlineData(FeedFault.WebPageAsData)]
    public void BadAnswerOfReports_LeavesNoFile(FeedFault fault)
    {
        _server.FaultOf = _ => fault;
        Assert.NotEqual(0, Try($"fetch metar {OneDay}").Code);
        Assert.Empty(Fetched);
    }

    [Theory]
    [InlineData("gefz --variable t2m --leads 6h", "Did you mean")]
    [InlineData("gefs --variable t2m --leads 7h", "has no leads of 7 h")]
    [InlineData("gefs --variable skt --leads 6h", "gefs has no skt")]
    [InlineData("gefs --variable t2m --leads 6h --cycles 3", "has cycles at")]
    [InlineData("gefs --variable t2m --leads 6h --root file:///data", "a root is an address")]
    [InlineData("metar", "Pass --stations")]
    public void Mistake_IsRefused_BeforeAnyRequest(string words, string cure)
    {
        Refuses($"fetch {words} {OneCycle}", cure);
        Assert.Empty(_server.Asked);
    }

    [RealDataFact]
    public void RealIndexes_GiveTheRightRanges()
    {
        IndexEntry Find(string file, string feedName, string variable, int step)
        {
            Feed feed = FeedTable.BuiltIn.Find(feedName);
            byte[] text = File.ReadAllBytes(Path.Join(RealDataFactAttribute.Folder, "indexes", file));
            RemoteFile remote = FetchPlan.For(new(feed, [variable], [TimeSpan.FromHours(step)], ""), Cycle)[0];
            return Assert.Single(
                FeedIndex.Parse(feed.Kind, text, feed.Roots[0]).Find(remote.Pieces[0].Keys, remote.Step, feed.Bucket)
            );
        }

        IndexEntry warmth = Find("gep01.t00z.pgrb2s.0p25.f015.idx", "gefs", "t2m", 15);
        Assert.Equal((3789696, 4229797 - 3789696), (warmth.Offset, warmth.Length));

        // GFS lists both of these twice.
        Assert.Equal(446359275, Find("gfs.t00z.pgrb2.0p25.f007.idx", "gfs", "tcc", 7).Offset);
        Assert.Equal(428200066, Find("gfs.t00z.pgrb2.0p25.f007.idx", "gfs", "tp1", 7).Offset);
        Assert.Equal("2t", Find("aifs_single_20250301_00z_6h.index", "aifs-ens", "t2m", 6).Key);
    }

    public new void Dispose()
    {
        _server.Dispose();
        base.Dispose();
    }
}
