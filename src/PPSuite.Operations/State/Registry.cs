namespace PPSuite.Operations;

/// <summary>A pipeline's models, and which was in force when.</summary>
internal sealed class Registry(Suite suite, Pipeline pipeline, Ledger ledger)
{
    public StoredModel[] Models => [.. ledger.Facts(pipeline.Name, "model").Values.Select(StateJson.Read<StoredModel>).OrderBy(model => model.Id)];

    public Promotion[] Promotions => [.. ledger.Facts(pipeline.Name, "promotion").Values.Select(StateJson.Read<Promotion>).OrderBy(promotion => promotion.Number)];

    public TrainingAttempt? LastTraining
    {
        get => ledger.Fact(pipeline.Name, "training") is { } json ? StateJson.Read<TrainingAttempt>(json) : null;
        set => ledger.Set(pipeline.Name, "training", "", StateJson.Write(value));
    }

    /// <summary>The promoted models that have not been rolled back, with the one in force on top.</summary>
    public Stack<int> Standing => Promotions.Aggregate(new Stack<int>(), (stack, promotion) =>
    {
        if (promotion.IsRollback)
        {
            stack.Pop();
        }
        else
        {
            stack.Push(promotion.Model!.Value);
        }

        return stack;
    });

    public string PathOf(int id) => Path.Join(suite.State, "models", pipeline.Name, $"{id}.ppm");

    public StoredModel? Find(int? id) => ledger.Fact(pipeline.Name, "model", $"{id}") is { } json ? StateJson.Read<StoredModel>(json) : null;

    public StoredModel? InForce(DateTime? at = null) => Find(Promotions.LastOrDefault(promotion => !(promotion.At > at))?.Model);

    /// <summary>The model that the cycle first ran under or, where it never ran, the one in force at its reference time.</summary>
    public StoredModel? AsOf(DateTime cycle) => ledger.Original(pipeline.Name, cycle) is { } run ? Find(run.InForce) : InForce(cycle);

    public StoredModel? Fallback(string method, DateTime? at = null) => Models.LastOrDefault(model => model.IsFallback && model.Method == method && !(model.Made > at));

    public StoredModel Add(ModelFile file, bool isFallback, string verdict, double? crps = null, double? rivalCrps = null)
    {
        using Claim claim = ledger.AwaitClaim(pipeline.Name, "registry", default);
        (int id, Manifest manifest) = (Models.Select(model => model.Id).DefaultIfEmpty().Max() + 1, file.Manifest);
        AtomicFile.RemoveLeftovers(PathOf(id));
        file.Save(PathOf(id));
        var model = new StoredModel(id, manifest.Method, isFallback, Clock.Now, manifest.Training, Published.Checksum(PathOf(id)), new(manifest.Members, [.. manifest.LeadHours]), crps, rivalCrps, verdict);
        ledger.Set(pipeline.Name, "model", $"{id}", StateJson.Write(model));
        return model;
    }

    /// <summary>Takes in a model from <c>ppsuite train</c>.</summary>
    public StoredModel Import(string path)
    {
        ModelFile file = ModelFile.Load(path);
        return file.Manifest.Variable.Quantity.Name == pipeline.Variable || file.Manifest.Variable.Selector == pipeline.Variable ? Add(file, isFallback: false, $"imported from {Path.GetFileName(path)}")
            : throw new InputException($"{path} is a model of {file.Manifest.Variable.Quantity.Name}, and {pipeline.Name} is for {pipeline.Variable}. Name another model or pipeline.");
    }

    public void Promote(int id)
    {
        using Claim claim = ledger.AwaitClaim(pipeline.Name, "registry", default);
        if (Find(id) is null || !File.Exists(PathOf(id)))
        {
            throw new InputException($"{pipeline.Name} has no model {id}. It has: {Text.Some(Models.Select(model => model.Id).Where(each => File.Exists(PathOf(each))).Reverse())}.");
        }

        if (InForce()?.Id != id)
        {
            Record(id, isRollback: false);
        }
    }

    /// <returns>The model that is now in force, or null for none.</returns>
    public int? RollBack()
    {
        using Claim claim = ledger.AwaitClaim(pipeline.Name, "registry", default);
        int? earlier = Standing.ToArray() switch { [] => throw new InputException($"{pipeline.Name} has no model in force, so there is nothing to roll back."), [_] => null, [_, var before, ..] => before };
        Record(earlier is { } id && !File.Exists(PathOf(id)) ? throw new InputException($"Retention has removed model {id}. Choose another with `ppsuite models promote`.") : earlier, isRollback: true);
        return earlier;
    }

    private void Record(int? model, bool isRollback)
    {
        var promotion = new Promotion(Promotions.Length + 1, model, Clock.Now, isRollback);
        ledger.Set(pipeline.Name, "promotion", $"{promotion.Number}", StateJson.Write(promotion));
    }
}
