using PPSuite.Engine.Derived;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Formulas;
using PPSuite.Engine.Remapping;
using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Streams;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Gis;
using PPSuite.Formats.Products;

namespace PPSuite.Engine.Products;

/// <summary>
/// One output file, and what it is to hold. The command line and suite.yaml both fill it. With nothing chosen it holds
/// the mean, the spread and three percentiles.
/// </summary>
internal sealed record ProductSpec(string Path)
{
    /// <summary>As many members as the input has.</summary>
    public const int AsInput = 0;

    public const int MembersFromSingleRun = 50;
    public const int FewestSectors = 2;
    public const int MostSectors = 72;

    public Points Points { get; init; }

    /// <summary>Null for none.</summary>
    public int? Members { get; init; }

    public Coupling Coupling { get; init; }

    public IReadOnlyList<double> Percentiles { get; init; } = [];

    public IReadOnlyList<Threshold> Thresholds { get; init; } = [];

    /// <summary>In kilometres. Where it is set, probabilities are those of an event anywhere within it.</summary>
    public double? Radius { get; init; }

    public bool Moments { get; init; }

    /// <summary>Where it is set, the product has the Extreme Forecast Index.</summary>
    public ClimateRequest? Climate { get; init; }

    /// <summary>By variable. Those under "" serve the main variable, and all others of their kind.</summary>
    public IReadOnlyDictionary<string, string> Units { get; init; } = new Dictionary<string, string>();

    public IReadOnlyList<FormulaText> Derived { get; init; } = [];

    public IReadOnlyList<FormulaText> Events { get; init; } = [];

    /// <summary>The named formulas that a suite has added.</summary>
    public IReadOnlyList<NamedFormula> Formulas { get; init; } = [];

    /// <summary>Where it is set, the members are taken to this grid before anything is derived.</summary>
    public OutputGrid? Regrid { get; init; }

    /// <summary>Where it is set, the product has a value for each of these regions, and none for points.</summary>
    public RegionFile? Regions { get; init; }

    public WarningTable? Warnings { get; init; }

    /// <summary>How many sectors a direction's probabilities have.</summary>
    public int? Sectors { get; init; }

    public Arrangement Arrangement { get; init; }

    /// <summary>Of the valid times of a wide table. Null for UTC.</summary>
    public TimeZoneInfo? Zone { get; init; }

    /// <summary>The stations that it is cut to. With none it has all, or as a picture the first few.</summary>
    public IReadOnlyList<string> Stations { get; init; } = [];

    /// <summary>The leads that it is cut to. With none it has all.</summary>
    public IReadOnlyList<TimeSpan> Leads { get; init; } = [];

    /// <summary>
    /// Where there are any, each of these stations has a file of its own, and nothing is written to the path.
    /// </summary>
    public IReadOnlyList<(string Station, string Path)> StationFiles { get; init; } = [];

    /// <summary>
    /// Where it is set, the same numbers are written there too, as NetCDF. If that fails, the product is still made.
    /// </summary>
    public string? Copy { get; init; }

    /// <summary>True where the other products are to be made even if this one cannot be.</summary>
    public bool MayFailAlone { get; init; }

    /// <summary>Where it is set, the slices go there, and the path only names the product.</summary>
    public ISink? Sink { get; init; }

    /// <summary>True where it has members, or anything that is made from them.</summary>
    public bool UsesMembers => Members is not null || Radius is not null || IsMadeFromMembers;

    /// <summary>The files that it names, and that decide its values.</summary>
    public IEnumerable<string> NamedFiles
    {
        get
        {
            FormulaText[] formulas =
            [
                .. Derived,
                .. Events,
                .. Warnings?.Rules.Select(rule => rule.Event) ?? [],
                .. Formulas.SelectMany(named => named.Parts),
            ];
            string?[] others = [Points.Onto, Regrid?.Template, Warnings?.Path];
            return
            [
                .. formulas.SelectMany(formula => formula.Files),
                .. others.OfType<string>(),
                .. Regions?.Files ?? [],
            ];
        }
    }

    /// <summary>A product for each file that is written.</summary>
    public ProductSpec[] Files =>
        StationFiles.Count == 0
            ? [this]
            :
            [
                .. StationFiles.Select(each =>
                    this with
                    {
                        Path = each.Path,
                        Stations = [each.Station],
                        StationFiles = [],
                    }
                ),
            ];

    /// <summary>
    /// True where a direction gets members whatever is asked, because nothing else of it can be scored.
    /// </summary>
    public bool IsForScoring { get; init; }

    private bool IsMadeFromMembers => Derived.Count + Events.Count > 0 || Regrid is not null || Regions is not null;

    /// <summary>Itself, or the first of its <see cref="Mistakes"/> as an error.</summary>
    public ProductSpec Checked() =>
        Mistakes().ToArray() is [var (option, problem), ..] ? throw new InputException($"--{option}: {problem}") : this;

    /// <summary>What is wrong whatever the model and the input, each with the name of its option.</summary>
    public IEnumerable<(string Option, string Problem)> Mistakes()
    {
        if (ProductFile.ProblemWith(Arrangement, Path) is { } problem)
        {
            yield return ("layout", problem);
        }

        if (Zone is not null && Arrangement != Arrangement.Wide)
        {
            yield return ("layout", "only a wide table has a time zone. Choose wide, or leave out the zone.");
        }

        if (Points.OnGrid && Stations.Count > 0)
        {
            yield return ("stations", "a product on a grid has none. Leave out one or the other.");
        }

        if (Radius is not null && Thresholds.Count + Events.Count == 0)
        {
            yield return ("radius", "it is for probabilities. Give thresholds or an event too.");
        }

        if (Regions is not null && (Radius is not null || Stations.Count > 0))
        {
            yield return ("regions", "a product of regions has no radius and no stations. Leave out one or the other.");
        }

        if (Warnings is not null && Regions is null)
        {
            yield return ("warnings", "they are for regions. Name those too.");
        }

        foreach (double percentile in Percentiles.Where(each => each is not (> 0 and < 100)))
        {
            yield return (
                "percentiles",
                $"there is no percentile {percentile}. Percentiles lie between 0 and 100, as in 10,50,90."
            );
        }
    }

    /// <summary>
    /// The numbers of the members that are written, or that other parts are made from. There may be none.
    /// </summary>
    public double[] MembersFor(Layout layout)
    {
        double[] own = layout.Modelled.Select(variable => variable.RawMembers).MaxBy(numbers => numbers.Length)!;
        bool keepsOneMember = layout.Modelled.All(variable => variable.Origin?.KeepsOneMember == true);
        int usual = own.Length > 1 || keepsOneMember ? own.Length : MembersFromSingleRun;
        bool derives = IsMadeFromMembers || layout.Directions.Length > 0;

        // A small ensemble repeats, so that derived probabilities have fine steps.
        int repeats = (MembersFromSingleRun + own.Length - 1) / own.Length;
        int count = Members switch
        {
            null when derives && !keepsOneMember => repeats * own.Length,
            null when derives || Radius is not null => usual,
            null => 0,
            AsInput => usual,
            int asked => asked,
        };
        return count == own.Length ? own : [.. Enumerable.Range(0, count).Select(number => (double)number)];
    }
}
