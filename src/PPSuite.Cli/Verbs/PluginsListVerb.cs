using PPSuite.Cli.Options;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Running;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs;

internal sealed class PluginsListVerb : Verb
{
    private readonly Argument<string?> _method;
    private readonly Option<string[]> _plugins;
    private readonly Option<string?> _config;

    public PluginsListVerb()
        : base("list", "List the methods, or the options of one.", "plugins list drn")
    {
        _method = AddArgument<string?>("METHOD", "The method whose options to show.", ArgumentArity.ZeroOrOne);
        _plugins = MethodOptions.AddPlugins(this);
        _config = Add<string?>("--config", "Also the plugins of this suite.", "suite.yaml");
    }

    protected override int Run(Session session)
    {
        string[] folders =
        [
            .. MethodOptions.Folders(Get(_plugins)),
            .. Get(_config) is { } config ? SuiteReader.Read(config).Plugins : [],
        ];
        SurveyedPlugin[] surveyed = PluginSurvey.Of(folders, null, session.Cancellation);
        PluginCatalog catalog = Catalogs.Beside(surveyed.Usable());
        if (Get(_method) is { } name)
        {
            PrintOptions(session.Output, catalog.Find(name).Description);
            return ExitCode.Done;
        }

        IEnumerable<string[]> rows = catalog.Entries.SelectMany(
            entry => entry.Methods,
            (entry, method) => RowOf(entry, method.Description)
        );
        session.Output.Table([
            ["method", "plugin", "needs", "trains on", ""],
            .. rows,
        ]);
        string[][] variables =
        [
            .. catalog.Variables.Select(each =>
                new[]
                {
                    each.Variable.Quantity.Name,
                    each.Build.Name,
                    each.Variable.Quantity.Units,
                    Text.Some(each.Variable.Inputs.Select(input => input.Name)),
                }
            ),
        ];
        if (variables.Length > 0)
        {
            session.Output.WriteLine();
            session.Output.Table([
                ["derived variable", "plugin", "units", "from"],
                .. variables,
            ]);
        }

        IEnumerable<SurveyedPlugin> broken = PluginSurvey
            .Bundled.Concat(surveyed)
            .Where(entry => entry.Problem is not null);
        foreach (SurveyedPlugin entry in broken)
        {
            session.Reporter.Warn($"{entry.Path}: {entry.Problem}");
        }

        return ExitCode.Done;
    }

    private static void PrintOptions(TextWriter output, MethodDescription method)
    {
        output.WriteLine(
            $"{method.Name}: {method.Summary} It needs {Text.Count(method.MinimumCycles, "cycle")} with observations."
        );
        output.Table([
            ["--set", "default", "takes", ""],
            .. method.Options.Select(option => new[] { option.Name, option.Default, option.Expects, option.Help }),
        ]);
    }

    private static string[] RowOf(PluginEntry entry, MethodDescription method) =>
        [
            method.Name,
            entry.Name,
            method.NeedsEnsemble() ? "ensemble" : "any run",
            method.Domains == Domains.All ? "both" : $"{method.Domains}".ToLowerInvariant(),
            method.Summary,
        ];
}
