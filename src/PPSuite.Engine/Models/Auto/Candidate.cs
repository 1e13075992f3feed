using System.Runtime.CompilerServices;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Models.Auto;

/// <summary>
/// A method with its defaults. With <c>UsesContext</c> it also reads the predictors of <see cref="ForecastContext"/>.
/// </summary>
internal sealed record Candidate(IMethod Method, bool UsesContext)
{
    public const string Suffix = "+context";
    public const string Baseline = "emos";

    /// <summary>For a trial, where a method takes them.</summary>
    private static readonly Dictionary<string, string> BriefSettings = new()
    {
        ["networks"] = "2",
        ["trees"] = "60",
        ["epochs"] = "16",
    };

    private static readonly ConditionalWeakTable<ITrainingData, Tuple<ForecastContext, ITrainingData>> Contexts = [];

    public string Name => Method.Description.Name + (UsesContext ? Suffix : "");

    private bool DrawsMembers => Method.Description.Kind == MethodKind.Scenarios;

    public static string MethodOf(string name) => name.Replace(Suffix, "");

    public static Dictionary<string, string> BriefSettingsOf(IMethod method) =>
        BriefSettings
            .Where(setting =>
                method.Description.Options.Any(option => option.Name == setting.Key && option.Accepts(setting.Value))
            )
            .ToDictionary();

    public static Candidate Named(PluginCatalog catalog, string name)
    {
        string method = MethodOf(name);
        if (method == AutoMethod.Name)
        {
            throw new InputException("auto cannot be its own candidate. Name other methods.");
        }

        return new(catalog.Find(method), UsesContext: method != name);
    }

    public void ReportFailure(Exception error, IReporter reporter) =>
        reporter.Warn($"auto leaves out {Name}: {Errors.FirstLine(error)}");

    public BlendPart Train(TrainingContext outer, ITrainingData data, bool isBrief = false)
    {
        ForecastContext? derived = null;
        if (UsesContext)
        {
            (derived, data) = Contexts.GetValue(data, plain => ForecastContext.Fit(outer.Setup, plain).ToTuple());
        }

        Dictionary<string, string> options = isBrief ? BriefSettingsOf(Method) : [];
        if (Name == Baseline)
        {
            options["predictors"] = "none";
        }

        ModelSetup setup = SetupFor(outer.Setup, derived, options);
        IModel model = Method.Train(outer.ForPart() with { Setup = setup, Data = data });
        return new(Name, model, derived, setup.Options) { DrawsMembers = DrawsMembers };
    }

    public BlendPart Load(ModelSetup outer, Weights stored)
    {
        string prefix = BlendPart.PrefixOf(Name);
        bool IsOwn(string name) => name.StartsWith(prefix, StringComparison.Ordinal);

        var own = new Weights();
        foreach (string name in stored.Names.Where(IsOwn))
        {
            own.Add(name[prefix.Length..], stored[name], [.. stored.ShapeOf(name)]);
        }

        Dictionary<string, string> options = outer
            .Options.Settled.Where(option => IsOwn(option.Key))
            .ToDictionary(option => option.Key[prefix.Length..], option => option.Value);
        ForecastContext? derived = UsesContext ? ForecastContext.Load(outer, own) : null;
        ModelSetup setup = SetupFor(outer, derived, options);
        return new(Name, Method.Load(setup, own), derived, setup.Options) { DrawsMembers = DrawsMembers };
    }

    private static ModelSetup SetupFor(
        ModelSetup outer,
        ForecastContext? derived,
        Dictionary<string, string> options
    ) =>
        outer with
        {
            Options = new(options),
            Predictors = [.. outer.Predictors, .. derived?.Quantities ?? []],
            Reporter = new WarningsOnly(outer.Reporter),
        };
}
