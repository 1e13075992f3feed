using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Sources;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Inputs;

namespace PPSuite.Operations.Jobs;

/// <summary>
/// The archived weeks before a cycle. The check of the stations and the corrections all read them, so each file is
/// opened once.
/// </summary>
internal sealed class RecentHistory(JobSite site, JobOrder order) : IDisposable
{
    private readonly Pipeline _pipeline = site.Pipeline;
    private readonly SharedFiles _files = new(spills: false) { SharesValues = false };
    private readonly DateTime _from = order.Cycle - ErrorHistory.Window;
    private readonly DateTime _to = order.Cycle + site.Pipeline.CutOff;

    /// <summary>Null where there are no observations, or the archive lacks a predictor of the model.</summary>
    public RecentRequest? RequestFor(ModelFile model)
    {
        site.Observations.Update(_from, _to, site.Reporter, default);
        if (site.Observations.AllFiles(_from, _to).Length == 0)
        {
            return null;
        }

        Dictionary<string, ForecastRequest> histories = ForecastsBySource();
        if (histories.Count == 0 || !ArchivesPredictorsOf(model))
        {
            return null;
        }

        if (ObservationWatch.Trusted(site, _from, _to, _files) is not { } observations)
        {
            return null;
        }

        return new(observations, histories.GetValueOrDefault(_pipeline.SourceName ?? ""), _pipeline.CutOff)
        {
            HistoriesOfSources = histories,
            Memory = new(Path.Join(site.Suite.State, "cache", _pipeline.Name), DigestOfSoftware()),
        };
    }

    public void Dispose() => _files.Dispose();

    private Dictionary<string, ForecastRequest> ForecastsBySource()
    {
        Dictionary<string, ForecastRequest> histories = [];
        foreach (JobSite source in _pipeline.Sources.Select(site.For).DefaultIfEmpty(site))
        {
            CycleShape? expected = source == site ? order.Expected : null;
            DateTime[] usable = SourceGatherer.TakeEarlier(source, _from, order.Cycle, expected);
            if (usable.Length > 0)
            {
                ForecastRequest request = source.Forecasts.Request(usable.Order(), site.Reporter);
                histories[source.Pipeline.SourceName ?? ""] = request with { Shared = _files };
            }
        }

        return histories;
    }

    private bool ArchivesPredictorsOf(ModelFile model)
    {
        HashSet<string> archived =
        [
            _pipeline.Variable,
            .. _pipeline.EachSource.SelectMany(source => source.Predictors),
        ];
        return model.Manifest.Predictors.All(predictor => archived.Contains(predictor.Quantity.Name));
    }

    private string DigestOfSoftware()
    {
        string[] plugins = [.. order.Plugins, .. PluginFolders.LibrariesIn(PluginFolders.Bundled)];
        return Digests.Of([Manifest.Version, .. FileStamp.Of(plugins)]);
    }
}
