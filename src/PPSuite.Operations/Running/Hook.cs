using System.Text.RegularExpressions;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Jobs;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Running;

/// <summary>
/// The user's command for a run's outcome. Values are whole arguments or environment variables, and no shell sees them.
/// </summary>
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
        IEnumerable<string> Expand(string word) =>
            word == "{products}"
                ? run.Products.Select(product => product.Path)
                : [Placeholder().Replace(word, match => values.GetValueOrDefault(match.Groups[1].Value, match.Value))];

        return new(JobKind.Command)
        {
            SuitePath = suite.Path,
            Words = [command[0], .. command.Skip(1).SelectMany(Expand)],
            Environment = values.ToDictionary(pair => $"PPSUITE_{pair.Key.ToUpperInvariant()}", pair => pair.Value),
        };
    }

    [GeneratedRegex(@"\{(\w+)\}")]
    private static partial Regex Placeholder();
}
