namespace PPSuite.Engine;

/// <summary>
/// What auto will try. It is worked out from the size of the data and never from a clock, so that a seed fixes the model on any machine.
/// Cross-validation uses every <c>Stride</c>-th cycle.
/// </summary>
internal sealed record AutoPlan(Candidate[] Candidates, int[] Folds, int Stride, string[] OverBudget)
{
    private const long MostCasesInTrial = 2_000_000, MostCellsWithContext = 25_000_000;

    // In order of what each is likely to add, from experience on station records.
    private static readonly string[] AtStations = ["emos", "linear-emos+context", "linear-emos", "naive", "drn+context", "qrn", "anet2-norm+context"], OnGrids = ["emos", "grid-mlp", "mbm", "lenet", "transformer"];

    public static AutoPlan For(PluginCatalog catalog, TrainingContext context, double budget, string? asked)
    {
        (ITrainingData data, int[] folds) = (context.Data, Calendar.FoldsOf(context.Data.Cycles));
        long cells = (long)data.Cycles.Count * data.Leads.Count * data.Domain.Count;
        int stride = (int)Math.Clamp(cells / MostCasesInTrial, 1, Math.Max(data.Cycles.Count / 100, 1)), fewestCycles = folds.Length - folds.CountBy(fold => fold).Max(fold => fold.Value);
        Candidate[] suitable = asked is not null ? [.. asked.Split(',', StringSplitOptions.TrimEntries).Distinct().Select(name => Candidate.Named(catalog, name))]
            : [.. Usual(catalog, context).Where(candidate => Suits(candidate.Method.Description, data, fewestCycles) && (!candidate.UsesContext || cells <= MostCellsWithContext))];

        // Fewer folds make room for more candidates, as far as three. The latest days are always held out, being most like the future.
        (List<Candidate> chosen, int count) = ([], 0);
        foreach (int tried in (int[])[Calendar.Folds, 3, 1])
        {
            (List<Candidate> fitting, double left) = ([], budget);
            foreach (Candidate candidate in suitable)
            {
                double cost = Seconds(candidate, data, cells) + tried * Seconds(candidate, data, cells / stride);
                (fitting, left) = cost <= left || fitting.Count == 0 || asked is not null ? ([.. fitting, candidate], left - cost) : (fitting, left);
            }

            (chosen, count) = fitting.Count > chosen.Count && (tried > 1 || chosen.Count < 2) ? (fitting, tried) : (chosen, count);
        }

        return new([.. chosen], [.. folds.Distinct().OrderDescending().Where((_, index) => count != 3 || index % 2 == 0).Take(count)], stride, [.. suitable.Except(chosen).Select(candidate => candidate.Name)]);
    }

    private static IEnumerable<Candidate> Usual(PluginCatalog catalog, TrainingContext context)
    {
        ITrainingData data = context.Data;
        long cases = (long)data.Cycles.Count * data.Leads.Count * data.Domain.Count;
        bool Helps(string name) => name switch
        {
            "linear-emos" => context.Setup.Predictors.Count > 0,
            "naive" => !context.Setup.Quantity.HasMassAtLower,
            "anet2-norm+context" => data.Leads.Count > 2 && cases >= 2000,
            "drn+context" or "qrn" => cases >= 2000,
            _ => true,
        };
        Candidate[] bundled = [.. (data.Domain.IsGrid ? OnGrids : AtStations).Where(name => Helps(name) && catalog.OwnerOf(name.Replace(Candidate.Suffix, "")) is not null).Select(name => Candidate.Named(catalog, name))];
        return [.. bundled.Take(2), .. catalog.Entries.Where(entry => !entry.IsBundled).SelectMany(entry => entry.Methods).Select(method => new Candidate(method, UsesContext: false)), .. bundled.Skip(2)];
    }

    private static bool Suits(MethodDescription method, ITrainingData data, int cycles) => method.Domains.HasFlag(data.Domain.IsGrid ? Domains.Grids : Domains.Stations)
        && method.Kind != MethodKind.Point && (data.Members(0) > 1 || method.Kind is not (MethodKind.Ensemble or MethodKind.MemberByMember)) && (method.MinimumCycles <= cycles || method.Name == "emos");

    /// <summary>A rough upper bound for one training on two cores. A network's steps are capped, so its cost levels off. An unknown method is taken for a network.</summary>
    private static double Seconds(Candidate candidate, ITrainingData data, long cells)
    {
        double linear = 0.1 + 1e-6 * cells * (1 + data.Members(0) / 25.0 + (data.Variables - 1 + (candidate.UsesContext ? 10 : 0)) / 3.0);
        return candidate.Method.Description.Name switch
        {
            "naive" or "emos" => 0.1 + 1e-6 * cells * (1 + data.Members(0) / 25.0),
            "mbm" => 6 * linear,
            "linear-emos" => linear + Math.Min(1 + 2e-5 * cells, 5),
            "grid-mlp" => Math.Min(5 + 2e-5 * cells, 30),
            "lenet" => Math.Min(15 + 8e-5 * cells, 100),
            "transformer" => Math.Min(60 + 2e-4 * cells, 240),
            _ => linear + Math.Min(3 + 1.6e-4 * cells, 25),
        };
    }
}
