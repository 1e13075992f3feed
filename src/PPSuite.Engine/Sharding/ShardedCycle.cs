using PPSuite.Engine.Corrections;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Issuing;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Plots;
using PPSuite.Engine.Products;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Sharding;

/// <summary>
/// One cycle's product, made in shards of its leads that wait in a folder beside it. Joined, they have the values of a
/// product that is made in one piece.
/// </summary>
internal sealed class ShardedCycle
{
    private readonly ForecastOrder _order;
    private readonly ProductSpec _product;
    private readonly ShardFolder _folder;
    private readonly ForecastEngine _engine;
    private readonly IReporter _reporter;
    private readonly CancellationToken _cancellation;
    private readonly Layout _layout;

    /// <summary>Plans the product.</summary>
    public ShardedCycle(
        ForecastOrder order,
        ProductSpec product,
        ShardFolder folder,
        PluginCatalog plugins,
        IReporter reporter,
        CancellationToken cancellation
    )
    {
        if (order.Update is not null || Pictures.IsPicture(product.Path))
        {
            throw new InputException("An update or a picture is made in one piece. Leave out --shard and --on.");
        }

        _order = order;
        _product = product;
        _folder = folder;
        _reporter = reporter;
        _cancellation = cancellation;
        _engine = new(plugins, reporter, cancellation);

        using var file = new ProductSink(product);
        ForecastOrder planOnly = order with { RunsMethods = false, Corrections = CorrectionList.None };
        new ForecastEngine(plugins, WarningsOnly.Silent, cancellation) { IsDryRun = true }.Issue(
            planOnly,
            product with
            {
                Sink = file,
            }
        );
        _layout = file.Layout;
        if (_layout.Cycles.Length > 1)
        {
            throw new InputException(
                $"Shards are for the leads of one cycle, and the files have {Text.Period(_layout.Cycles)}. "
                    + "Choose one with --from and --to, or use `ppsuite reprocess`."
            );
        }
    }

    public int Leads => _layout.Leads.Length;

    /// <summary>Makes a shard's file, unless it is there.</summary>
    public void Make(Shard shard)
    {
        TimeSpan[] leads = shard.RunOf(_layout.Leads);
        if (leads.Length == 0 || ShardFile.SummaryIn(_folder.FileOf(shard)) is not null)
        {
            _reporter.Info($"Shard {shard} has nothing left to do.");
            return;
        }

        var file = new ShardFile(_folder.FileOf(shard), leads);
        _engine.Issue(_order with { OnlyLeads = leads }, _product with { Sink = file });
        string others =
            file.LeadsForecast > leads.Length ? $" They depend on {file.LeadsForecast - leads.Length} more." : "";
        _reporter.Info(
            $"Shard {shard} has made the leads of {Text.Hours(leads[0])} to {Text.Hours(leads[^1])} h.{others}"
        );
    }

    /// <summary>Writes the product from the shards, and makes those that are lacking first.</summary>
    public void Join()
    {
        int count = _folder.CountThere()
            ?? throw new InputException(
                $"{_folder} has none of the shards. The input has changed meanwhile, or the nodes do not share that folder."
            );
        Shard[] shards =
        [
            .. Enumerable
                .Range(1, count)
                .Select(index => new Shard(index, count))
                .Where(shard => shard.RunOf(_layout.Leads).Length > 0),
        ];
        ShardSummary[] summaries = Array.ConvertAll(shards, SummaryOf);
        RequireValues(summaries);
        Note[] notes = [.. summaries.SelectMany(summary => summary.Notes).Distinct()];
        Array.ForEach(new NoteText(notes, _layout.ModelledNames).Warnings, _reporter.Warn);
        Write(shards, notes);
        _folder.Delete();
    }

    private ShardSummary SummaryOf(Shard shard)
    {
        if (ShardFile.SummaryIn(_folder.FileOf(shard)) is { } there)
        {
            return there;
        }

        Make(shard);
        return ShardFile.SummaryIn(_folder.FileOf(shard))!;
    }

    private void RequireValues(ShardSummary[] summaries)
    {
        if (
            _layout.ModelledNames.Except(summaries.SelectMany(summary => summary.WithValues)).FirstOrDefault() is
            { } empty
        )
        {
            throw new InputException(
                $"{Text.Some(_layout.Paths, 3)}: {empty} is missing at every point and lead. Check the files, or "
                    + "choose the other variables with --variable."
            );
        }
    }

    private void Write(Shard[] shards, Note[] notes)
    {
        using var file = new ProductSink(_product);
        file.Plan(_layout);
        file.Open();
        foreach (Shard shard in shards)
        {
            foreach (
                Slice slice in ShardFile.SlicesIn(_folder.FileOf(shard), _layout.Cycles[0], shard.RunOf(_layout.Leads))
            )
            {
                _cancellation.ThrowIfCancellationRequested();
                file.Take(slice);
            }
        }

        file.Finish(notes);
        file.Commit();
    }
}
