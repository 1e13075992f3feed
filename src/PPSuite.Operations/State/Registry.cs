using System.Globalization;
using PPSuite.Engine.Models;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>A pipeline's models, and which was in force when.</summary>
internal sealed class Registry(Suite suite, Pipeline pipeline, Ledger ledger)
{
    public StoredModel[] Models =>
        [.. ledger.Records<StoredModel>(pipeline.Name, FactKinds.Model).OrderBy(model => model.Id)];

    public Promotion[] Promotions =>
        [.. ledger.Records<Promotion>(pipeline.Name, FactKinds.Promotion).OrderBy(promotion => promotion.Number)];

    /// <summary>A record from the future was made by a wrong clock, and counts as none.</summary>
    public TrainingAttempt? LastTraining
    {
        get
        {
            TrainingAttempt? last = ledger.Record<TrainingAttempt>(pipeline.Name, FactKinds.Training);
            return last is null || Clock.IsAhead(last.At, suite.Now.AddDays(1)) ? null : last;
        }
        set => ledger.SetRecord(pipeline.Name, FactKinds.Training, "", value);
    }

    /// <summary>The promoted models that have not been rolled back, the latest first.</summary>
    public int[] Standing => StandingAfter(Promotions);

    public int[] IdsOfFiles => IdsOfFilesIn(suite, pipeline);

    /// <summary>The highest number that the ledger has given out.</summary>
    public int LastId =>
        Math.Max(
            Models.Select(model => model.Id).DefaultIfEmpty().Max(),
            int.Parse(ledger.Fact(pipeline.Name, FactKinds.LastModelId) ?? "0", CultureInfo.InvariantCulture)
        );

    public static StoredModel Describe(int id, string path, DateTime made, string verdict)
    {
        Manifest manifest = ModelFile.TryManifest(path)
            ?? throw new IOException($"{path}: it cannot be read. Check the disk.");
        return Describe(manifest, made, verdict) with { Id = id, Sha256 = Digests.OfFile(path) };
    }

    /// <summary>A model that has no number and no file yet.</summary>
    public static StoredModel Describe(Manifest manifest, DateTime made, string verdict) =>
        new(
            Id: 0,
            manifest.Method,
            IsFallback: false,
            made,
            manifest.Training,
            Sha256: "",
            new(manifest.Members, [.. manifest.LeadHours]),
            Crps: null,
            RivalCrps: null,
            verdict
        );

    public static string PathIn(Suite suite, Pipeline pipeline, int id) =>
        Path.Join(suite.State, "models", pipeline.Name, $"{id}.ppm");

    /// <summary>The numbers of the model files that are there, known to the ledger or not.</summary>
    public static int[] IdsOfFilesIn(Suite suite, Pipeline pipeline)
    {
        string folder = Path.GetDirectoryName(PathIn(suite, pipeline, 0))!;
        string[] files = Directory.Exists(folder) ? Directory.GetFiles(folder, "*.ppm") : [];
        return
        [
            .. files
                .Select(path => int.TryParse(Path.GetFileNameWithoutExtension(path), out int id) ? id : 0)
                .Where(id => id > 0)
                .Order(),
        ];
    }

    public string PathOf(int id) => PathIn(suite, pipeline, id);

    /// <summary>
    /// Where the model that won the trial is kept, of one that was then fitted again with the holdout.
    /// </summary>
    public string PathOfTried(int id) => Path.ChangeExtension(PathOf(id), ".tried.ppm");

    /// <summary>Null where its file is gone or damaged.</summary>
    public Manifest? ManifestOf(int id) => ModelFile.TryManifest(PathOf(id));

    /// <summary>
    /// Why a model cannot serve the pipeline as it now is, or null. One that cannot be read fails when it is used.
    /// </summary>
    public string? Misfit(int id) => ManifestOf(id) is { } manifest ? ModelFit.Misfit(manifest, pipeline) : null;

    /// <summary>False once retention has removed its file.</summary>
    public bool IsKept(int id) => File.Exists(PathOf(id));

    public StoredModel? Find(int? id) => ledger.Record<StoredModel>(pipeline.Name, FactKinds.Model, $"{id}");

    /// <summary>The latest standing model that fits the pipeline: now, or at some time.</summary>
    public StoredModel? InForce(DateTime? at = null)
    {
        IEnumerable<StoredModel?> fitting = StandingAfter(
                Promotions.Where(promotion => at is null || promotion.At <= at)
            )
            .Where(id => Misfit(id) is null)
            .Select(id => Find(id));
        StoredModel? model = fitting.FirstOrDefault();
        bool isSwitchedOff = at is null && pipeline.IssuesRaw && model?.Method != pipeline.Method;
        return isSwitchedOff ? null : model;
    }

    /// <summary>
    /// The model that the cycle first ran under or, where it never ran, the one in force at its reference time.
    /// </summary>
    public StoredModel? AsOf(DateTime cycle)
    {
        if (ledger.Original(pipeline.Name, cycle) is not { } run)
        {
            return InForce(cycle);
        }

        return run.InForce is { } id && Misfit(id) is null ? Find(id) : null;
    }

    public StoredModel? Fallback(string method, DateTime? at = null) =>
        Models.LastOrDefault(model =>
            model.IsFallback
            && model.Method == method
            && (at is null || model.Made <= at)
            && IsKept(model.Id)
            && Misfit(model.Id) is null
        );

    /// <paramref name="complete"/> adds what the file does not say to its record.
    public StoredModel Add(ModelFile file, string verdict, Func<StoredModel, StoredModel>? complete = null)
    {
        using Claim claim = ledger.AwaitClaim(pipeline.Name, "registry", default);

        // No file is ever written over, and the number is taken first, so that a kill leaves no stranger behind.
        int id = Math.Max(LastId, IdsOfFiles.LastOrDefault()) + 1;
        ledger.Set(pipeline.Name, FactKinds.LastModelId, "", $"{id}");
        AtomicFile.RemoveLeftovers(PathOf(id));
        file.Save(PathOf(id));
        StoredModel model = Describe(id, PathOf(id), suite.Now, verdict);
        model = complete?.Invoke(model) ?? model;
        ledger.SetRecord(pipeline.Name, FactKinds.Model, $"{id}", model);
        return model;
    }

    /// <summary>Takes in a model from <c>ppsuite train</c>.</summary>
    private StoredModel Import(string path)
    {
        ModelFile file = ModelFile.Load(path);
        if (ModelFit.Misfit(file.Manifest, pipeline) is { } misfit)
        {
            throw new InputException($"{path} {misfit}. Name another model or pipeline.");
        }

        return Add(file, $"imported from {Path.GetFileName(path)}");
    }

    /// <summary>The number of a model that can serve, from a number or from a file that is then taken in.</summary>
    public int Choose(string numberOrPath)
    {
        int id = int.TryParse(numberOrPath, out int number) ? number : Import(numberOrPath).Id;
        RequireFit(id);
        return id;
    }

    public void Promote(int id)
    {
        using Claim claim = ledger.AwaitClaim(pipeline.Name, "registry", default);
        RequireFit(id);
        if (Standing.FirstOrDefault() != id)
        {
            Record(id, isRollback: false);
        }

        Shadow.End(ledger, pipeline, id);
        ledger.SetProblem(pipeline.Name, "candidate", null);
    }

    private void RequireFit(int id)
    {
        if (Find(id) is null || !IsKept(id))
        {
            IEnumerable<int> newestFirst = Models.Select(model => model.Id).Where(IsKept).Reverse();
            throw new InputException($"{pipeline.Name} has no model {id}. It has: {Text.Some(newestFirst)}.");
        }

        if (Misfit(id) is { } misfit)
        {
            throw new InputException($"Model {id} {misfit}. Name another model or pipeline.");
        }
    }

    /// <returns>The model that is now in force, or null for none.</returns>
    public int? RollBack()
    {
        using Claim claim = ledger.AwaitClaim(pipeline.Name, "registry", default);
        int[] standing = Standing;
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

    private static int[] StandingAfter(IEnumerable<Promotion> promotions)
    {
        var standing = new Stack<int>();
        foreach (Promotion promotion in promotions)
        {
            if (promotion.IsRollback)
            {
                standing.TryPop(out _);
            }
            else
            {
                standing.Push(promotion.Model!.Value);
            }
        }

        return [.. standing];
    }

    private void Record(int? model, bool isRollback)
    {
        int number = Promotions.Select(promotion => promotion.Number).DefaultIfEmpty().Max() + 1;
        var promotion = new Promotion(number, model, suite.Now, isRollback) { WantedMethod = pipeline.Method };
        ledger.SetRecord(pipeline.Name, FactKinds.Promotion, $"{number}", promotion);
    }

    /// <summary>Takes back promotions for as long as the model on top has no file. It is for a repair.</summary>
    public void RollBackPastLostFiles()
    {
        while (Standing is [var top, .. var rest] && !IsKept(top))
        {
            Record(rest.Length > 0 ? rest[0] : null, isRollback: true);
        }
    }
}
