namespace PPSuite.Cli;

internal sealed class PluginsListVerb : Verb
{
    private readonly Argument<string?> _method;
    private readonly Option<string[]> _plugins;

    public PluginsListVerb()
        : base("list", "List the methods, or the options of one.", "plugins list drn") =>
        (_method, _plugins) = (AddArgument<string?>("METHOD", "The method whose options to show.", ArgumentArity.ZeroOrOne), MethodOptions.AddPlugins(this));

    protected override int Run(Session session)
    {
        PluginCatalog catalog = MethodOptions.Catalog(Get(_plugins));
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
        foreach (PluginEntry entry in catalog.Entries.Where(entry => entry.Problem is not null))
        {
            session.Reporter.Warn($"{entry.Path}: {entry.Problem}");
        }

        return Program.Done;
    }
}
