using PPSuite.Cli.Terminal;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.Running;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Verbs;

internal sealed class PluginsCheckVerb : Verb
{
    private readonly Argument<string> _file;
    private readonly Option<string?> _limit;

    public PluginsCheckVerb()
        : base(
            "check",
            "Hold a plugin's methods and variables to the contract, on simulated data. This runs its code.",
            "plugins check out/my-method.dll"
        )
    {
        _file = AddArgument<string>("DLL", "The plugin.", ArgumentArity.ExactlyOne);
        _limit = Add<string?>("--time-limit", "For each method. Default: 5min.", "TIME");
    }

    protected override int Run(Session session)
    {
        string given = Get(_file)!;
        if (!File.Exists(given))
        {
            throw new InputException($"{given}: no such file. Build the plugin, and name its DLL.");
        }

        TimeSpan limit = Durations.Parse(Get(_limit) ?? "5min");
        if (limit.TotalDays > Scalars.LongestLimitDays)
        {
            throw new InputException($"--time-limit may be {Scalars.LongestLimitDays} days at most.");
        }

        string path = Path.GetFullPath(given);
        List<string> faults = FindFaults(path, limit, session);
        session.Output.Line(faults.Count == 0 ? $"{Path.GetFileName(path)} conforms." : string.Join('\n', faults));
        return faults.Count == 0 ? ExitCode.Done : ExitCode.Failed;
    }

    private static List<string> FindFaults(string path, TimeSpan limit, Session session)
    {
        // A bundled plugin does not clash with itself.
        SurveyedPlugin[] others =
        [
            .. PluginSurvey.Bundled.Where(other => Path.GetFileName(other.Path) != Path.GetFileName(path)),
        ];
        SurveyedPlugin plugin = PluginSurvey.WithoutClashes(
            PluginSurvey.Try(path, session.Now, session.Cancellation),
            others
        );

        List<string> faults = [];
        if (plugin.Problem is { } problem)
        {
            faults.Add($"{path}: {problem}");
        }
        else if (!plugin.Names().Any())
        {
            faults.Add($"{path}: it is not a plugin. Add [assembly: PluginContract(PluginContractAttribute.Current)].");
        }

        foreach (string name in plugin.Names().Distinct())
        {
            var order = new JobOrder(JobKind.CheckPlugin) { Words = [path], Method = name };
            JobResult result = JobProcess.Run(order, limit, session.Cancellation, session.Output.Line).Result;
            if (result.State != JobState.Done)
            {
                faults.Add($"{name} does not conform{(result.Message == "" ? "." : $": {result.Message}")}");
            }
        }

        return faults;
    }
}
