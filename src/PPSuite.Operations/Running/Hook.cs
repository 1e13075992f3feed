using System.Text.RegularExpressions;

namespace PPSuite.Operations;

/// <summary>The user's command for a run's outcome. Values are whole arguments or environment variables, and no shell sees them.</summary>
internal static partial class Hook
{
    public static JobOrder Order(Suite suite, IReadOnlyList<string> command, Run run)
    {
        var values = new Dictionary<string, string>
        {
            ["pipeline"] = run.Pipeline,
            ["cycle"] = Text.Time(run.Cycle),
            ["state"] = run.StateName,
            ["method"] = run.Method ?? "",
            ["message"] = Text.Printable(run.Message),
            ["products"] = string.Join('\n', run.Products.Select(product => product.Path)),
        };
        return new(JobKind.Command)
        {
            SuitePath = suite.Path,
            Words = [command[0], .. command.Skip(1).SelectMany(word => word == "{products}" ? run.Products.Select(product => product.Path)
                : [Placeholder().Replace(word, match => values.GetValueOrDefault(match.Groups[1].Value, match.Value))])],
            Environment = values.ToDictionary(pair => $"PPSUITE_{pair.Key.ToUpperInvariant()}", pair => pair.Value),
        };
    }

    [GeneratedRegex(@"\{(\w+)\}")]
    private static partial Regex Placeholder();
}
