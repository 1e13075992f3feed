using System.Text.RegularExpressions;
using Pidgin;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Formulas;

/// <summary>A formula that has been read, with the text that its mistakes are shown in.</summary>
/// <param name="Subject">How a message names it, as in "The event 'frost=t2m&lt;0'".</param>
/// <param name="Source">All that was written. It may hold other formulas too.</param>
/// <param name="Body">The formula itself.</param>
internal sealed partial record FormulaText(string Subject, string Source, Syntax Body)
{
    public const int MostCharacters = 20_000;
    public const int MostBrackets = 32;
    public const int MostOperations = 1000;

    private const int ShownAroundCaret = 50;

    /// <summary>The name of the variable that it makes.</summary>
    public string Name { get; init; } = "";

    /// <summary>What the paths in it are relative to.</summary>
    public string Folder { get; init; } = "";

    /// <summary>The curves that it reads.</summary>
    public IEnumerable<string> Files => CurvesIn(Body).Select(path => Path.GetFullPath(path, Folder));

    /// <summary>What --derive says: some NAME=FORMULA, or names of formulas, with commas between them.</summary>
    public static FormulaText[] ParseDerived(string text, string folder)
    {
        string subject = $"The formula {Text.Quote(text)}";
        return
        [
            .. Parse(
                    FormulaParser.Definition(needsBody: false).SeparatedAtLeastOnce(FormulaParser.Sign(",")),
                    subject,
                    text
                )
                .Select(each => Checked(new(subject, text, each.Body ?? each.Name) { Folder = folder }, each.Name)),
        ];
    }

    /// <summary>What --event says: NAME=FORMULA.</summary>
    public static FormulaText ParseEvent(string text, string folder)
    {
        string subject = $"The event {Text.Quote(text)}";
        (NameSyntax name, Syntax? body) = Parse(FormulaParser.Definition(needsBody: true), subject, text);
        return Checked(new(subject, text, body!) { Folder = folder }, name);
    }

    /// <summary>A formula with no name before it.</summary>
    public static FormulaText ParseBody(string subject, string text, string folder) =>
        Checked(new(subject, text, Parse(FormulaParser.Expression, subject, text)) { Folder = folder }, name: null);

    public static string RequireName(string name) =>
        PlainName().IsMatch(name)
            ? name
            : throw new InputException(
                $"{Text.Quote(name)} is no name for a variable. Start with a letter, and use only letters, "
                    + "digits and '_'."
            );

    public string TextOf(Syntax part) => Source[part.Start..part.End];

    public InputException Mistake(Syntax part, string problem) => Mistake(Subject, Source, part.Caret, problem);

    /// <summary>Runs the code that gives a part its meaning, and shows any mistake under that part.</summary>
    public T At<T>(Syntax part, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InputException error)
        {
            throw Mistake(part, error.Message);
        }
    }

    public override string ToString() => Body is NameSyntax only && only.Name == Name ? Name : $"{Name}={TextOf(Body)}";

    private static FormulaText Checked(FormulaText formula, NameSyntax? name)
    {
        if (formula.Body.Depth > MostOperations)
        {
            throw formula.Mistake(
                formula.Body,
                $"a formula may chain {MostOperations:N0} operations. Derive a part of it first."
            );
        }

        return name is null ? formula : formula with { Name = formula.At(name, () => RequireName(name.Name)) };
    }

    private static IEnumerable<string> CurvesIn(Syntax part) =>
        part switch
        {
            CallSyntax { Function: "power", Arguments: [var input, TextSyntax path] } =>
            [
                path.Text,
                .. CurvesIn(input),
            ],
            CallSyntax call => [.. call.Arguments.SelectMany(CurvesIn)],
            _ => [],
        };

    private static T Parse<T>(Parser<char, T> parser, string subject, string text)
    {
        RequireWithinLimits(subject, text);
        Result<char, T> result = Parser.SkipWhitespaces.Then(parser).Before(Parser<char>.End).Parse(text);
        return result.Success
            ? result.Value
            : throw Mistake(subject, text, result.Error!.ErrorOffset, ProblemOf(result.Error, text));
    }

    /// <summary>The parser calls itself for each bracket, so their depth is checked first.</summary>
    private static void RequireWithinLimits(string subject, string text)
    {
        if (text.Length > MostCharacters)
        {
            throw new InputException(
                $"{subject} has {text.Length:N0} characters, and may have {MostCharacters:N0}. Shorten it."
            );
        }

        int depth = 0;
        bool isQuoted = false;
        foreach ((int at, char letter) in text.Index())
        {
            isQuoted ^= letter == '"';
            depth += letter switch
            {
                '(' => 1,
                ')' when !isQuoted => -1,
                _ => 0,
            };
            if (depth > MostBrackets)
            {
                throw Mistake(subject, text, at, $"brackets may lie {MostBrackets} deep. Derive a part of it first.");
            }
        }
    }

    private static string ProblemOf(ParseError<char> error, string text)
    {
        string[] labels = [.. error.Expected.Select(expected => expected.Label).OfType<string>()];
        string[] telling = [FormulaParser.ValueLabel, "a name", "a path", "'\"'", "')'", "'='"];
        string expected = telling.FirstOrDefault(labels.Contains) switch
        {
            "')'" => "an operator or ')'",
            { } label => label,
            null => "an operator",
        };
        string hint = text.ElementAtOrDefault(error.ErrorOffset) switch
        {
            >= '0' and <= '9' when text.ElementAtOrDefault(error.ErrorOffset - 1) == ',' =>
                "Decimals follow a point, as in 0.5.",
            '=' => "Compare with <, <=, >, >=, == or !=.",
            '&' or '|' or '!' => "Join conditions with the words and, or and not.",
            '^' => "Put brackets round one of the powers.",
            ',' => "Decimals follow a point, as in 0.5.",
            _ => "Write it as in 'frost=t2m < 0 degC and si10 < 2 m/s', or 'tx=max(t2m, 24h)'.",
        };
        return $"{expected} is expected. {hint}";
    }

    private static InputException Mistake(string subject, string source, int at, string problem)
    {
        int first = Math.Max(at - ShownAroundCaret, 0);
        int end = Math.Min(at + ShownAroundCaret, source.Length);
        string shown = string.Concat(source[first..end].Select(letter => char.IsWhiteSpace(letter) ? ' ' : letter));
        return new(
            $"{subject}, at character {at + 1}: {problem}\n"
                + $"    {Text.Printable(shown)}\n    {new string(' ', at - first)}^"
        );
    }

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9_]{0,63}\z")]
    private static partial Regex PlainName();
}
