using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>
/// Removes only what PPSuite itself wrote and recorded, and never a model that is in force or next in line.
/// </summary>
internal sealed class Retention(Suite suite, Pipeline pipeline, Ledger ledger)
{
    /// <summary>
    /// Ages count from the newest cycle, so that neither an outage nor a clock that jumps uses anything up.
    /// </summary>
    public void Apply(DateTime now)
    {
        if (ledger.LastPublished(pipeline.Name) is not { } newest)
        {
            return;
        }

        DateTime reckoned = newest.Cycle < now ? newest.Cycle : now;
        RemoveModels(reckoned - pipeline.Retention.Models);
        if (pipeline.Retention.Archive is { } kept)
        {
            RemoveArchive(reckoned - kept);
        }

        if (pipeline.Retention.Products is { } age)
        {
            RemoveProducts(reckoned - age, madeBefore: now - age);
        }
    }

    private void RemoveArchive(DateTime oldest)
    {
        foreach (
            ForecastArchive archive in pipeline.Sources.Select(source => new ForecastArchive(suite, pipeline, source))
        )
        {
            foreach (DateTime cycle in archive.Cycles.Where(cycle => cycle < oldest))
            {
                new IssuedRecord(suite, pipeline).Remove(cycle);
                archive.Remove(cycle);
            }
        }

        IEnumerable<string> oldObservations = new ObservationArchive(suite, pipeline, ledger).AllFiles(
            DateTime.MinValue,
            oldest.AddDays(-2)
        );
        foreach (string file in oldObservations)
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
            registry.InForce()?.Id,
            registry.InForce(before)?.Id,
            .. registry.Promotions.Where(promotion => promotion.At >= before).Select(promotion => promotion.Model),
            .. pipeline.Fallback.Select(method => registry.Fallback(method)?.Id),
            .. Shadow.All(ledger, pipeline).Select(shadow => (int?)shadow.Model),
        ];
        IEnumerable<StoredModel> unused = registry.Models.Where(model =>
            model.Made < before && !needed.Contains(model.Id) && registry.IsKept(model.Id)
        );
        foreach (StoredModel model in unused)
        {
            File.Delete(registry.PathOfTried(model.Id));
            File.Delete(registry.PathOf(model.Id));
        }
    }

    /// <summary>
    /// A product that was changed since, or that a pipeline reads, is the user's. One that is yet to be delivered is
    /// still needed.
    /// </summary>
    private void RemoveProducts(DateTime before, DateTime madeBefore)
    {
        HashSet<DateTime> owed =
            pipeline.OnSuccess.Count == 0
                ? []
                : [.. ledger.Outbox.Owed(pipeline.Name).Select(delivery => delivery.Cycle)];
        foreach (Run run in ledger.Between(pipeline.Name, DateTime.MinValue, before))
        {
            if (run.Cycle == before || run.Ended >= madeBefore || owed.Contains(run.Cycle))
            {
                continue;
            }

            // Each update may have files of its own.
            IEnumerable<Run> issues =
                pipeline.Update is null && run.Issue is null ? [run] : ledger.WithProducts(pipeline.Name, run.Cycle);
            IEnumerable<Published> removable = issues.SelectMany(issue =>
                issue.Products.Where(product =>
                    IsOurs(product.Path, issue) && product.IsIntact() && !IsInput(product.Path, run.Cycle)
                )
            );
            foreach (Published product in removable)
            {
                WrittenPath.Delete(product.Path);
                File.Delete(ProductNotes.PathBeside(product.Path));
            }
        }
    }

    /// <summary>Any other path may belong to the suite that this one was copied from.</summary>
    private bool IsOurs(string path, Run run) =>
        SuitePaths.IsWithin(suite.Folder, path)
        || pipeline
            .Products.SelectMany(product => product.IssuedAt(run.Issue).At(run.Cycle, pipeline).Files)
            .Any(file => file.Path == path);

    private bool IsInput(string path, DateTime cycle) =>
        suite.Pipelines.SelectMany(each => each.Inputs(cycle)).Any(input => input.Path == path);
}
