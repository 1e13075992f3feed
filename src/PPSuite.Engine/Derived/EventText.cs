using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Producers;

namespace PPSuite.Engine.Derived;

/// <summary>One comparison. <c>Position</c> is that of its variable in the text, from 1.</summary>
internal sealed record Condition(string Variable, string Operator, double Limit, int Position);

/// <summary>
/// What --event says: a name, and comparisons joined by "and" and "or". It happens if all the conditions of any
/// alternative hold.
/// </summary>
internal sealed partial record EventText(string Text, string Name, Condition[][] Alternatives)
{
    private const int MostCharacters = 2000;

    public IEnumerable<string> Inputs => Alternatives.SelectMany(all => all).Select(condition => condition.Variable);

    public static EventText Parse(string text)
    {
        if (text.Length > MostCharacters)
        {
            throw new InputException(
                $"An event may have {MostCharacters} characters, and this has {text.Length}. Shorten it."
            );
        }

        int at = 0;
        string Take(Regex token, string what)
        {
            at += text.AsSpan(at).Length - text.AsSpan(at).TrimStart().Length;
            Match match = token.Match(text, at);
            if (!match.Success)
            {
                throw Mistake(text, at + 1, $"{what} is expected. Write it as 'frost=t2m<0 and si10<2'.");
            }

            at += match.Length;
            return match.Value;
        }

        string name = Take(Word(), "a name");
        Take(Equal(), "'=' after the event's name");
        List<List<Condition>> alternatives =
        [
            [],
        ];
        while (true)
        {
            string variable = Take(Word(), "a variable");
            int position = at - variable.Length + 1;
            string comparison = Take(Comparison(), "one of <, <=, > and >=");
            double limit = double.Parse(Take(Number(), "a number").Replace('−', '-'), CultureInfo.InvariantCulture);
            alternatives[^1].Add(new(variable, comparison, limit, position));
            if (text.AsSpan(at).IsWhiteSpace())
            {
                return new(text, name, [.. alternatives.Select(conditions => conditions.ToArray())]);
            }

            if (Take(Joint(), "'and' or 'or'").Equals("or", StringComparison.OrdinalIgnoreCase))
            {
                alternatives.Add([]);
            }
        }
    }

    public static InputException Mistake(string text, int position, string problem) =>
        new($"The event {Formats.Files.Text.Quote(text)}, at character {position}: {problem}");

    public override string ToString() => Text;

    [GeneratedRegex(@"\G[A-Za-z][A-Za-z0-9_]{0,63}")]
    private static partial Regex Word();

    [GeneratedRegex(@"\G=")]
    private static partial Regex Equal();

    [GeneratedRegex(@"\G[<>]=?")]
    private static partial Regex Comparison();

    [GeneratedRegex(@"\G[+\-−]?(?:[0-9]{1,12}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9])?")]
    private static partial Regex Number();

    [GeneratedRegex(@"\G(?:and|or)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Joint();
}
