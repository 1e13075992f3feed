namespace PPSuite.Engine;

/// <summary>Holds a method to the plugin contract, on small simulated records. It says nothing of skill.</summary>
internal static class Conformance
{
    private static readonly double[] Levels = Scores.EvenLevels(9);

    public static bool Check(IMethod method, IReporter reporter)
    {
        bool isSound = true;
        void Expect(string what, Func<string?> fault)
        {
            string? found;
            try
            {
                found = fault();
            }
            catch (Exception error)
            {
                found = $"it threw {Errors.Unwrap(error).GetType().Name}: {Errors.Unwrap(error).Message}";
            }

            isSound &= found is null;
            reporter.Info(found is null ? $"ok    {method.Description.Name} {what}" : $"FAIL  {method.Description.Name} {what}: {found}");
        }

        MethodDescription description = method.Description;
        Expect("describes itself", () => description.Name.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_') && description.Summary.Length > 0 && description.Domains != 0
            && description.Options.DistinctBy(option => option.Name).Count() == description.Options.Count ? null : "it needs a name of letters, digits and dashes, a summary, a domain, and options with different names");
        foreach (Domains domain in new[] { Domains.Stations, Domains.Grids }.Where(domain => description.Domains.HasFlag(domain)))
        {
            CheckOn(method, domain == Domains.Grids, (what, fault) => Expect($"{(domain == Domains.Grids ? "on a grid" : "at stations")} {what}", fault));
        }

        return isSound;
    }

    private static void CheckOn(IMethod method, bool isGrid, Action<string, Func<string?>> expect)
    {
        var data = new ToyData(isGrid, Math.Max(method.Description.MinimumCycles, 40), hasGaps: false);
        (IModel Model, ModelSetup Setup, Weights Stored) Train(ToyData on)
        {
            var context = new TrainingContext { Setup = on.Setup(), Data = on };
            (IModel model, Weights weights) = (method.Train(context), new());
            model.Save(weights);
            return (model, context.Setup with { Options = new(context.Setup.Options.Settled) }, SafeTensors.Read(SafeTensors.Write(weights)));
        }

        var first = new Lazy<(IModel Model, ModelSetup Setup, Weights Stored)>(() => Train(data));
        expect("gives a plausible forecast for each lead and point", () => Fault(first.Value.Model, data.Input()));
        expect("forecasts the same after saving and loading", () => Values(first.Value.Model, data.Input()).SequenceEqual(Values(method.Load(first.Value.Setup, first.Value.Stored), data.Input())) ? null : "the forecasts differ");
        expect("trains the same from the same seed", () => SafeTensors.Write(Train(data).Stored).SequenceEqual(SafeTensors.Write(first.Value.Stored)) ? null : "the weights differ. Draw random numbers from Setup.Seed");
        expect("serves a cycle with fewer leads and members", () => Fault(first.Value.Model, new ToyData(isGrid, 1, hasGaps: false, firstLead: 1, members: 4).Input()));
        var gappy = new ToyData(isGrid, data.Cycles.Count, hasGaps: true);
        expect("copes with missing observations and members", () => Fault(Train(gappy).Model, gappy.Input()));
        if (!isGrid)
        {
            expect("serves stations that it never saw", () => Fault(first.Value.Model, data.Input(isKnown: false)));
        }
    }

    private static float[] Values(IModel model, PredictionInput input) => [.. model.Predict(input).ToArray().SelectMany(forecast => forecast.QuantilesAt(Levels))];

    private static string? Fault(IModel model, PredictionInput input) => Values(model, input) is var values && values.Length != input.Data.Leads.Count * input.Data.Domain.Count * Levels.Length
        ? "the number of leads or points is not the input's"
        : values.Where(value => value is not (> 230 and < 330)).ToArray() is [var wild, ..] ? $"it gave {wild} for a temperature near 280 K"
        : values.Chunk(Levels.Length).Any(point => point.Zip(point.Skip(1)).Any(pair => pair.First > pair.Second + 1e-3)) ? "its quantiles cross"
        : null;
}
