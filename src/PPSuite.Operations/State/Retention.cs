using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>
/// Removes only what PPSuite itself wrote and recorded, and never a model that is in force or next in line.
/// </summary>
internal sealed class Retention(Suite suite, Pipeline pipeline, Ledger ledger)
{
    public void Apply(DateTime now)
    {
        RemoveModels(now - pipeline.Retention.Models);
        if (pipeline.Retention.Archive is { } kept)
        {
            RemoveArchive(now, kept);
        }

        if (pipeline.Retention.Products is { } age)
        {
            RemoveProducts(now - age);
        }
    }

    private void RemoveArchive(DateTime now, TimeSpan kept)
    {
        var archive = new ForecastArchive(suite, pipeline);
        DateTime[] cycles = archive.Cycles;
        if (cycles.Length == 0)
        {
            return;
        }

        // Counted from the newest cycle, so that an outage does not use the archive up.
        DateTime oldest = (cycles[^1] < now ? cycles[^1] : now) - kept;
        foreach (DateTime cycle in cycles.Where(cycle => cycle < oldest))
        {
            archive.Remove(cycle);
        }

        foreach (
            string file in new ObservationArchive(suite, pipeline, ledger).Files(DateTime.MinValue, oldest.AddDays(-2))
        )
        {
            File.Delete(file);
        }
    }

    private void RemoveModels(DateTime before)
    {
        var registry = new Registry(suite, pipeline, ledger);
        using Claim claim = ledger.AwaitClaim(pipeline.Name, "registry", default);
        int?[] needed =
        [
            .. registry.Standing.Take(2),
            registry.InForce(before)?.Id,
            .. registry.Promotions.Where(promotion => promotion.At >= before).Select(promotion => promotion.Model),
            .. pipeline.Fallback.Select(method => registry.Fallback(method)?.Id),
        ];
        foreach (
            StoredModel model in registry.Models.Where(model =>
                model.Made < before && !needed.Contains(model.Id) && registry.IsKept(model.Id)
            )
        )
        {
            File.Delete(registry.PathOf(model.Id));
        }
    }

    /// <summary>A product that was changed since, or that a pipeline reads, is the user's.</summary>
    private void RemoveProducts(DateTime before)
    {
        foreach (Run run in ledger.Between(pipeline.Name, DateTime.MinValue, before).Where(run => run.Ended < before))
        {
            foreach (
                Published product in run.Products.Where(product =>
                    product.IsIntact() && !IsInput(product.Path, run.Cycle)
                )
            )
            {
                File.Delete(product.Path);
                File.Delete(Publisher.NotesOf(product.Path));
            }
        }
    }

    private bool IsInput(string path, DateTime cycle) =>
        suite.Pipelines.SelectMany(each => each.Inputs(cycle)).Any(input => input.Path == path);
}
