namespace PPSuite.Generative;

/// <summary>
/// Whole scenarios over stations and leads from noise, trained on the energy score (after Chen, Janke, Steinke and
/// Lerch 2024).
/// </summary>
internal sealed class GenerativeMethod : IMethod
{
    public const int UsualWidth = 32;
    private const int UsualEpochs = 25;
    private const int UsualSteps = 60;
    private const int MostEpochsOfMix = 6;

    public MethodDescription Description { get; } =
        new(
            "generative",
            "A network that draws whole scenarios over stations and leads.",
            MethodKind.Scenarios,
            Domains.Stations
        )
        {
            MinimumCycles = 15,
            UsualSeconds = 100,
            Options =
            [
                MethodOption.Count("width", $"{UsualWidth}", "Units in a hidden layer.", 1, 1024),
                MethodOption.Count("epochs", $"{UsualEpochs}", "The most epochs."),
                MethodOption.Count("steps", $"{UsualSteps}", "Steps in an epoch."),
            ],
        };

    public IModel Train(TrainingContext context)
    {
        ModelSetup setup = context.Setup;
        LinearCalibration linear = LinearCalibration.Fit(context, Start(setup));
        var inputs = new ScenarioInputs(setup, linear, ScenarioInputs.Measure(setup, context.Data));
        var model = new ScenarioModel(setup, inputs, stored: null);

        using DisposeScope scope = NewDisposeScope();
        _ = get_num_threads();
        set_num_threads(1);
        var task = new ScenarioTask(model, context);
        int steps = setup.Options.Count("steps", UsualSteps);
        var recipe = new Recipe
        {
            Epochs = setup.Options.Count("epochs", UsualEpochs),
            Batch = task.UsualBatch,
            Steps = steps,
            LeastSteps = steps,
            LearningRate = 5e-3,
            Patience = 5,
            AveragesWeights = true,
        };

        // The mix of noise that all cases share is learned first and alone. Otherwise the stop that keeps the rest from
        // overfitting would cut it short.
        Recipe ofMix = recipe with { Epochs = Math.Min(recipe.Epochs, MostEpochsOfMix), LearningRate = 1e-2 };
        model.IsConditioned = false;
        TrainingLoop.Run(model.Parameters, task, ofMix, context.ForPart());

        model.IsConditioned = true;
        TrainingLoop.Run(model.Parameters, task, recipe with { WeightDecay = 1e-4 }, context);
        return model;
    }

    public IModel Load(ModelSetup setup, Weights weights)
    {
        LinearCalibration linear = LinearCalibration.Load(setup, Start(setup), weights);
        return new ScenarioModel(setup, new(setup, linear, weights["scaling"]), weights);
    }

    /// <summary>Members are clipped at the bound, so the first guess is censored there too.</summary>
    private static LinearSpecification Start(ModelSetup setup) =>
        new(
            WorkingScale.For(setup.Quantity),
            Family.Normal,
            setup.Quantity.Lower is null ? Bounding.Plain : Bounding.Censored,
            UsesPredictors: true
        );
}
