using PPSuite.Engine.Alignment;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Training;

/// <summary>Runs a method's own training, without any correction.</summary>
internal static class MethodFit
{
    private const int FewestCyclesToHalve = 60;

    /// <summary>
    /// With more cases than this, a method's errors on its own training days are much like any others.
    /// </summary>
    private const long MostCasesToHalve = 2_000_000;

    /// <summary>With so many cases for each weight, a model has not learned its training days by heart.</summary>
    private const int CasesThatPinAWeight = 10;

    /// <summary>
    /// True where held-out errors would teach more of the dependence than those of the training days.
    /// </summary>
    public static bool IsWorthHalving(MethodDescription method, Weights weights, TrainingCache data) =>
        HeldOutErrors.AreNeededBy(method)
        && method.Kind != MethodKind.Point
        && (data.Leads.Count > 1 || data.Domain.Count > 1)
        && data.CyclesWithCases >= FewestCyclesToHalve
        && data.Cases <= MostCasesToHalve
        && data.Cases < CasesThatPinAWeight * weights.Names.Sum(name => (long)weights[name].Length);

    public static Weights Of(IMethod method, TrainingContext context) => Saved(method, () => method.Train(context));

    private static Weights Saved(IMethod method, Func<IModel> train)
    {
        var weights = new Weights();
        IModel model = MethodException.Guard(method.Description.Name, train);
        using (model as IDisposable)
        {
            MethodException.Guard(method.Description.Name, () => model.Save(weights));
        }

        return weights;
    }

    /// <summary>
    /// For each half of the days, a briefly trained model like <paramref name="whole"/> that never saw it. Empty where
    /// a half is too little.
    /// </summary>
    public static ModelFile[] WithoutEachHalf(
        ModelFile whole,
        IMethod method,
        TrainingContext context,
        IReadOnlyDictionary<string, string> settings,
        HeldOutDays days,
        PluginCatalog plugins
    )
    {
        const string JudgedInSample = "so its errors are measured on its own training days.";
        IReporter reporter = context.Setup.Reporter;
        IReadOnlyList<DateTime> cycles = context.Data.Cycles;
        int[] Without(int half) =>
            [.. Enumerable.Range(0, cycles.Count).Where(cycle => days.HalfOf(cycles[cycle]) != half)];

        int[][] halves = [.. Enumerable.Range(0, days.JudgedHalves).Select(Without)];
        if (halves.Any(half => half.Length < method.Description.MinimumCycles))
        {
            reporter.Info($"Its record is too short to hold days out, {JudgedInSample}");
            return [];
        }

        reporter.Info("Training on each half of the days, to measure its errors on the other half.");
        Dictionary<string, string> brief = settings
            .UnionBy(Candidate.BriefSettingsOf(method), setting => setting.Key)
            .ToDictionary();
        ModelFile TrainOn(int[] half)
        {
            TrainingContext own = context.ForPart() with
            {
                Data = new SomeCycles(context.Data, half),
                Setup = context.Setup with { Options = new(brief), Reporter = WarningsOnly.Silent },
            };
            Weights weights = Saved(method, () =>
                method is AutoMethod auto ? auto.Refit(own, whole) : method.Train(own)
            );
            return whole with
            {
                Weights = weights,
                Manifest = whole.Manifest with { Options = own.Setup.Options.Settled },
            };
        }

        try
        {
            int atOnce = new Trainings(plugins, context.Data).AtOnce(AutoMethod.MethodsIn(whole.Manifest));
            return SideBySide.Map(halves, TrainOn, atOnce);
        }
        catch (Exception error) when (Errors.Unwrap(error) is InputException or MethodException)
        {
            reporter.Warn($"It cannot be trained on half of its days, {JudgedInSample} {Errors.FirstLine(error)}");
            return [];
        }
    }
}
