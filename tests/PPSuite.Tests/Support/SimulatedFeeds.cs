using System.Collections.Concurrent;
using System.Text;
using System.Text.RegularExpressions;
using static PPSuite.Tests.GribFixture;

namespace PPSuite.Tests;

/// <summary>
/// Made-up weather in the layouts of the open feeds. Its temperature is 2 K too warm, and it rains 1 mm an hour.
/// </summary>
internal static partial class SimulatedFeeds
{
    public const int Members = 3;

    public const string Stations =
        "station,latitude,longitude,elevation\nZZAA,52,10,0\nZZAB,51,11,0\nZZAC,50,12,0\nZZAD,51,13,0\n";

    private const int BucketHours = 6;
    private const string Dewpoint = "parameterNumber=6";

    private static readonly ConcurrentDictionary<FeedFile, byte[][]> Made = [];

    /// <summary>
    /// In kelvin. It is the same everywhere, but for a slope of 0.1 K from each grid point to the next.
    /// </summary>
    public static double Truth(DateTime time, int point)
    {
        double hours = (time - DateTime.UnixEpoch).TotalHours;
        return 283 + 4 * Math.Sin(hours / 31) - 3 * Math.Cos(2 * Math.PI * hours / 24) + 0.1 * point;
    }

    public static double Forecast(DateTime cycle, int step, int member, int point) =>
        Truth(cycle.AddHours(step), point)
        + 2
        + 0.6 * Math.Sin(7.0 * cycle.DayOfYear + step + point)
        + 0.3 * (member - 1);

    /// <summary>Null for a path that no feed has.</summary>
    public static FeedFile FileAt(string path)
    {
        Match match = NoaaPath().Match(path) is { Success: true } noaa ? noaa : EcmwfPath().Match(path);
        if (!match.Success)
        {
            return null;
        }

        string part = match.Groups["part"].Value;
        (int first, int count) = part switch
        {
            "ef" => (0, Members),
            "pf" => (1, Members - 1),
            "cf" or "" => (0, 1),
            _ => (int.Parse(part), 1),
        };
        DateTime cycle = DateTime.ParseExact(
            match.Groups["day"].Value + match.Groups["hour"].Value,
            "yyyyMMddHH",
            null
        );
        return new(cycle, int.Parse(match.Groups["step"].Value), first, count, IsNoaa: path.StartsWith("/g"));
    }

    /// <summary>For each member: dew point, temperature and rain.</summary>
    public static byte[][] Messages(FeedFile file) =>
        Made.GetOrAdd(file, _ =>
            [.. Enumerable.Range(file.FirstMember, file.Members).SelectMany(member => Of(file, member))]
        );

    /// <summary>The two have one length, so an index of the old order still points at whole messages.</summary>
    public static byte[][] WithTemperaturesSwapped(byte[][] messages) =>
        [.. messages.Chunk(3).SelectMany(three => new[] { three[1], three[0], three[2] })];

    public static string Index(FeedFile file)
    {
        string[] noaa =
        [
            $"DPT:2 m above ground:{file.Step} hour fcst",
            $"TMP:2 m above ground:{file.Step} hour fcst",
            $"APCP:surface:{StartOfSum(file)}-{file.Step} hour acc fcst",
        ];
        string[] ecmwf = ["2d", "2t", "tp"];
        var index = new StringBuilder();
        int offset = 0;
        foreach ((int at, byte[] message) in Messages(file).Index())
        {
            index.AppendLine(
                file.IsNoaa
                    ? $"{at + 1}:{offset}:d={file.Cycle:yyyyMMddHH}:{noaa[at]}:"
                    : $$"""{"param": "{{ecmwf[at % 3]}}", "levtype": "sfc", "_offset": {{offset}}, "_length": {{message.Length}}}"""
            );
            offset += message.Length;
        }

        return index.ToString();
    }

    /// <summary>As the Iowa Environmental Mesonet gives them.</summary>
    public static string Reports(IEnumerable<string> ids, DateTime from, DateTime to)
    {
        Dictionary<string, int> points = new()
        {
            ["ZZAA"] = 0,
            ["ZZAB"] = 5,
            ["ZZAC"] = 10,
            ["ZZAD"] = 7,
            ["DSM"] = 1,
        };
        var table = new StringBuilder("station,valid,tmpf,dwpf\n");
        foreach (string id in ids.Where(points.ContainsKey))
        {
            for (DateTime time = from; time < to; time = time.AddHours(1))
            {
                double fahrenheit = 1.8 * Truth(time, points[id]) - 459.67;
                table.Append($"{id},{time:yyyy-MM-dd HH:mm},{fahrenheit:0.00},{fahrenheit - 5:0.00}\n");
            }
        }

        return table.ToString();
    }

    private static int StartOfSum(FeedFile file) => file.IsNoaa ? (file.Step - 1) / BucketHours * BucketHours : 0;

    private static byte[][] Of(FeedFile file, int member)
    {
        string common =
            $"dataDate={file.Cycle:yyyyMMdd} dataTime={100 * file.Cycle.Hour} centre={(file.IsNoaa ? 7 : 98)}";
        string instant =
            $"{common} productDefinitionTemplateNumber=1 perturbationNumber={member} forecastTime={file.Step} {T2m}";
        string sum = Sum(StartOfSum(file), file.Step).Replace("TemplateNumber=8", "TemplateNumber=11");
        double[] warmth = [.. Enumerable.Range(0, 12).Select(point => Forecast(file.Cycle, file.Step, member, point))];
        return
        [
            Message($"{instant} {Dewpoint}", [.. warmth.Select(value => value - 3)]),
            Message(instant, warmth),
            Message($"{common} {sum} perturbationNumber={member}", Constant(file.Step - StartOfSum(file))),
        ];
    }

    [GeneratedRegex(
        @"^/ge?fs\.(?<day>\d{8})/(?<hour>\d\d)/atmos/(pgrb2sp25/ge[cp](?<part>\d\d)|gfs)\.t\k<hour>z\.pgrb2s?\.0p25\.f(?<step>\d{3})(\.idx)?$"
    )]
    private static partial Regex NoaaPath();

    [GeneratedRegex(
        @"^/(?<day>\d{8})/(?<hour>\d\d)z/(ifs|aifs-ens)/0p25/enfo/\k<day>\k<hour>0000-(?<step>\d+)h-enfo-(?<part>[ecp]f)\.(grib2|index)$"
    )]
    private static partial Regex EcmwfPath();

    public sealed record FeedFile(DateTime Cycle, int Step, int FirstMember, int Members, bool IsNoaa);
}
