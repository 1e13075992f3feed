using PPSuite.Cli.Terminal;

namespace PPSuite.Cli.Verbs;

internal sealed class CompletionVerb : Verb
{
    private readonly Argument<string> _shell;

    public CompletionVerb()
        : base(
            "completion",
            "Print a script by which a shell completes commands and options.",
            "completion bash > ~/.local/share/bash-completion/completions/ppsuite"
        ) =>
        _shell = AddArgument<string>("SHELL", "bash or zsh.", ArgumentArity.ExactlyOne)
            .AcceptOnlyFromAmong("bash", "zsh");

    protected override int Run(Session session)
    {
        Command root = Command.Parents.OfType<Command>().Single();
        if (Get(_shell) == "zsh")
        {
            session.Output.WriteLine("autoload -U +X bashcompinit && bashcompinit");
        }

        session.Output.WriteLine(
            $$"""
            _ppsuite() {
              local words= before="${COMP_WORDS[*]:1:$((COMP_CWORD - 1))} " typed=${COMP_WORDS[COMP_CWORD]}
              case $before in
            {{string.Concat(
                root.Subcommands.SelectMany(command => CasesOf(command, command.Name))
            )}}    " ") words="{{NamesIn(root)}}" ;;
              esac
              # Where nothing is offered, the shell offers files.
              case $words in --*) case $typed in -*) ;; *) words= ;; esac ;; esac
              COMPREPLY=($(compgen -W "$words" -- "$typed"))
            }

            complete -o default -F _ppsuite ppsuite
            """
        );
        return ExitCode.Done;
    }

    private static string NamesIn(Command command) =>
        string.Join(
            ' ',
            command.Subcommands.Count > 0
                ? command.Subcommands.Select(each => each.Name)
                : command.Options.Select(option => option.Name).Append("--help")
        );

    private static IEnumerable<string> CasesOf(Command command, string path)
    {
        IEnumerable<string> choices =
            from option in command.Options
            let values = option
                .GetCompletions(System.CommandLine.Completions.CompletionContext.Empty)
                .Select(item => item.Label)
                .ToArray()
            where values.Length > 0 && option.ValueType != typeof(bool)
            select $"    \"{path} \"*\"{option.Name} \") words=\"{string.Join(' ', values)}\" ;;\n";
        return
        [
            .. command.Subcommands.SelectMany(each => CasesOf(each, $"{path} {each.Name}")),
            .. choices,
            $"    \"{path} \"*) words=\"{NamesIn(command)}\" ;;\n",
        ];
    }
}
