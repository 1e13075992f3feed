using PPSuite.Engine.Models;
using PPSuite.Formats.Fields;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Mending;

/// <summary>Checks a suite's ledger, models and archive, and mends what it can. It deletes nothing.</summary>
internal sealed class Repair(Suite suite, RepairLog log, CancellationToken cancellation)
{
    public void Run()
    {
        new LedgerRepair(suite, log).Run();
        Ledger? ledger = log.IsDryRun ? null : new(suite);
        foreach (Pipeline pipeline in suite.Pipelines)
        {
            CheckModels(pipeline, ledger is null ? null : new(suite, pipeline, ledger));
            foreach (SourceInput source in pipeline.Sources)
            {
                new ArchiveRepair(suite, pipeline, source, log, ledger, cancellation).Run();
            }

            // So that whatever met a damaged file is looked at again.
            ledger?.Set(pipeline.Name, FactKinds.Monitored, "", null);
        }
    }

    private static bool Loads(string path)
    {
        try
        {
            ModelFile.Load(path);
            return true;
        }
        catch (InputException error) when (error.InnerException is not null)
        {
            return false;
        }
    }

    private void CheckModels(Pipeline pipeline, Registry? registry)
    {
        foreach (int id in Registry.IdsOfFilesIn(suite, pipeline))
        {
            string path = Registry.PathIn(suite, pipeline, id);
            if (!Loads(path))
            {
                log.SetAside(path);
                log.Report($"{path}: it is not a whole model, and is set aside.");
            }
        }

        if (registry?.Standing is [var top, ..] && !registry.IsKept(top))
        {
            registry.RollBackPastLostFiles();
            log.Report(
                $"{pipeline.Name}: model {top} was in force, and is lost. `ppsuite models train` makes another."
            );
        }
    }
}
