namespace PPSuite.Learning;

/// <summary>What a backbone is built from.</summary>
public sealed record BackboneContext(ParameterSet Parameters, InputShape Shape, Recipe Recipe, OptionValues Options, bool IsPaper);

/// <summary>A neural method at stations: a subclass gives the backbone, and this joins it to the features, any head and the training loop.</summary>
public abstract class StationNetwork(string name, string summary, MethodKind kind, HeadChoice head, params MethodOption[] options) : IMethod
{
    public MethodDescription Description { get; } = new(name, summary, kind, Domains.Stations)
    {
        Options = [.. Recipe.Options, MethodOption.Count("networks", "by preset", "Networks that are trained and averaged.", 1, 100), .. head.Options, .. options],
        MinimumCycles = 15,
    };

    /// <summary>True where a case spans all leads.</summary>
    protected virtual bool JoinsLeads => false;

    /// <summary>True where the paper validates on day 26 onward of each month.</summary>
    protected virtual bool PaperValidatesOnMonthEnds => false;

    protected abstract Recipe Paper { get; }

    public virtual IModel Train(TrainingContext context)
    {
        (ITrainingData data, long cases) = (context.Data, 0);
        for (int at = 0; at < data.Cycles.Count * data.Leads.Count; at++)
        {
            cases += data.Domain.Count - data.Truth(at / data.Leads.Count, at % data.Leads.Count).Count(float.NaN);
        }

        StationModel model = Assemble(context.Setup, JoinsLeads ? cases / data.Leads.Count : cases, specification => new LinearFitter(context, specification, keepFolds: true).Fit(), null);
        using DisposeScope scope = NewDisposeScope();
        var task = new StationTask(model, context, IsPaper(context.Setup) && PaperValidatesOnMonthEnds);
        Devices.UseThreads((double)model.Parameters.Flat.NumberOfElements * model.Recipe.Batch * (model.Shape.MemberVariables > 0 ? Math.Min(model.Recipe.Members, data.Members(0)) : 1) > 3e7);
        TrainingLoop.Run(model.Parameters, task, model.Recipe, context);
        return model;
    }

    public virtual IModel Load(ModelSetup setup, Weights weights) => Assemble(setup, 0, specification => LinearCalibration.Load(setup, specification, weights), weights);

    /// <summary>The default recipe for a record with so many training rows.</summary>
    protected virtual Recipe Sized(long rows) => new()
    {
        Width = rows < 20_000 ? 32 : 64,
        Networks = Calendar.Folds,
        Batch = rows < 20_000 ? 128 : 256,
        Steps = 200,
        LeastSteps = 16,
        Epochs = 50,
        Members = 10,
        LearningRate = 3e-3,
        WeightDecay = Math.Clamp(2.0 / Math.Max(rows, 1), 1e-6, 1e-3),
        Patience = 5,
        AveragesWeights = true,
    };

    /// <summary>True where the backbone needs <see cref="CaseBatch.Members"/>.</summary>
    protected virtual bool ReadsMembers(ModelSetup setup, bool isPaper) => false;

    protected abstract IBackbone Build(BackboneContext context);

    private static bool IsPaper(ModelSetup setup) => setup.Options.Text("preset", "default") == "paper";

    private StationModel Assemble(ModelSetup setup, long rows, Func<LinearSpecification, LinearCalibration> firstGuess, Weights? stored)
    {
        (Device device, bool isPaper) = (Devices.Choose(setup.Device, setup.Reporter), IsPaper(setup));
        (Head chosen, LinearSpecification specification) = head.Settle(setup, isPaper);
        Recipe recipe = (isPaper ? Paper : Sized(rows)).Settle(setup.Options);
        recipe = recipe with { Networks = setup.Options.Count("networks", recipe.Networks) };
        LinearCalibration linear = firstGuess(specification);
        var model = new StationModel(setup, linear, new(setup, linear, specification, ReadsMembers(setup, isPaper), startsRaw: isPaper), chosen, recipe,
            JoinsLeads ? setup.Leads.Count : 1, (parameters, shape) => Build(new(parameters, shape, recipe, setup.Options, isPaper)));
        model.Parameters.Materialise(device, setup.Seed, stored);
        return model;
    }
}
