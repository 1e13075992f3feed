using System.Text.Json;
using System.Text.Json.Nodes;
using PPSuite.Engine.Models;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Mending;

/// <summary>
/// Makes the ledger whole: from itself where it is sound, then from the mirror, and last from the models and the
/// products themselves.
/// </summary>
internal sealed class LedgerRepair(Suite suite, RepairLog log)
{
    private readonly Mirror _mirror = new(suite);
    private LedgerRows _rows = new();

    public void Run()
    {
        LedgerRows? sound = ReadSound(suite);
        _rows = sound ?? new();
        if (sound is null || (sound.Runs.Count == 0 && !sound.Facts.Exists(row => row[1] == FactKinds.Model)))
        {
            TakeSqliteIntoPostgres();
        }

        foreach (Pipeline pipeline in suite.Pipelines)
        {
            TakeMirror(pipeline);
            TakeProducts(pipeline);
            TakeModels(pipeline);
        }

        KeepNumbersOfFormerPipelines();
        if (log.IsDryRun)
        {
            return;
        }

        if (sound is null && suite.Database is null)
        {
            log.SetAside(Database.FileOf(suite));
            log.SetAside(Database.FileOf(suite) + "-journal");
        }

        _ = new Database(suite, restoring: _rows);
    }

    private static T? TryRead<T>(string json)
        where T : class
    {
        try
        {
            return StateJson.Read<T>(json);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static bool IsJson(string text)
    {
        try
        {
            return JsonNode.Parse(text) is not null;
        }
        catch (JsonException)
        {
            return false;
        }
    }

    private int Count() => _rows.Runs.Count + _rows.Facts.Count + _rows.Deliveries.Count;

    /// <summary>
    /// Null where it is gone, empty or corrupt. It is read from a copy in a dry run, because opening may migrate it.
    /// </summary>
    private LedgerRows? ReadSound(Suite source)
    {
        try
        {
            var database = new Database(log.IsDryRun && source.Database is null ? CopyOf(source) : source);
            database.RequireIntegrity();
            LedgerRows rows = database.Snapshot();
            bool isReadable =
                rows.Runs.TrueForAll(row => IsJson(row[5]))
                && rows.Deliveries.TrueForAll(row => IsJson(row[4]))
                && rows.Facts.TrueForAll(row =>
                    row[1] is not (FactKinds.Model or FactKinds.Promotion) || IsJson(row[3])
                );
            if (isReadable)
            {
                return rows;
            }
        }
        catch (LedgerException error) when (error.IsDamage)
        {
            // That is what a repair is for.
        }

        log.Report("The ledger is gone, empty or corrupt. What is left of it is set aside, and it is rebuilt.");
        return null;
    }

    private static Suite CopyOf(Suite source)
    {
        Suite copy = source with { State = Directory.CreateDirectory(Scratch.NewPath()).FullName };
        if (new FileInfo(Database.FileOf(source)) is { Exists: true, Length: > 0 } file)
        {
            file.CopyTo(Database.FileOf(copy));
        }
        else if (Database.HasModels(source))
        {
            throw LedgerException.OfDamage(source, "is gone");
        }

        return copy;
    }

    /// <summary>A backup holds the ledger as a SQLite file, and so does a suite that has moved to a server.</summary>
    private void TakeSqliteIntoPostgres()
    {
        if (
            suite.Database is not null
            && File.Exists(Database.FileOf(suite))
            && ReadSound(suite with { Database = null }) is { } rows
        )
        {
            log.Report(
                $"{Text.Count(rows.Runs.Count, "run")} and the models' history come from {Database.FileOf(suite)}."
            );
            _rows = rows;
        }
    }

    private void TakeMirror(Pipeline pipeline)
    {
        int before = Count();
        HashSet<string> attempts =
        [
            .. _rows.Runs.Where(row => row[0] == pipeline.Name).Select(row => $"{row[1]} {row[2]}"),
        ];
        IEnumerable<Run> runs = _mirror
            .Read(pipeline.Name, Mirror.RunKind)
            .Select(each => TryRead<Run>(each.Value))
            .OfType<Run>();
        _rows.Runs.AddRange(
            runs.Where(run => !attempts.Contains($"{Text.Time(run.Cycle)} {run.Attempt}"))
                .Select(run => LedgerRows.RowOf(run))
        );

        HashSet<string> known =
        [
            .. _rows
                .Deliveries.Where(row => row[0] == pipeline.Name && row[2] == Delivery.OnSuccess)
                .Select(row => row[1]),
        ];
        IEnumerable<Delivery> deliveries = _mirror
            .Read(pipeline.Name, Mirror.DeliveryKind)
            .Select(each => TryRead<Delivery>(each.Value))
            .OfType<Delivery>();
        _rows.Deliveries.AddRange(
            deliveries.Where(each => !known.Contains(Text.Time(each.Cycle))).Select(each => LedgerRows.RowOf(each))
        );

        foreach (string kind in _mirror.KindsOfFact(pipeline.Name))
        {
            foreach ((string name, string value) in _mirror.Read(pipeline.Name, kind))
            {
                bool isWhole = kind == FactKinds.UsualSince || IsJson(value);
                if (isWhole && !_rows.HasFact(pipeline.Name, kind, name))
                {
                    _rows.Facts.Add([pipeline.Name, kind, name, value]);
                }
            }
        }

        if (Count() > before)
        {
            log.Report(
                $"{pipeline.Name}: {Text.Count(Count() - before, "record")} of runs, deliveries and models come "
                    + "from the mirror."
            );
        }
    }

    /// <summary>Cycles that were issued and have no record.</summary>
    private void TakeProducts(Pipeline pipeline)
    {
        var archive = new ForecastArchive(suite, pipeline);
        var issued = new IssuedCycles(suite, pipeline);
        HashSet<string> known = [.. _rows.Runs.Where(row => row[0] == pipeline.Name).Select(row => row[1])];
        Run[] runs =
        [
            .. archive.Cycles.Where(cycle => !known.Contains(Text.Time(cycle))).Select(issued.RunOf).OfType<Run>(),
        ];
        _rows.Runs.AddRange(runs.Select(run => LedgerRows.RowOf(run)));
        if (runs.Length > 0)
        {
            log.Report(
                $"{pipeline.Name}: the runs of {Text.Count(runs.Length, "cycle")} "
                    + $"({Text.Period(runs.Select(run => run.Cycle))}) come from the archive. "
                    + "They are taken as delivered; `ppsuite resend` sends one again."
            );
        }
    }

    private void TakeModels(Pipeline pipeline)
    {
        var issued = new IssuedCycles(suite, pipeline);
        IEnumerable<(int, string)> unlisted = issued.ModelFiles.Where(file =>
            !_rows.HasFact(pipeline.Name, FactKinds.Model, $"{file.Id}")
        );
        foreach ((int id, string path) in unlisted)
        {
            if (ModelFile.TryManifest(path) is not null)
            {
                StoredModel model = Registry.Describe(id, path, File.GetLastWriteTimeUtc(path), "found by a repair");
                _rows.Facts.Add([pipeline.Name, FactKinds.Model, $"{id}", StateJson.Write(model)]);
                log.Report($"{pipeline.Name}: model {id} ({model.Method}) is listed again.");
            }
        }

        if (_rows.HasFact(pipeline.Name, FactKinds.Promotion) || issued.ModelFiles.Length == 0)
        {
            return;
        }

        if (issued.LatestModel() is { } used)
        {
            var promotion = new Promotion(1, used.Id, used.Since, IsRollback: false);
            _rows.Facts.Add([pipeline.Name, FactKinds.Promotion, "1", StateJson.Write(promotion)]);
            log.Report($"{pipeline.Name}: model {used.Id} made the latest products, and is in force again.");
        }
        else if (log.Findings > 0)
        {
            log.Report(
                $"{pipeline.Name}: no product shows a model in force. Choose one with `ppsuite models promote`."
            );
        }
    }

    /// <summary>Models of a pipeline that has left the suite must not make a new ledger look empty.</summary>
    private void KeepNumbersOfFormerPipelines()
    {
        bool hasLostAll =
            Database.HasModels(suite)
            && _rows.Runs.Count == 0
            && !_rows.Facts.Exists(row => row[1] is FactKinds.Model or FactKinds.LastModelId);
        if (hasLostAll)
        {
            _rows.Facts.Add([Ledger.WholeSuite, FactKinds.LastModelId, "", "0"]);
        }
    }
}
