using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.Running;

/// <summary>
/// The mistakes that only plugins and files can show. The daemon does not ask, because a plugin or a station list may
/// yet be dropped in.
/// </summary>
internal sealed class SuiteAudit(IReporter reporter, DateTime now, CancellationToken cancellation)
{
    private PluginCatalog? _catalog;

    public void Check(IReadOnlyList<string> pluginFolders, Pipeline pipeline, Section section)
    {
        _catalog ??= Catalogs.Beside(PluginSurvey.Of(pluginFolders, null, cancellation).Usable());
        Try(section, "method", () => _catalog.Find(pipeline.Method));
        if (_catalog.TryFind(pipeline.Method) is { } method)
        {
            Try(section, "options", () => MethodRules.CheckSettings(method.Description, pipeline.Options));
        }

        foreach (string fallback in pipeline.Fallback)
        {
            Try(section, "fallback", () => _catalog.Find(fallback));
        }

        if (File.Exists(pipeline.Stations))
        {
            Try(section, "stations", () => WarnOfUnknownExclusions(pipeline, pipeline.ReadStations(reporter)!));
        }

        Try(section, "capacity", () => pipeline.WithTargets(new([], "", new(reporter))));
        CheckProducts(pluginFolders, pipeline, section);
    }

    public void CheckProducts(IReadOnlyList<string> pluginFolders, Pipeline pipeline, Section section)
    {
        _catalog ??= Catalogs.Beside(PluginSurvey.Of(pluginFolders, null, cancellation).Usable());
        bool knowsVariables = WarnOfUnknownVariables(pipeline);
        foreach (Product product in pipeline.Products)
        {
            try
            {
                Array.ForEach(ProductPlanner.Warnings(pipeline, product, _catalog, now), warning =>
                    reporter.Warn($"{pipeline.Name}: {warning}")
                );
            }
            catch (InputException error) when (knowsVariables)
            {
                section.NoteOn("products", error.Message);
            }
            catch (InputException error)
            {
                reporter.Warn(
                    $"{pipeline.Name}: this product may fail, depending on what the files have. {error.Message}"
                );
            }
        }
    }

    /// <returns>True where all are in the table, so that their units and windows are known without any file.</returns>
    private bool WarnOfUnknownVariables(Pipeline pipeline)
    {
        VariableTable table = pipeline.First.Input.Options.Variables;
        string[] unknown = [.. pipeline.Modelled.Where(name => table.Parse(name) is null)];
        foreach (string name in unknown.Where(name => !pipeline.IsTarget(name)))
        {
            string suggestion = Text.Suggest(name, VariableTable.BuiltIn.All.Select(each => each.Name));
            reporter.Warn(
                $"{pipeline.Name}: {name} is not in the table of variables, so the files must use that very "
                    + $"name.{suggestion}"
            );
        }

        return unknown.Length == 0;
    }

    private static void Try(Section section, string key, Action check)
    {
        try
        {
            check();
        }
        catch (InputException error)
        {
            section.NoteOn(key, error.Message);
        }
    }

    private void WarnOfUnknownExclusions(Pipeline pipeline, StationSet stations)
    {
        IEnumerable<string> strangers = (pipeline.Observations?.Exclusions ?? [])
            .Select(each => each.Station)
            .Where(id => stations.Find(id) is null);
        foreach (string id in strangers)
        {
            string suggestion = Text.Suggest(id, stations.Stations.Select(station => station.Id));
            reporter.Warn(
                $"{pipeline.Name}: observations.exclude names {Text.Quote(id)}, which is not in the station "
                    + $"list.{suggestion}"
            );
        }
    }
}
