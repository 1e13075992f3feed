namespace PPSuite.Learning;

/// <summary>What a gridded backbone is built from. <c>Preset</c> is "default" or the name of a published setting.</summary>
public sealed record GridContext(ParameterSet Parameters, GridShape Shape, Recipe Recipe, OptionValues Options, string Preset);

/// <summary>
/// A neural method on whole fields: a subclass gives the backbone, and this joins it to the inputs, the training loop and tiled prediction.
/// With a head it gives a distribution at each point; with none, members.
/// </summary>
public abstract class GridNetwork(string name, string summary, Domains domains, HeadChoice? head, string[] presets, params MethodOption[] options) : IMethod
{
    private const int UsualPatch = 64, UsualTile = 5_000_000;

    public MethodDescription Description { get; } = new(name, summary, head is null ? MethodKind.MemberByMember : MethodKind.Ensemble, domains)
    {
        Options =
        [
            MethodOption.Choice("preset", "default", "Sized to the record, or a published architecture and schedule.", ["default", .. presets]), .. Recipe.Options.Skip(1),
            MethodOption.Count("patch", $"{UsualPatch}", "The side of the patches on which a larger grid is trained.", 8),
            MethodOption.Count("tile", $"{UsualTile}", "The most values in one layer when applying. It bounds memory, and does not change the result.", 1, 2_000_000_000),
            .. head?.Options ?? [], .. options,
        ],
        MinimumCycles = 5,
    };

    /// <summary>True where the backbone reads each member, and not only the ensemble's mean and spread.</summary>
    protected virtual bool ReadsMembers => true;

    public IModel Train(TrainingContext context)
    {
        int[] folds = Calendar.FoldsOf(context.Data.Cycles);
        ILookup<bool, int> isHeldOut = Enumerable.Range(0, folds.Length).ToLookup(cycle => folds[cycle] == Calendar.Folds - 1);
        GridModel model = Assemble(context.Setup, (scales, usesBias) => FieldScaling.Measure(context, scales, [.. isHeldOut[false]], usesBias), null);
        Window patch = Patch(context.Setup);
        Devices.UseThreads((long)patch.Points * model.Recipe.Batch * (ReadsMembers ? Math.Min(model.Recipe.Members, context.Setup.Members) : 4) > 20_000);
        TrainingLoop.Run(model.Parameters, new GridTask(model, context.Data, isHeldOut, patch), model.Recipe, context);
        return model;
    }

    public IModel Load(ModelSetup setup, Weights weights) => Assemble(setup, (_, _) => FieldScaling.Load(setup, weights), weights);

    /// <summary>The recipe of a preset. <paramref name="usual"/> is the default one, with a batch sized to the domain.</summary>
    protected abstract Recipe RecipeOf(string preset, Recipe usual);

    /// <summary>True where the head's outputs are in units of the ensemble's spread, and not of the typical error.</summary>
    protected virtual bool ScalesBySpread(string preset) => false;

    protected abstract IGridBackbone Build(GridContext context);

    private static Window Patch(ModelSetup setup)
    {
        (Domain domain, long side) = (setup.Domain, setup.Options.Count("patch", UsualPatch));
        return domain.Count <= side * side ? new(0, domain.Rows, 0, domain.Columns) : new(0, (int)Math.Min(domain.Rows, side), 0, (int)Math.Min(domain.Columns, domain.Rows == 1 ? side * side : side));
    }

    private GridModel Assemble(ModelSetup setup, Func<WorkingScale[], bool, FieldScaling> scaling, Weights? stored)
    {
        (Device device, string preset, Window patch) = (Devices.Choose(setup.Device, setup.Reporter), setup.Options.Text("preset", "default"), Patch(setup));
        (Head? chosen, WorkingScale scale) = head?.Settle(setup, preset != "default") is var (settled, start) ? (settled, start.Scale) : (null, WorkingScale.For(setup.Quantity));
        int members = Math.Min(setup.Members, 20), batch = Math.Clamp(ReadsMembers ? 40_000 / members / patch.Points : 8192 / patch.Points, ReadsMembers ? 1 : 2, 128);
        var usual = new Recipe { Width = 16, Depth = 1, Batch = batch, Members = 20, Epochs = 15, Steps = 200, LeastSteps = 16, Patience = 6, LearningRate = 5e-3, WeightDecay = 1e-6, Pace = Pace.OneCycle };
        Recipe recipe = RecipeOf(preset, usual).Settle(setup.Options) with { Networks = 1 };
        WorkingScale[] scales = [scale, .. setup.Predictors.Select(WorkingScale.For)];
        (GridInputs inputs, ParameterSet parameters) = (new(setup, scales, scaling(scales, preset == "default"), ScalesBySpread(preset)), new(1));
        var shape = new GridShape(inputs.Variables, 2 * inputs.Variables, inputs.FixedChannels, chosen?.Outputs ?? 1, setup.Domain.IsGrid ? setup.Domain.Rows : 1, setup.Domain.Columns, patch.Points);
        var model = new GridModel(inputs, parameters, Build(new(parameters, shape, recipe, setup.Options, preset)), chosen, recipe, ReadsMembers, setup.Options.Count("tile", UsualTile));
        parameters.Materialise(device, setup.Seed, stored);
        return model;
    }
}
