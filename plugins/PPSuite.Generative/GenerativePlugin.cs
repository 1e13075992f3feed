namespace PPSuite.Generative;

public sealed class GenerativePlugin : IPlugin
{
    public IEnumerable<IMethod> Methods => [new GenerativeMethod()];
}

/// <summary>Whole scenarios over stations and leads from noise, trained on the energy score (after Chen, Janke, Steinke and Lerch 2024).</summary>
internal sealed class GenerativeMethod : IMethod
{
    public MethodDescription Description { get; } = new("generative", "A network that draws whole scenarios over stations and leads.", MethodKind.Scenarios, Domains.Stations)
    {
        MinimumCycles = 15,
        Options = [MethodOption.Count("width", "32", "Units in a hidden layer.", 1, 1024), MethodOption.Count("epochs", "25", "The most epochs."), MethodOption.Count("steps", "60", "Steps in an epoch.")],
    };

    public IModel Train(TrainingContext context)
    {
        ModelSetup setup = context.Setup;
        var model = new ScenarioModel(setup, new(setup, LinearCalibration.Fit(context, Start(setup)), ScenarioInputs.Measure(setup, context.Data)), null);
        int steps = setup.Options.Count("steps", 60);
        using DisposeScope scope = NewDisposeScope();
        set_num_threads(1);
        (var task, var recipe) = (new ScenarioTask(model, context), new Recipe { Epochs = setup.Options.Count("epochs", 25), Steps = steps, LeastSteps = steps, LearningRate = 5e-3, Patience = 5, AveragesWeights = true });

        // The mix of noise that all cases share is learned first and alone. Otherwise the stop that keeps the rest from overfitting would cut it short.
        model.IsConditioned = false;
        TrainingLoop.Run(model.Parameters, task, recipe with { Epochs = Math.Min(recipe.Epochs, 6), LearningRate = 1e-2 }, new() { Setup = setup, Data = context.Data, Cancellation = context.Cancellation });
        model.IsConditioned = true;
        TrainingLoop.Run(model.Parameters, task, recipe with { WeightDecay = 1e-4 }, context);
        return model;
    }

    public IModel Load(ModelSetup setup, Weights weights) => new ScenarioModel(setup, new(setup, LinearCalibration.Load(setup, Start(setup), weights), weights["scaling"]), weights);

    /// <summary>Members are clipped at the bound, so the first guess is censored there too.</summary>
    private static LinearSpecification Start(ModelSetup setup) => new(WorkingScale.For(setup.Quantity), Family.Normal, setup.Quantity.Lower is null ? Bounding.Plain : Bounding.Censored, UsesPredictors: true);
}
