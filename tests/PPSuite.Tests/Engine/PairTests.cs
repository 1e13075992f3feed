using PPSuite.Cli.Options;
using PPSuite.Engine.Corrections;
using PPSuite.Engine.Support;
using PPSuite.Formats.Containers;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Products;
using PPSuite.Formats.Tables;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.State;

namespace PPSuite.Tests;

/// <summary>
/// Every pair of features gives the values of the plain way, or is refused before any work. The plain way is the
/// command line's members and medians in NetCDF, from which this test works out all else.
/// </summary>
[Trait(Slow.Key, Slow.Value)]
public sealed class PairTests : SmallCountry, IDisposable
{
    private const int Today = 24;
    private const int Members = 12;
    private const double Limit = 283;
    private const int Kilometres = 120;
    private const int Seed = 26;

    private static readonly string[] Formats = ["nc", "csv", "parquet", "grib2"];
    private static readonly Combination[] All = [.. Combination.All()];

    public static TheoryData<int> Served => [.. Covering(each => each.Refusal is null, covered: [])];

    /// <summary>They have the pairs that no served combination can have.</summary>
    public static TheoryData<int> Refused =>
        [
            .. Covering(
                each => each.Refusal is not null,
                [.. All.Where(each => each.Refusal is null).SelectMany(each => each.Pairs)]
            ),
        ];

    [Theory]
    [MemberData(nameof(Served))]
    public void Combination_GivesThePlainValues(int index)
    {
        Combination features = All[index];
        string inputs = Prepare(features);
        string where = $"--from {Cycle(Today)} --to {Cycle(Today)}{(features.OnGrid ? " --grid" : "")}";
        string apply = $"apply --model ./m.ppm {inputs} {where}{(features.HasRecentErrors ? $" {Observed}" : "")}";
        Run($"{apply} --members {Members} --percentiles 50 --out ./plain.nc");
        string product = $"out.{features.Format}";
        Run(features.InSuite ? RunInSuite(features) : $"{apply} {OptionsOf(features)} --out ./{product}");

        double[] air = Values("plain.nc", "t2m");
        double tolerance = features.Format == "grib2" ? 0.002 : 2e-4;
        Near.Equal(air, Read(product, "t2m", Role.Member), tolerance);
        Near.Equal(Values("plain.nc", "t2m_percentile"), Read(product, "t2m", Role.Percentile), tolerance);
        AssertSound(features);

        int points = features.OnGrid ? 25 : 8;
        if (features.HasSeveralVariables)
        {
            Near.Equal(Values("plain.nc", "d2m"), Read(product, "d2m", Role.Member), tolerance);
        }

        if (features.Derives)
        {
            double[] maxima = [.. air.Skip(Members * points).Zip(air, Math.Max)];
            Near.Equal(maxima, Read(product, "tx", Role.Member).Where(double.IsFinite), tolerance);
        }

        if (features.HasEvent)
        {
            Near.Equal(Chances(air, points, features.HasRadius), Read(product, "warm", Role.Event), 1e-4);
        }

        if (features.HasRadius)
        {
            Near.Equal(Chances(air, points, isNearby: true), Read(product, "t2m", Role.ProbabilityAbove), 1e-4);
        }
    }

    [Theory]
    [MemberData(nameof(Refused))]
    public void Combination_ThatCannotWork_IsRefusedByThePlan(int index)
    {
        Combination features = All[index];
        string inputs = Prepare(features);
        string apply = $"apply --model ./m.ppm {inputs}{(features.OnGrid ? " --grid" : "")} {OptionsOf(features)}";
        WriteSuite(features);

        Assert.Matches(features.Refusal, Try($"{apply} --out ./out.{features.Format} --dry-run").Errors);
        Assert.Matches(features.Refusal, Try($"check {Config}").Errors);
        Refuses($"{apply} --out ./out.{features.Format}");
        Assert.Empty(Directory.GetFiles(Folder, "*out.*"));
    }

    public new void Dispose()
    {
        JobProcess.StandIn = null;
        base.Dispose();
    }

    /// <summary>A seeded choice among some combinations that leaves none of their pairs out.</summary>
    private static IEnumerable<int> Covering(Func<Combination, bool> isAllowed, HashSet<string> covered)
    {
        int[] candidates = [.. Enumerable.Range(0, All.Length).Where(index => isAllowed(All[index]))];
        new Random(Seed).Shuffle(candidates);
        int Gain(int index) => All[index].Pairs.Count(pair => !covered.Contains(pair));

        for (int best = candidates.MaxBy(Gain); Gain(best) > 0; best = candidates.MaxBy(Gain))
        {
            covered.UnionWith(All[best].Pairs);
            yield return best;
        }
    }

    /// <summary>On (lead, point): the share of members that exceed the limit at a point, or anywhere near it.</summary>
    private static IEnumerable<double> Chances(double[] air, int points, bool isNearby)
    {
        // On this grid a row is 111 km, a column about 71 km, and a diagonal over 130 km.
        bool IsNear(int point, int other) =>
            point == other || (isNearby && Math.Abs(point / 5 - other / 5) + Math.Abs(point % 5 - other % 5) == 1);

        foreach (double[] lead in air.Chunk(Members * points))
        {
            for (int point = 0; point < points; point++)
            {
                yield return lead.Chunk(points)
                    .Average(member =>
                        member.Where((value, other) => value > Limit && IsNear(point, other)).Any() ? 1 : 0
                    );
            }
        }
    }

    private static SimulatedSource[] SourcesOf(Combination features)
    {
        var first = new SimulatedSource("first")
        {
            Variables = features.HasSeveralVariables ? ["t2m", "d2m"] : ["t2m"],
            Members = features.IsSingleRun ? 1 : 4,
        };
        SimulatedSource second = first with
        {
            Name = "second",
            Spacing = 2,
            Bias = -1,
            LeadHours = [6, 12, 18, 24, 30, 36, 42, 48],
        };
        return features.HasSeveralSources ? [first, second] : [first];
    }

    private static string OptionsOf(Combination features) =>
        $"--members {Members} --percentiles 50"
        + (features.Derives ? " --derive tx=max(t2m,12h)" : "")
        + (features.HasEvent ? $" --event warm=t2m>{Limit}" : "")
        + (features.HasRadius ? $" --thresholds t2m={Limit} --radius {Kilometres}km" : "");

    /// <returns>The options that name the input.</returns>
    private string Prepare(Combination features)
    {
        SimulatedSource[] sources = SourcesOf(features);
        Array.ForEach(sources, source => WriteForecasts(source, 0, Today + 1));
        WriteReports(Today);
        string inputs = features.HasNamedSources ? Given(sources) : "--forecasts ./first";
        Train(inputs + (features.HasLag ? " --lag first=2" : ""), Today - 3, string.Join(',', sources[0].Variables));
        return inputs;
    }

    /// <summary>The plain way itself is calibrated, says how it was made, and lacks nothing.</summary>
    private void AssertSound(Combination features)
    {
        string header = Header("plain.nc");
        Assert.DoesNotContain(":degraded", header);
        Assert.Equal(features.HasRecentErrors, header.Contains(":recent_errors"));

        double[] leads = Values("plain.nc", "forecast_period");
        double[] latitudes = Values("plain.nc", "latitude");
        double[] longitudes = Values("plain.nc", "longitude");
        Position[] places = features.OnGrid
            ? [.. latitudes.SelectMany(_ => longitudes, (north, east) => new Position(north, east))]
            : [.. latitudes.Zip(longitudes, (north, east) => new Position(north, east))];
        IEnumerable<double> truth = leads.SelectMany(
            _ => places,
            (hours, at) => Truth("t2m", Day(Today).AddHours(hours), at)
        );
        Assert.Equal(features.HasSeveralSources ? 48 : 36, leads[^1]);
        Assert.InRange(
            Values("plain.nc", "t2m_percentile").Zip(truth, (median, real) => Math.Abs(median - real)).Average(),
            0,
            1.4
        );
    }

    /// <returns>The command that makes today's product.</returns>
    private string RunInSuite(Combination features)
    {
        JobProcess.StandIn = order => JobHost.Work(order, WarningsOnly.Silent, Time);
        WriteSuite(features);
        SetClock(Today + 0.3);
        Run($"models promote ./m.ppm {Config}");
        File.CreateSymbolicLink(At($"out.{features.Format}"), At($"products/{Day(Today):yyyyMMdd}.{features.Format}"));
        return $"run {Config} --cycle {Cycle(Today)}";
    }

    private void WriteSuite(Combination features)
    {
        SimulatedSource[] sources = SourcesOf(features);
        string InputOf(SimulatedSource source) =>
            $$"""{ path: "{{source.Name}}/{cycle:yyyyMMddHH}.nc", settle: 0s{{(features.HasLag && source == sources[0] ? ", lag: 2" : "")}} }""";

        string[] keys =
        [
            $"variable: [{string.Join(", ", sources[0].Variables)}]",
            "cycles: \"00:00\"",
            "stations: stations.csv",
            "method: emos",
            features.HasRecentErrors ? "observations: { path: obs.csv }" : "",
            features.HasNamedSources
                ? $"sources: {{ {string.Join(", ", sources.Select(source => $"{source.Name}: {InputOf(source)}"))} }}"
                : $"forecasts: {InputOf(sources[0])}",
            "products:",
            $"  path: \"products/{{cycle:yyyyMMdd}}.{features.Format}\"",
            $"  members: {Members}",
            "  percentiles: [50]",
            features.OnGrid ? "  grid: true" : "",
            features.Derives ? "  derive: [\"tx=max(t2m,12h)\"]" : "",
            features.HasEvent ? $"  events: [\"warm=t2m>{Limit}\"]" : "",
            features.HasRadius ? $"  thresholds: {{ t2m: [{Limit}] }}\n      radius: {Kilometres}km" : "",
        ];
        Write("suite.yaml", "listen: off\npipelines:\n  p:\n" + string.Concat(keys.Select(key => $"    {key}\n")));
    }

    /// <summary>On (lead, label, point), from a product in any format.</summary>
    private double[] Read(string product, string variable, Role role)
    {
        string name = variable + new ProductPart(role, []).Suffix;
        return Path.GetExtension(product) switch
        {
            ".nc" => Values(product, name),
            ".grib2" => ReadGrib(product, variable, role),
            _ => ReadTable(product, name, role),
        };
    }

    private double[] ReadGrib(string product, string variable, Role role)
    {
        int template = (role, variable) switch
        {
            (Role.Member, "tx") => 11,
            (Role.Member, _) => 1,
            (Role.Percentile, _) => 6,
            _ => 5,
        };
        string parameter = variable == "d2m" ? "parameterNumber=6" : "parameterNumber!=6";
        string keys = $"productDefinitionTemplateNumber={template},{parameter}";
        IEnumerable<string> rows = Tool("grib_get_data", $"-F %.5f -w {keys} ./{product}")
            .Split('\n')
            .Where(row => row.Contains('.'));
        return [.. rows.Select(row => double.Parse(row.Split(' ')[^1]) / (role == Role.ProbabilityAbove ? 100 : 1))];
    }

    private double[] ReadTable(string product, string name, Role role)
    {
        using InputFile file = InputFile.Open(At(product));
        ITableSource table = TableSources.Of(file, Options);
        string[][] lines = [.. table.RowsAfter(0, ',').Select(row => row.Cells.Select(Cell.TextOf).ToArray())];
        int value = Array.FindIndex(lines[0], header => header.StartsWith(name + " ", StringComparison.Ordinal));
        int lead = Array.IndexOf(lines[0], "lead_hours");
        int member = Array.IndexOf(lines[0], "member");
        return
        [
            .. lines
                .Skip(1)
                .Where(row => row[value] != "")
                .OrderBy(row => double.Parse(row[lead]))
                .ThenBy(row => role == Role.Member ? double.Parse(row[member]) : 0)
                .Select(row => double.Parse(row[value])),
        ];
    }

    /// <summary>Each bit of <c>Switches</c> is one feature.</summary>
    private sealed record Combination(int Switches, string Format)
    {
        private const int Features = 10;

        public bool HasSeveralSources => Has(0);

        public bool HasSeveralVariables => Has(1);

        public bool IsSingleRun => Has(2);

        public bool OnGrid => Has(3);

        public bool HasLag => Has(4);

        public bool HasRecentErrors => Has(5);

        public bool Derives => Has(6);

        public bool HasEvent => Has(7);

        public bool HasRadius => Has(8);

        public bool InSuite => Has(9);

        /// <summary>A suite gives a lag only to a source with a name.</summary>
        public bool HasNamedSources => HasSeveralSources || HasLag;

        /// <summary>A pattern that its refusal must match, or null where it is served.</summary>
        public string Refusal =>
            (OnGrid, Format) switch
            {
                (false, "grib2") => "no GRIB|on a grid",
                (false, _) when HasRadius => "on a grid",
                (true, "grib2") when HasEvent => "event warm has no GRIB2 form",
                _ => null,
            };

        public string[] Pairs =>
            field ??= [.. Choices.SelectMany((one, index) => Choices.Take(index), (one, other) => $"{one} {other}")];

        private IEnumerable<string> Choices =>
            Enumerable.Range(0, Features).Select(bit => $"{bit}={Has(bit)}").Append(Format);

        public static IEnumerable<Combination> All() =>
            Enumerable
                .Range(0, 1 << Features)
                .SelectMany(_ => Formats, (switches, format) => new Combination(switches, format));

        private bool Has(int bit) => (Switches >> bit & 1) == 1;
    }
}
