namespace PPSuite.Engine;

/// <summary>A method with its defaults. With <c>UsesContext</c> it also reads the predictors of <see cref="ForecastContext"/>.</summary>
internal sealed record Candidate(IMethod Method, bool UsesContext)
{
    public const string Suffix = "+context";

    public string Name => Method.Description.Name + (UsesContext ? Suffix : "");

    public static Candidate Named(PluginCatalog catalog, string name) => name.Replace(Suffix, "") is var method && method != AutoMethod.Name
        ? new(catalog.Find(method), method != name)
        : throw new InputException("auto cannot be its own candidate. Name other methods.");

    public BlendPart Train(TrainingContext outer, ITrainingData data)
    {
        ForecastContext? derived = UsesContext ? ForecastContext.Fit(outer.Setup, data) : null;
        ModelSetup setup = SetupFor(outer.Setup, derived, []);
        return new(Name, Method.Train(new() { Setup = setup, Data = derived?.Over(data, null) ?? data, Cancellation = outer.Cancellation }), derived, setup.Options);
    }

    public BlendPart Load(ModelSetup outer, Weights stored)
    {
        (string prefix, var own) = ($"{Name}:", new Weights());
        foreach (string name in stored.Names.Where(name => name.StartsWith(prefix, StringComparison.Ordinal)))
        {
            own.Add(name[prefix.Length..], stored[name], [.. stored.ShapeOf(name)]);
        }

        ForecastContext? derived = UsesContext ? ForecastContext.Load(outer, own) : null;
        ModelSetup setup = SetupFor(outer, derived, outer.Options.Settled.Where(option => option.Key.StartsWith(prefix, StringComparison.Ordinal)).Select(option => KeyValuePair.Create(option.Key[prefix.Length..], option.Value)));
        return new(Name, Method.Load(setup, own), derived, setup.Options);
    }

    private static ModelSetup SetupFor(ModelSetup outer, ForecastContext? derived, IEnumerable<KeyValuePair<string, string>> options) =>
        outer with { Options = new(options), Predictors = [.. outer.Predictors, .. derived?.Quantities ?? []], Reporter = new WarningsOnly(outer.Reporter) };
}

/// <summary>A trained candidate.</summary>
internal sealed record BlendPart(string Name, IModel Model, ForecastContext? Context, OptionValues Options) : IDisposable
{
    public IEnumerable<Forecast> Predict(PredictionInput input) => Model.Predict(Context is null ? input : new()
    {
        Data = Context.Over(input.Data, input.TrainedPoints),
        Cycle = input.Cycle,
        TrainedPoints = input.TrainedPoints,
        TrainedLeads = input.TrainedLeads,
        Members = input.Members,
        Seed = input.Seed,
    });

    public void Dispose() => (Model as IDisposable)?.Dispose();
}

/// <summary>The weighted mean of its parts' quantile functions.</summary>
internal sealed class BlendModel(BlendPart[] parts, float[] shares) : IModel, IDisposable
{
    public IEnumerable<Forecast> Predict(PredictionInput input) => parts.Select(part => part.Predict(input).Select(forecast => new[] { forecast.AsDistribution() }))
        .Aggregate((earlier, next) => earlier.Zip(next, (some, more) => (DistributionForecast[])[.. some, .. more]))
        .Select(forecasts => forecasts is [var only] ? only : new QuantileAverage(forecasts, [.. shares.Select(share => (double)share)]));

    public void Save(Weights weights)
    {
        weights.Add("blend", shares);
        foreach (BlendPart part in parts)
        {
            var own = new Weights();
            part.Model.Save(own);
            part.Context?.Save(own);
            own.Names.ToList().ForEach(name => weights.Add($"{part.Name}:{name}", own[name], [.. own.ShapeOf(name)]));
        }
    }

    public void Dispose() => Array.ForEach(parts, part => part.Dispose());
}
