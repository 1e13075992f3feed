using PPSuite.Engine.Joint;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Products;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.Running;

/// <summary>
/// The mistakes that only plugins and files can show. The daemon does not ask, because a plugin or a station list may
/// yet be dropped in.
/// </summary>
internal sealed class SuiteAudit(IReporter reporter, CancellationToken cancellation)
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

        foreach (Pipeline own in pipeline.EachVariable)
        {
            CheckVariable(own, section);
        }

        foreach (Product product in pipeline.Products)
        {
            Try(section, "products", () => RequireKnownNames(pipeline, product.Request));
        }
    }

    private static void RequireKnownNames(Pipeline pipeline, ProductSpec product)
    {
        if (pipeline.Modelled.Count > 1 && product.Thresholds.Count > 0)
        {
            throw new InputException(
                "there are several variables, so thresholds go by name, as in "
                    + $"{{ {pipeline.Variable}: [{product.Thresholds[0]}] }}."
            );
        }

        string[] known =
        [
            .. pipeline.Modelled,
            .. pipeline.Variables,
            .. product.Derived.Select(recipe => recipe.Name),
        ];
        IEnumerable<string> used =
        [
            .. product.ThresholdsByVariable.Keys,
            .. product.UnitsByVariable.Keys,
            .. product.BelowByVariable.Keys.Where(name => name != ""),
            .. product.Derived.SelectMany(recipe => recipe.Arguments.Take(1)),
            .. product
                .Events.SelectMany(each => each.Alternatives)
                .SelectMany(all => all)
                .Select(condition => condition.Variable),
        ];
        bool IsKnown(string name) =>
            known.Contains(name) || known.Contains(JointVariables.NameOf(name, pipeline.Forecasts.Options.Variables));
        if (used.FirstOrDefault(name => !IsKnown(name)) is { } unknown)
        {
            throw new InputException(
                $"{Text.Quote(unknown)} is not among the product's variables.{Text.Suggest(unknown, known)} They "
                    + $"are {Text.Some(known.Distinct())}."
            );
        }
    }

    private void CheckVariable(Pipeline pipeline, Section section)
    {
        if (pipeline.Forecasts.Options.Variables.Parse(pipeline.Variable) is not { } known)
        {
            string suggestion = Text.Suggest(pipeline.Variable, VariableTable.BuiltIn.All.Select(each => each.Name));
            reporter.Warn(
                $"{pipeline.Name}: {pipeline.Variable} is not in the table of variables, so the files must use "
                    + $"that very name.{suggestion}"
            );
            return;
        }

        foreach (Product product in pipeline.Products)
        {
            Try(section, "products", () =>
                product
                    .Request.For(known.Quantity, isMain: pipeline.Modelled.Count == 1)
                    .InHeldUnits([], known.Quantity, known.Variable)
            );
        }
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
