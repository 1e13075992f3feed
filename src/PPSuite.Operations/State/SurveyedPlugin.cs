using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Models.Plugins;

namespace PPSuite.Operations.State;

internal sealed record SurveyedMethod(string Name, string Summary, MethodKind Kind, Domains Domains)
{
    public static SurveyedMethod[] AllOf(PluginEntry entry) =>
        [
            .. entry
                .Methods.Select(each => each.Description)
                .Select(method => new SurveyedMethod(method.Name, method.Summary, method.Kind, method.Domains)),
        ];
}

/// <summary><c>Stamp</c> changes with the file and with the dependencies in its own folder.</summary>
internal sealed record SurveyedPlugin(string Path, string Stamp, SurveyedMethod[] Methods, string? Problem)
{
    /// <summary>Set where its process did not finish, which a machine under strain can cause too.</summary>
    public DateTime? TryAgainAt { get; set; }

    /// <summary>The names of its derived variables.</summary>
    public string[] Variables { get; set; } = [];

    public IEnumerable<string> Names() => [.. Methods.Select(method => method.Name), .. Variables];

    public bool Offers(string method) => Methods.Any(each => each.Name == ContextMethod.PlainName(method));
}
