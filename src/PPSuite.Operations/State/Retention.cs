namespace PPSuite.Operations;

/// <summary>Removes only what PPSuite itself wrote and recorded, and never a model that is in force or next in line.</summary>
internal sealed class Retention(Suite suite, Pipeline pipeline, Ledger ledger)
{
    public void Apply(DateTime now)
    {
        RemoveModels(now - pipeline.Retention.Models);
        var archive = new ForecastArchive(suite, pipeline);
        // Counted from the newest cycle, so that an outage does not use the archive up.
        if (pipeline.Retention.Archive is { } kept && archive.Cycles is [.., var newest] cycles && (newest < now ? newest : now) - kept is var oldest)
        {
            Array.ForEach([.. cycles.Where(cycle => cycle < oldest)], archive.Remove);
            Array.ForEach(new ObservationArchive(suite, pipeline, ledger).Files(DateTime.MinValue, oldest.AddDays(-2)), File.Delete);
        }

        if (pipeline.Retention.Products is { } age)
        {
            RemoveProducts(now - age);
        }
    }

    private void RemoveModels(DateTime before)
    {
        var registry = new Registry(suite, pipeline, ledger);
        using Claim claim = ledger.AwaitClaim(pipeline.Name, "registry", default);
        int?[] needed = [.. registry.Standing.Take(2), registry.InForce(before)?.Id, .. registry.Promotions.Where(promotion => promotion.At >= before).Select(promotion => promotion.Model),
            .. pipeline.Fallback.Select(method => registry.Fallback(method)?.Id)];
        foreach (StoredModel model in registry.Models.Where(model => model.Made < before && !needed.Contains(model.Id) && File.Exists(registry.PathOf(model.Id))))
        {
            File.Delete(registry.PathOf(model.Id));
        }
    }

    /// <summary>A product that was changed since, or that a pipeline reads, is the user's.</summary>
    private void RemoveProducts(DateTime before)
    {
        foreach (Run run in ledger.Between(pipeline.Name, DateTime.MinValue, before).Where(run => run.Ended < before))
        {
            foreach (Published product in run.Products.Where(product => product.IsIntact() && !suite.Pipelines.Any(each => each.Inputs(run.Cycle).Any(input => input.Path == product.Path))))
            {
                File.Delete(product.Path);
                File.Delete(Publisher.NotesOf(product.Path));
            }
        }
    }
}
