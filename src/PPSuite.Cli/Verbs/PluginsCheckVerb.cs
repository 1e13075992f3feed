namespace PPSuite.Cli;

internal sealed class PluginsCheckVerb : Verb
{
    private readonly Argument<string> _file;
    private readonly Option<string?> _limit;

    public PluginsCheckVerb()
        : base("check", "Hold a plugin's methods to the contract, on simulated data. This runs its code.", "plugins check out/my-method.dll") =>
        (_file, _limit) = (AddArgument<string>("DLL", "The plugin.", ArgumentArity.ExactlyOne), Add<string?>("--time-limit", "For each method. Default: 5min.", "TIME"));

    protected override int Run(Session session)
    {
        string path = File.Exists(Get(_file)) ? Path.GetFullPath(Get(_file)!) : throw new InputException($"{Get(_file)}: no such file. Build the plugin, and name its DLL.");
        TimeSpan limit = Durations.Parse(Get(_limit) ?? "5min") is { TotalDays: <= 20 } length ? length : throw new InputException("--time-limit may be 20 days at most.");
        SurveyedPlugin plugin = PluginSurvey.WithoutClashes(PluginSurvey.Try(path, session.Cancellation), [.. PluginSurvey.Bundled.Where(other => Path.GetFileName(other.Path) != Path.GetFileName(path))]);
        List<string> faults = plugin.Problem is { } problem ? [$"{path}: {problem}"]
            : plugin.Methods.Length == 0 ? [$"{path}: it is not a plugin. Add [assembly: PluginContract(PluginContractAttribute.Current)]."] : [];
        foreach (SurveyedMethod method in plugin.Methods)
        {
            JobResult result = JobProcess.Run(new(JobKind.CheckPlugin) { Words = [path], Method = method.Name }, limit, session.Cancellation, line => session.Output.WriteLine(Text.Printable(line))).Result;
            faults.AddRange(result.State == JobState.Done ? [] : [$"{method.Name} does not conform{(result.Message == "" ? "." : $": {result.Message}")}"]);
        }

        session.Output.WriteLine(faults.Count == 0 ? $"{Path.GetFileName(path)} conforms." : Text.Printable(string.Join('\n', faults)));
        return faults.Count == 0 ? Program.Done : Program.Failed;
    }
}
