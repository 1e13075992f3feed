using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;

namespace PPSuite.Engine.Training;

/// <summary>Runs a method's own training, without any correction.</summary>
internal static class MethodFit
{
    public static Weights Of(IMethod method, TrainingContext context)
    {
        var weights = new Weights();
        IModel model = MethodException.Guard(method.Description.Name, () => method.Train(context));
        using (model as IDisposable)
        {
            MethodException.Guard(method.Description.Name, () => model.Save(weights));
        }

        return weights;
    }

    /// <summary>
    /// For each half of the days, a model like <paramref name="whole"/> that never saw it. Empty where a half is too
    /// little.
    /// </summary>
    public static ModelFile[] WithoutEachHalf(
        ModelFile whole,
        IMethod method,
        TrainingContext context,
        IReadOnlyDictionary<string, string> settings,
        HeldOutDays days
    )
    {
        const string JudgedInSample = "so its weight in the blend is judged on its own training days.";
        IReporter reporter = context.Setup.Reporter;
        IReadOnlyList<DateTime> cycles = context.Data.Cycles;
        int[] Without(int half) =>
            [.. Enumerable.Range(0, cycles.Count).Where(cycle => days.HalfOf(cycles[cycle]) != half)];

        int[][] halves = [.. Enumerable.Range(0, HeldOutDays.Halves).Select(Without)];
        if (halves.Any(half => half.Length < method.Description.MinimumCycles))
        {
            reporter.Info($"Its record is too short to hold days out, {JudgedInSample}");
            return [];
        }

        reporter.Info("Training on each half of the days, to judge its weight in the blend on the other half.");
        IReadOnlyDictionary<string, string> again = AutoMethod.SettingsToRefit(whole.Manifest, settings);
        List<ModelFile> models = [];
        try
        {
            foreach (int[] half in halves)
            {
                TrainingContext own = context.ForPart() with
                {
                    Data = new SomeCycles(context.Data, half),
                    Setup = context.Setup with { Options = new(again), Reporter = WarningsOnly.Silent },
                };
                Weights weights = Of(method, own);
                models.Add(
                    whole with
                    {
                        Weights = weights,
                        Manifest = whole.Manifest with { Options = own.Setup.Options.Settled },
                    }
                );
            }
        }
        catch (Exception error) when (Errors.Unwrap(error) is InputException or MethodException)
        {
            reporter.Warn($"It cannot be trained on half of its days, {JudgedInSample} {Errors.FirstLine(error)}");
            return [];
        }

        return [.. models];
    }
}
