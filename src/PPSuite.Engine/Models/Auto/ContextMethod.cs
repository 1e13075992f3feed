using System.Runtime.CompilerServices;

namespace PPSuite.Engine.Models.Auto;

/// <summary>Another method, which also reads the predictors of <see cref="ForecastContext"/>.</summary>
internal sealed class ContextMethod(IMethod plain) : IMethod
{
    public const string Suffix = "+context";

    /// <summary>Methods that train on the same data share its context.</summary>
    private static readonly ConditionalWeakTable<ITrainingData, Lazy<(ForecastContext, ITrainingData)>> Contexts = [];

    public MethodDescription Description { get; } =
        plain.Description with
        {
            Name = plain.Description.Name + Suffix,
            ServesBands = false,
        };

    /// <summary>The name of a plugin's method, from one that may have the suffix.</summary>
    public static string PlainName(string name) =>
        name.EndsWith(Suffix, StringComparison.Ordinal) ? name[..^Suffix.Length] : name;

    public IModel Train(TrainingContext context)
    {
        (ForecastContext derived, ITrainingData data) = Contexts
            .GetValue(context.Data, own => new(() => ForecastContext.Fit(context.Setup, own)))
            .Value;
        return new Model(plain.Train(context with { Setup = Extended(context.Setup, derived), Data = data }), derived);
    }

    public IModel Load(ModelSetup setup, Weights weights)
    {
        ForecastContext derived = ForecastContext.Load(setup, weights);
        return new Model(plain.Load(Extended(setup, derived), weights), derived);
    }

    private static ModelSetup Extended(ModelSetup setup, ForecastContext derived) =>
        setup with
        {
            Predictors = [.. setup.Predictors, .. derived.Quantities],
        };

    private sealed class Model(IModel inner, ForecastContext derived) : IModel, IDisposable
    {
        public IEnumerable<Forecast> Predict(PredictionInput input) =>
            inner.Predict(input with { Data = derived.Over(input.Data, input.TrainedPoints) });

        public void Save(Weights weights)
        {
            inner.Save(weights);
            derived.Save(weights);
        }

        public void Dispose() => (inner as IDisposable)?.Dispose();
    }
}
