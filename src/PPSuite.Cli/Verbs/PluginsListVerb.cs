namespace PPSuite.Cli;

internal sealed class PluginsListVerb : Verb
{
    private readonly Argument<string?> _method;
    private readonly Option<string[]> _plugins;
    private readonly Option<string?> _config;

    public PluginsListVerb()
        : base("list", "List the methods, or the options of one.", "plugins list drn") =>
        (_method, _plugins, _config) = (AddArgument<string?>("METHOD", "The method whose options to show.", ArgumentArity.ZeroOrOne), MethodOptions.AddPlugins(this),
            Add<string?>("--config", "Also the plugins of this suite.", "suite.yaml"));

    protected override int Run(Session session)
    {
        string[] folders = [.. MethodOptions.Folders(Get(_plugins)), .. Get(_config) is { } config ? SuiteReader.Read(config).Plugins : []];
        SurveyedPlugin[] surveyed = PluginSurvey.Of(folders, null, session.Cancellation);
        PluginCatalog catalog = PluginCatalog.Beside(surveyed.Usable());
        if (Get(_method) is { } name)
        {
            MethodDescription method = catalog.Find(name).Description;
            session.Output.WriteLine($"{method.Name}: {method.Summary} It needs {Text.Count(method.MinimumCycles, "cycle")} with observations.");
            session.Output.Table([["--set", "default", "takes", ""], .. method.Options.Select(option => new[] { option.Name, option.Default, option.Expects, option.Help })]);
            return Program.Done;
        }

        session.Output.Table([["method", "plugin", "needs", "trains on", ""], .. catalog.Entries.SelectMany(entry => entry.Methods.Select(each => each.Description).Select(method => new[]
        {
            method.Name, entry.Name, method.Kind is MethodKind.Ensemble or MethodKind.MemberByMember ? "ensemble" : "any run",
            method.Domains == Domains.All ? "both" : $"{method.Domains}".ToLowerInvariant(), method.Summary,
        }))]);
        foreach (SurveyedPlugin entry in PluginSurvey.Bundled.Concat(surveyed).Where(entry => entry.Problem is not null))
        {
            session.Reporter.Warn($"{entry.Path}: {entry.Problem}");
        }

        return Program.Done;
    }
}
