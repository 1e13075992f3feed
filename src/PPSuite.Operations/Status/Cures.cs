using System.Text.RegularExpressions;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Status;

/// <summary>
/// Makes the commands in a text run as they are printed. Texts are stored and passed on with short commands, such as
/// `ppsuite repair`, because a suite may be moved.
/// </summary>
internal static partial class Cures
{
    private static readonly string[] ForWholeSuite = ["repair", "daemon", "backup", "acknowledge"];

    public static string Completed(string text, Suite suite, string pipeline) =>
        ShortCommand()
            .Replace(text, match =>
            {
                string command = $"{match.Groups["command"].Value} --config {Quoted(suite.Path)}";
                bool takesPipeline =
                    pipeline != Ledger.WholeSuite && !ForWholeSuite.Contains(match.Groups["verb"].Value);
                return takesPipeline ? $"`{command} --pipeline {Quoted(pipeline)}`" : $"`{command}`";
            });

    public static string[] In(string text) => [.. Command().Matches(text).Select(match => match.Groups[1].Value)];

    public static string Acknowledging(Alert alert, Suite suite) =>
        $"ppsuite acknowledge {Quoted(alert.Id)} --config {Quoted(suite.Path)}";

    /// <summary>One word for a shell.</summary>
    public static string Quoted(string word) => PlainWord().IsMatch(word) ? word : $"'{word.Replace("'", @"'\''")}'";

    /// <summary>Only the verbs of suites, and only with words that a shell leaves alone.</summary>
    [GeneratedRegex(
        @"`(?<command>ppsuite (?<verb>repair|daemon|backup|acknowledge|run|resend|release|status|models)"
            + @"( (?!--config)[\w:.-]+)*)`"
    )]
    private static partial Regex ShortCommand();

    [GeneratedRegex("`(ppsuite [^`]* --config [^`]*)`")]
    private static partial Regex Command();

    [GeneratedRegex(@"^[\w/:.,+=@-]+\z")]
    private static partial Regex PlainWord();
}
