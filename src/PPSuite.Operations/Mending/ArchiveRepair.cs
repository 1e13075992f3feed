using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Mending;

/// <summary>
/// Checks every file of one source's archive. A damaged one is set aside, and made again where its raw files are still
/// there.
/// </summary>
internal sealed class ArchiveRepair(
    Suite suite,
    Pipeline pipeline,
    SourceInput source,
    RepairLog log,
    Ledger? ledger,
    CancellationToken cancellation
)
{
    private readonly ForecastArchive _archive = new(suite, pipeline, source);

    public void Run()
    {
        foreach (DateTime cycle in _archive.Cycles)
        {
            cancellation.ThrowIfCancellationRequested();
            CheckCycle(cycle);
            string issued = new IssuedRecord(suite, pipeline).PathOf(cycle);
            if (source == pipeline.First && File.Exists(issued) && StoredFileCheck.Damage(issued) is { } why)
            {
                log.SetAside(issued);
                log.Report($"{issued}: {why}. It is set aside, so that cycle is not scored.");
            }
        }

        CheckObservations();
    }

    private void CheckCycle(DateTime cycle)
    {
        ArchivedCycle? record;
        (string Path, string Why)[] damage;
        using (ledger?.AwaitClaim(pipeline.Name, $"archive {Text.Time(cycle)}", cancellation))
        {
            record = _archive.Find(cycle);
            damage = record is null
                ? [(_archive.RecordOf(cycle), "it is not a whole record")]
                : [.. _archive.Damage(cycle, record, isThorough: true)];
            if (damage.Length == 0)
            {
                return;
            }

            log.SetAside(_archive.RecordOf(cycle));
            foreach ((string path, _) in damage)
            {
                log.SetAside(path);
            }
        }

        string outcome = Rebuild(cycle, record);
        foreach ((string path, string why) in damage)
        {
            log.Report($"{path}: {why}. {outcome}");
            if (ledger is not null && !log.IsDryRun)
            {
                new BadFiles(pipeline, ledger).Forget(path);
            }
        }
    }

    private string Rebuild(DateTime cycle, ArchivedCycle? record)
    {
        if (ledger is null || log.IsDryRun)
        {
            return source.FilesOf(cycle).Length > 0
                ? "It is set aside, and the cycle is taken from its raw files."
                : "It is set aside.";
        }

        // This archive has not seen the cycle as it was.
        var archive = new ForecastArchive(suite, pipeline, source);
        Run? run = ledger.Latest(pipeline.Name, cycle);
        var intake = new CycleIntake(suite, pipeline, ledger, archive, WarningsOnly.Silent);
        if (intake.TryTake(cycle, new(record?.Shape ?? run?.Shape)))
        {
            return "It is set aside, and the cycle is taken from its raw files.";
        }

        string[] whole =
        [
            .. source
                .Predictors.Prepend(source.Variable)
                .Where(name =>
                    StoredFileCheck.Damage(archive.FileOf(cycle, name), record?.Files?.GetValueOrDefault(name)) is null
                ),
        ];
        ArchivedCycle? rebuilt = record
            ?? (
                run is { State: RunState.Done, Shape: { } shape }
                    ? new(0, run.Inputs, archive.Settings, [], shape, null)
                    : null
            );
        if (rebuilt is not null && whole.Contains(source.Variable))
        {
            archive.Record(cycle, rebuilt with { Variables = whole });
            return $"It is set aside, and the cycle keeps {Text.Some(whole)}.";
        }

        return "It is set aside. The raw files are gone, so the cycle is lost to training.";
    }

    private void CheckObservations()
    {
        string folder = Path.Join(_archive.Folder, "observations");
        string[] files = Directory.Exists(folder) ? Directory.GetFiles(folder) : [];
        List<DateTime> days = [];
        using (ledger?.AwaitClaim(pipeline.Name, "observations", cancellation))
        {
            foreach (string path in files.Order(StringComparer.Ordinal))
            {
                if (
                    ObservationArchive.DayOf(path) is { } day
                    && File.Exists(path)
                    && ObservationArchive.Damage(path) is { } why
                )
                {
                    log.Report(
                        $"{path}: {why}. It is set aside. Its whole rows are kept, and the raw files that are "
                            + "still there are read again."
                    );
                    Salvage(path);
                    days.Add(day);
                }
            }
        }

        if (days.Count > 0 && ledger is not null && !log.IsDryRun)
        {
            var observations = new ObservationArchive(suite, pipeline, ledger);
            observations.ForgetWhatWasTaken();
            observations.Update(days.Min().AddDays(-2), days.Max().AddDays(2), WarningsOnly.Silent, cancellation);
        }
    }

    private void Salvage(string path)
    {
        string aside = log.SetAside(path);
        if (log.IsDryRun || !path.EndsWith(".csv", StringComparison.Ordinal))
        {
            return;
        }

        DayTable.Salvage(aside, path);
        string standIn = path[..^".csv".Length] + ObservationIntake.StandInEnding;
        if (File.Exists(standIn))
        {
            DayTable.Salvage(log.SetAside(standIn), path);
        }
    }
}
