namespace PPSuite.Operations;

/// <summary>The mistakes that only plugins and files can show. The daemon does not ask, because a plugin or a station list may yet be dropped in.</summary>
internal sealed class SuiteAudit(IReporter reporter, CancellationToken cancellation)
{
    private PluginCatalog? _catalog;

    public void Check(IReadOnlyList<string> pluginFolders, Pipeline pipeline, Section section)
    {
        PluginCatalog catalog = _catalog ??= PluginCatalog.Beside(PluginSurvey.Of(pluginFolders, null, cancellation).Usable());
        void Try(string key, Action check)
        {
            try
            {
                check();
            }
            catch (InputException error)
            {
                section.Note($"{key}: {error.Message}", key);
            }
        }

        Try("method", () => catalog.Find(pipeline.Method));
        Try("options", () => catalog.OwnerOf(pipeline.Method)?.Methods.Where(each => each.Description.Name == pipeline.Method).ToList().ForEach(each => Trainer.CheckSettings(each.Description, pipeline.Options)));
        Array.ForEach([.. pipeline.Fallback], method => Try("fallback", () => catalog.Find(method)));
        Try("stations", () => _ = File.Exists(pipeline.Stations) ? StationTable.Read(pipeline.Stations, new(reporter)) : null);
        if (pipeline.Forecasts.Options.Variables.Parse(pipeline.Variable) is { } known)
        {
            Array.ForEach([.. pipeline.Products], product => Try("products", () => Applier.InHeldUnits(product.Request, product.Request.Parts([0], true), known.Quantity, known.Variable)));
        }
        else if (pipeline.Variable != "")
        {
            reporter.Warn($"{pipeline.Name}: {pipeline.Variable} is not in the table of variables, so the files must use that very name.{Text.Suggest(pipeline.Variable, VariableTable.BuiltIn.All.Select(each => each.Name))}");
        }
    }
}
