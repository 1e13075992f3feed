using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>
/// What suite.yaml asks for that the model in force is not, in words. <c>Method</c> is set where that is part of it.
/// </summary>
internal sealed record PendingChange(StoredModel Model, string? Method, IReadOnlyList<string> Lacks)
{
    /// <summary>Null where there is no model in force, or it is all that is asked for.</summary>
    public static PendingChange? Of(Suite suite, Pipeline pipeline, Ledger ledger)
    {
        var registry = new Registry(suite, pipeline, ledger);
        var archive = new ForecastArchive(suite, pipeline);

        if (registry.InForce() is not { } model || registry.ManifestOf(model.Id) is not { } manifest)
        {
            return null;
        }

        double[] leads = archive.Cycles is [.., var newest] ? archive.Find(newest)?.Shape.LeadHours ?? [] : [];
        List<string> lacks =
        [
            .. ModelFit.Lacks(model, manifest, pipeline, leads),
            .. ModelFit.LacksStations(model, manifest, pipeline, ledger),
        ];
        if (model.Method == pipeline.Method && model.Options is { } options && options != ModelFit.OptionsOf(pipeline))
        {
            lacks.Add("the pipeline's present options");
        }

        // Whoever put another method's model in force by hand, under the present method, meant it.
        Promotion last = registry.Promotions[^1];
        bool wasChosen = last.WantedMethod is { } wanted ? wanted == pipeline.Method : model.Crps is null;
        string? method = model.Method == pipeline.Method || wasChosen ? null : pipeline.Method;
        return method is null && lacks.Count == 0 ? null : new(model, method, lacks);
    }
}
