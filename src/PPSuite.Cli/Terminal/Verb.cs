using System.CommandLine.Parsing;
using PPSuite.Formats.Files;

namespace PPSuite.Cli.Terminal;

/// <summary>
/// A command. Its options are fields, made with the methods here and read through <see cref="Get"/> while it runs.
/// </summary>
internal abstract class Verb(string name, string summary, string example)
{
    private ParseResult? _parsed;

    protected Command Command { get; } = new(name, $"{summary}\n\nExample:\n  ppsuite {example}");

    public Command Bind(Session session)
    {
        Command.SetAction(parsed =>
        {
            _parsed = parsed;
            RefuseMistypedOptions(parsed);
            return Run(session);
        });
        return Command;
    }

    public Option<T> Add<T>(string option, string help, string? value = null, bool isRequired = false)
    {
        var made = new Option<T>(option)
        {
            Description = help,
            HelpName = value,
            Required = isRequired,
            AllowMultipleArgumentsPerToken = value == "F...",
        };
        Command.Options.Add(made);
        return made;
    }

    public Option<string?> AddChoice(string option, string help, params string[] choices) =>
        Add<string?>(option, help, string.Join('|', choices)).AcceptOnlyFromAmong(choices);

    public T? Get<T>(Option<T> option) => _parsed!.GetValue(option);

    public bool Has(Option option) => _parsed!.GetResult(option) is { Implicit: false };

    protected Argument<T> AddArgument<T>(string argument, string help, ArgumentArity arity)
    {
        var made = new Argument<T>(argument) { Description = help, Arity = arity };
        Command.Arguments.Add(made);
        return made;
    }

    protected T? Get<T>(Argument<T> argument) => _parsed!.GetValue(argument);

    protected abstract int Run(Session session);

    /// <summary>A list of files would otherwise swallow a mistyped option, and report it as a missing file.</summary>
    private void RefuseMistypedOptions(ParseResult parsed)
    {
        foreach (Token token in parsed.Tokens)
        {
            if (token is { Type: TokenType.Argument, Value: ['-', '-', _, ..] })
            {
                string suggestion = Text.Suggest(token.Value, Command.Options.Select(option => option.Name));
                throw new InputException(
                    $"{Text.Quote(token.Value)} is not an option of {name}.{suggestion} See --help."
                );
            }
        }
    }
}
