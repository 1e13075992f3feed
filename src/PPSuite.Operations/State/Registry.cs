using PPSuite.Engine.Models;
using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>A pipeline's models, and which was in force when.</summary>
internal sealed class Registry(Suite suite, Pipeline pipeline, Ledger ledger)
{
    public StoredModel[] Models => [.. ledger.Records<StoredModel>(pipeline.Name, "model").OrderBy(model => model.Id)];

    public Promotion[] Promotions =>
        [.. ledger.Records<Promotion>(pipeline.Name, "promotion").OrderBy(promotion => promotion.Number)];

    public TrainingAttempt? LastTraining
    {
        get => ledger.Record<TrainingAttempt>(pipeline.Name, "training");
        set => ledger.SetRecord(pipeline.Name, "training", "", value);
    }

    /// <summary>The promoted models that have not been rolled back, with the one in force on top.</summary>
    public Stack<int> Standing
    {
        get
        {
            var standing = new Stack<int>();
            foreach (Promotion promotion in Promotions)
            {
                if (promotion.IsRollback)
                {
                    standing.Pop();
                }
                else
                {
                    standing.Push(promotion.Model!.Value);
                }
            }

            return standing;
        }
    }

    public string PathOf(int id) => Path.Join(suite.State, "models", pipeline.Name, $"{id}.ppm");

    /// <summary>False once retention has removed its file.</summary>
    public bool IsKept(int id) => File.Exists(PathOf(id));

    public StoredModel? Find(int? id) => ledger.Record<StoredModel>(pipeline.Name, "model", $"{id}");

    /// <summary>Now, or at some time.</summary>
    public StoredModel? InForce(DateTime? at = null) =>
        Find(Promotions.LastOrDefault(promotion => at is null || promotion.At <= at)?.Model);

    /// <summary>
    /// The model that the cycle first ran under or, where it never ran, the one in force at its reference time.
    /// </summary>
    public StoredModel? AsOf(DateTime cycle) =>
        ledger.Original(pipeline.Name, cycle) is { } run ? Find(run.InForce) : InForce(cycle);

    public StoredModel? Fallback(string method, DateTime? at = null) =>
        Models.LastOrDefault(model => model.IsFallback && model.Method == method && (at is null || model.Made <= at));

    public StoredModel Add(
        ModelFile file,
        bool isFallback,
        string verdict,
        double? crps = null,
        double? rivalCrps = null
    )
    {
        using Claim claim = ledger.AwaitClaim(pipeline.Name, "registry", default);
        int id = Models.Select(model => model.Id).DefaultIfEmpty().Max() + 1;
        Manifest manifest = file.Manifest;
        AtomicFile.RemoveLeftovers(PathOf(id));
        file.Save(PathOf(id));
        var model = new StoredModel(
            id,
            manifest.Method,
            isFallback,
            Clock.Now,
            manifest.Training,
            Digests.OfFile(PathOf(id)),
            new(manifest.Members, [.. manifest.LeadHours]),
            crps,
            rivalCrps,
            verdict
        );
        ledger.SetRecord(pipeline.Name, "model", $"{id}", model);
        return model;
    }

    /// <summary>Takes in a model from <c>ppsuite train</c>.</summary>
    public StoredModel Import(string path)
    {
        ModelFile file = ModelFile.Load(path);
        ModelInput variable = file.Manifest.Variable;
        if (variable.Quantity.Name != pipeline.Variable && variable.Selector != pipeline.Variable)
        {
            throw new InputException(
                $"{path} is a model of {variable.Quantity.Name}, "
                    + $"and {pipeline.Name} is for {pipeline.Variable}. Name another model or pipeline."
            );
        }

        return Add(file, isFallback: false, $"imported from {Path.GetFileName(path)}");
    }

    public void Promote(int id)
    {
        using Claim claim = ledger.AwaitClaim(pipeline.Name, "registry", default);
        if (Find(id) is null || !IsKept(id))
        {
            IEnumerable<int> newestFirst = Models.Select(model => model.Id).Where(IsKept).Reverse();
            throw new InputException($"{pipeline.Name} has no model {id}. It has: {Text.Some(newestFirst)}.");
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
        int[] standing = [.. Standing];
        if (standing.Length == 0)
        {
            throw new InputException($"{pipeline.Name} has no model in force, so there is nothing to roll back.");
        }

        int? earlier = standing.Length > 1 ? standing[1] : null;
        if (earlier is { } id && !IsKept(id))
        {
            throw new InputException(
                $"Retention has removed model {id}. Choose another with `ppsuite models promote`."
            );
        }

        Record(earlier, isRollback: true);
        return earlier;
    }

    private void Record(int? model, bool isRollback)
    {
        var promotion = new Promotion(Promotions.Length + 1, model, Clock.Now, isRollback);
        ledger.SetRecord(pipeline.Name, "promotion", $"{promotion.Number}", promotion);
    }
}
