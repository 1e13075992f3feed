using System.CommandLine.Parsing;
using PPSuite.Engine.Models;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Basics;
using PPSuite.Operations.State;

namespace PPSuite.Cli.Terminal;

/// <summary>
/// A command. Its options are fields, made with the methods here and read through <see cref="Get"/> while it runs.
/// </summary>
internal abstract class Verb(string name, string summary, string example)
{
    private readonly List<Func<IEnumerable<string>>> _inputs = [];
    private readonly HashSet<Option> _inputOptions = [];
    private readonly List<Func<string?>> _outputs = [];
    private ParseResult? _parsed;
    private Printout? _printout;

    protected Command Command { get; } = new(name, $"{summary}\n\nExample:\n  ppsuite {example}");

    /// <summary>True where this call is to write nothing.</summary>
    protected virtual bool IsDryRun => false;

    /// <summary>The files, folders and globs that this call reads.</summary>
    protected string[] InputPatterns => [.. _inputs.SelectMany(patterns => patterns()).Where(pattern => pattern != "")];

    public Command Bind(Session session)
    {
        Threads.Offer(Command);
        Command.SetAction(parsed =>
        {
            _parsed = parsed;
            RefuseMistypedOptions(parsed);
            CheckOutputs();
            int code = Run(session);
            _printout?.Finish(session);
            return code;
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

    /// <summary>An option that names files to read, which no output may then replace.</summary>
    public Option<T> AddInput<T>(string option, string help, string value, bool isRequired = false)
    {
        Option<T> made = Add<T>(option, help, value, isRequired);
        _inputOptions.Add(made);
        Reads(() =>
            Get(made) switch
            {
                string one => [one],
                string[] several => several,
                _ => [],
            }
        );
        return made;
    }

    /// <summary>An option that names a file to write. It is checked before the command runs.</summary>
    public Option<T> AddOutput<T>(string option, string help, string value, bool isRequired = false)
    {
        Option<T> made = Add<T>(option, help, value, isRequired);
        _outputs.Add(() => Get(made) as string);
        return made;
    }

    /// <summary>The option --out, of a verb whose product may also be printed as CSV.</summary>
    protected Printout AddOut(string help, string value)
    {
        _printout = new(
            this,
            Add<string>("--out", $"{help} With -, CSV goes to standard output.", value, isRequired: true)
        );
        _outputs.Add(() => _printout.Path);
        return _printout;
    }

    /// <summary>Names further files, folders or globs that the command reads.</summary>
    public void Reads(Func<IEnumerable<string>> patterns) => _inputs.Add(patterns);

    public Option<string?> AddChoice(string option, string help, params string[] choices) =>
        Add<string?>(option, help, string.Join('|', choices)).AcceptOnlyFromAmong(choices);

    public T? Get<T>(Option<T> option) => _parsed!.GetValue(option);

    public bool Has(Option option) => _parsed!.GetResult(option) is { Implicit: false };

    /// <summary>An option with its values, as they were typed. It is empty where the option was not given.</summary>
    protected string Typed(Option option) =>
        Has(option)
            ? string.Join('\n', _parsed!.GetResult(option)!.Tokens.Select(token => token.Value).Prepend(option.Name))
            : "";

    /// <summary>The command line again, without some options.</summary>
    public string[] WordsWithout(params string[] options)
    {
        List<string> words = [name];
        foreach (Option option in Command.Options.Where(each => Has(each) && !options.Contains(each.Name)))
        {
            string[] values = TypedValues(option);
            words.AddRange(
                values.Length == 0 ? [option.Name] : values.SelectMany(value => new[] { option.Name, value })
            );
        }

        return [.. words];
    }

    /// <summary>The values of the option of a name. There are none where the verb lacks it.</summary>
    public string[] TypedValues(string option) =>
        [.. Command.Options.Where(each => each.Name == option).SelectMany(TypedValues)];

    /// <summary>It changes with the software, with some options, and with the files that the command reads.</summary>
    protected string IdentityOf(
        IEnumerable<Option> options,
        IEnumerable<string> inputs,
        params IEnumerable<object?> more
    ) =>
        Digests.Of([
            Manifest.Version,
            .. options.Select(Typed),
            .. FileStamp.Of(inputs.SelectMany(pattern => InputPaths.Expand([pattern]))),
            .. more,
        ]);

    protected bool IsInput(Option option) => _inputOptions.Contains(option);

    /// <summary>The values of an option, as they were typed.</summary>
    protected string[] TypedValues(Option option) =>
        [.. _parsed!.GetResult(option)?.Tokens.Select(token => token.Value) ?? []];

    /// <summary>Reads the options as if these words had been typed after the verb.</summary>
    protected T AsIfTyped<T>(string[] words, Func<T> read)
    {
        ParseResult? typed = _parsed;
        try
        {
            _parsed = Command.Parse(words, new() { ResponseFileTokenReplacer = null });
            if (_parsed.Errors.Count > 0)
            {
                throw new InputException(string.Join(' ', _parsed.Errors.Select(error => error.Message)));
            }

            CheckOutputs();
            return read();
        }
        finally
        {
            _parsed = typed;
        }
    }

    protected Argument<T> AddArgument<T>(string argument, string help, ArgumentArity arity)
    {
        var made = new Argument<T>(argument) { Description = help, Arity = arity };
        Command.Arguments.Add(made);
        return made;
    }

    protected T? Get<T>(Argument<T> argument) => _parsed!.GetValue(argument);

    protected abstract int Run(Session session);

    private void CheckOutputs()
    {
        string[] outputs = [.. _outputs.Select(path => path()).OfType<string>()];
        if (outputs.Length == 0)
        {
            return;
        }

        Outputs.RequireOwnFiles(outputs, InputPatterns);
        if (!IsDryRun)
        {
            Array.ForEach(outputs, Outputs.RequireWritable);
        }
    }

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
