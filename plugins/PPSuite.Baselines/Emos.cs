namespace PPSuite.Baselines;

/// <summary>Ensemble model output statistics (Gneiting et al. 2005), at every point and lead.</summary>
internal sealed class Emos : IMethod
{
    public static readonly MethodOption[] Options =
    [
        MethodOption.Choice("family", "by quantity", "The form of the distribution.", "normal", "logistic"),
        .. DistributionOptions.Bounds,
    ];

    public MethodDescription Description { get; } =
        new(
            "emos",
            "Location and scale linear in the ensemble's mean and spread, by minimum CRPS.",
            MethodKind.DeterministicToProbabilistic,
            Domains.All
        )
        {
            Options =
            [
                .. Options,
                MethodOption.Choice(
                    "predictors",
                    "all",
                    "Whether location and scale are also linear in the predictors.",
                    "none",
                    "all"
                ),
            ],
            UsualSeconds = 1,
            WeighsCycles = true,
        };

    public static LinearSpecification Specify(ModelSetup setup)
    {
        WorkingScale scale = DistributionOptions.Scale(setup);
        string name = setup.Options.Text("family", scale.UsualFamily.ToString().ToLowerInvariant());
        Family family = Enum.Parse<Family>(name, ignoreCase: true);
        return new(
            scale,
            family,
            DistributionOptions.BoundingOf(setup, scale.UsualBounding),
            UsesPredictors: setup.Options.Settled.GetValueOrDefault("predictors") == "all"
        );
    }

    public IModel Train(TrainingContext context)
    {
        // A model that has no such option stored uses none, as those of release 1.0 do.
        if (context.Setup.Predictors.Count > 0)
        {
            context.Setup.Options.Text("predictors", "all");
        }

        LinearSpecification specification = Specify(context.Setup);

        LinearCalibration calibration = LinearCalibration.Fit(context, specification);
        context.ValidationScores[specification.Scale.SquareRoot ? "crps_of_square_root" : "crps"] =
            calibration.HeldOutCrps;
        return new Model(calibration);
    }

    public IModel Load(ModelSetup setup, Weights weights) =>
        new Model(LinearCalibration.Load(setup, Specify(setup), weights));

    private sealed class Model(LinearCalibration calibration) : IModel
    {
        public IEnumerable<Forecast> Predict(PredictionInput input) =>
            input.EachLead(lead => calibration.Predict(input, lead));

        public void Save(Weights weights) => calibration.Save(weights);
    }
}
