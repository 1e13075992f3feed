using PPSuite.Engine.Models.Plugins;

namespace PPSuite.Engine.Models.Auto;

/// <summary>The methods that <c>auto</c> tries unless it is told others.</summary>
internal static class UsualCandidates
{
    private const long MostCellsWithContext = 25_000_000;
    private const int FewestCellsForNetwork = 2000;

    // Dropped-in methods come after this many bundled ones, so that a tight budget still reaches them.
    private const int BeforeDroppedIn = 2;

    // In order of what each is likely to add, from experience on station records.
    private static readonly string[] AtStations =
    [
        "emos",
        "linear-emos+context",
        "linear-emos",
        "naive",
        "drn+context",
        "qrn",
        "anet2-norm+context",
    ];
    private static readonly string[] OnGrids =
    [
        "emos",
        "emos+context",
        "grid-mlp+context",
        "mbm",
        "lenet",
        "transformer",
    ];

    public static Candidate[] For(PluginCatalog catalog, TrainingContext context)
    {
        Candidate[] bundled =
        [
            .. (context.Data.Domain.IsGrid ? OnGrids : AtStations)
                .Where(name => CanHelp(name, context) && catalog.TryFind(Candidate.MethodOf(name)) is not null)
                .Select(name => Candidate.Named(catalog, name)),
        ];
        IEnumerable<Candidate> droppedIn = catalog
            .Entries.Where(entry => !entry.IsBundled)
            .SelectMany(entry => entry.Methods)
            .Select(method => new Candidate(method, UsesContext: false));
        Candidate[] all = [.. bundled.Take(BeforeDroppedIn), .. droppedIn, .. bundled.Skip(BeforeDroppedIn)];
        return [.. all.Where(candidate => Suits(candidate, context.Data))];
    }

    private static bool CanHelp(string name, TrainingContext context)
    {
        bool feedsNetwork = TrainingCost.CellsOf(context.Data) >= FewestCellsForNetwork;
        return name switch
        {
            "linear-emos" => context.Setup.Predictors.Count > 0,
            "naive" => !context.Setup.Quantity.HasMassAtLower,
            "anet2-norm+context" => feedsNetwork && context.Data.Leads.Count > 2,
            "drn+context" or "qrn" => feedsNetwork,
            _ => true,
        };
    }

    private static bool Suits(Candidate candidate, ITrainingData data)
    {
        MethodDescription method = candidate.Method.Description;
        bool hasEnoughMembers = data.Members(0) > 1 || !method.NeedsEnsemble();
        bool fitsInMemory = !candidate.UsesContext || TrainingCost.CellsOf(data) <= MostCellsWithContext;

        // emos is tried on any record, so that there is always a candidate.
        bool hasEnoughCycles =
            method.MinimumCycles <= TrialFolds.FewestTrainingCycles(data.Cycles) || method.Name == "emos";
        return method.TrainsOn(data.Domain.IsGrid)
            && method.Kind != MethodKind.Point
            && hasEnoughMembers
            && hasEnoughCycles
            && fitsInMemory;
    }
}
