namespace PPSuite.Engine.Models.Plugins;

/// <summary>Holds a method to the plugin contract, on small simulated records. It says nothing of skill.</summary>
internal sealed class Conformance(IMethod method, IReporter reporter)
{
    private const int FewestCycles = 40;

    // The simulated temperatures lie near 280 K.
    private const float Coldest = 230;
    private const float Warmest = 330;
    private const double Rounding = 1e-3;
    private static readonly double[] Levels = Scores.EvenLevels(9);

    private readonly Checklist _checks = new(method.Description.Name, reporter);

    public static bool Check(IMethod method, IReporter reporter) => new Conformance(method, reporter).CheckAll();

    private static string? FaultInDescription(MethodDescription description)
    {
        bool isSound =
            description.Name.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_')
            && description.Summary.Length > 0
            && description.Domains != 0
            && description.Options.DistinctBy(option => option.Name).Count() == description.Options.Count;
        return isSound
            ? null
            : "it needs a name of letters, digits and dashes, a summary, a domain, and options with different names";
    }

    /// <summary>
    /// All leads are kept before any is read, which shows up a model that shares a buffer between them.
    /// </summary>
    private static float[] Quantiles(IModel model, PredictionInput input)
    {
        Forecast[] forecasts = [.. model.Predict(input)];
        return [.. forecasts.SelectMany(forecast => forecast.QuantilesAt(Levels))];
    }

    private static string? FaultInForecast(IModel model, PredictionInput input)
    {
        float[] values = Quantiles(model, input);
        if (values.Length != input.Data.Leads.Count * input.Data.Domain.Count * Levels.Length)
        {
            return "the number of leads or points is not the input's";
        }

        int wild = Array.FindIndex(values, value => value is not (> Coldest and < Warmest));
        if (wild >= 0)
        {
            return $"it gave {values[wild]} for a temperature near 280 K";
        }

        return values.Chunk(Levels.Length).Any(Cross) ? "its quantiles cross" : null;
    }

    private static bool Cross(float[] quantiles) =>
        quantiles.Zip(quantiles.Skip(1)).Any(pair => pair.First > pair.Second + Rounding);

    private bool CheckAll()
    {
        _checks.Expect("describes itself", () => FaultInDescription(method.Description));
        if (method.Description.TrainsOn(isGrid: false))
        {
            CheckOn(isGrid: false);
        }

        if (method.Description.TrainsOn(isGrid: true))
        {
            CheckOn(isGrid: true);
        }

        return _checks.AllHold;
    }

    private void CheckOn(bool isGrid)
    {
        string where = isGrid ? "on a grid" : "at stations";
        var data = new ToyData(isGrid, Math.Max(method.Description.MinimumCycles, FewestCycles), hasGaps: false);
        var smaller = new ToyData(isGrid, 1, hasGaps: false, firstLead: 1, members: 4);
        var gappy = new ToyData(isGrid, data.Cycles.Count, hasGaps: true);

        // Lazy, so that a training that throws fails each check that needs it.
        var first = new Lazy<Trained>(() => Train(data));
        _checks.Expect($"{where} gives a plausible forecast for each lead and point", () =>
            FaultInForecast(first.Value.Model, data.Input())
        );
        _checks.Expect($"{where} forecasts the same after saving and loading", () => FaultInLoading(first.Value, data));
        _checks.Expect($"{where} trains the same from the same seed", () => FaultInSeed(first.Value, data));
        _checks.Expect($"{where} serves a cycle with fewer leads and members", () =>
            FaultInForecast(first.Value.Model, smaller.Input())
        );
        _checks.Expect($"{where} copes with missing observations and members", () =>
            FaultInForecast(Train(gappy).Model, gappy.Input())
        );
        if (!isGrid)
        {
            _checks.Expect($"{where} serves stations that it never saw", () =>
                FaultInForecast(first.Value.Model, data.Input(isKnown: false))
            );
        }
    }

    private string? FaultInLoading(Trained trained, ToyData data)
    {
        float[] before = Quantiles(trained.Model, data.Input());
        float[] after = Quantiles(method.Load(trained.Setup, SafeTensors.Read(trained.Stored)), data.Input());
        return before.SequenceEqual(after) ? null : "the forecasts differ";
    }

    private string? FaultInSeed(Trained first, ToyData data)
    {
        Trained second = Train(data);
        return second.Stored.SequenceEqual(first.Stored)
            ? null
            : "the weights differ. Draw random numbers from Setup.Seed";
    }

    private Trained Train(ToyData data)
    {
        var context = new TrainingContext { Setup = data.Setup(), Data = data };
        IModel model = method.Train(context);
        var weights = new Weights();
        model.Save(weights);
        return new(
            model,
            context.Setup with
            {
                Options = new(context.Setup.Options.Settled),
            },
            SafeTensors.Write(weights)
        );
    }

    private sealed record Trained(IModel Model, ModelSetup Setup, byte[] Stored);
}
