using System.Text.RegularExpressions;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Transcripts;

/// <summary>Tables with no header, whose layout is in the table of producers.</summary>
internal static class HeaderlessRows
{
    private const string Separator = @"(?: *[,;\t|] *| +)";

    public static IEnumerable<object?[]>? Rows(TextFile file, string first)
    {
        foreach (Producer producer in ProducerTable.All.Where(producer => producer.Line is not null))
        {
            var layout = new Regex(
                producer.Line!.Replace("~", Separator),
                RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture
            );
            if (layout.IsMatch(Bare(first)))
            {
                return Transcribe(file, layout, producer.Name);
            }
        }

        return null;
    }

    private static string Bare(string line) => line.Replace("\"", "").Trim(' ', '\ufeff', '\u001a').ToUpperInvariant();

    private static IEnumerable<object?[]> Transcribe(TextFile file, Regex layout, string name)
    {
        yield return [.. layout.GetGroupNames().Skip(1)];
        foreach ((int index, string line) in file.Lines().Select(Bare).Index())
        {
            Match match = layout.Match(line);
            if (!match.Success && line.Any(char.IsLetterOrDigit))
            {
                throw Transcript.Misfit(file, index, name);
            }

            yield return [.. match.Groups.Values.Skip(1).Select(group => group.Value)];
        }
    }
}
