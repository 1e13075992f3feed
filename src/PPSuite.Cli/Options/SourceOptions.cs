using System.Globalization;
using PPSuite.Cli.Terminal;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;

namespace PPSuite.Cli.Options;

/// <summary>
/// The options that name several weather models. A model keeps its lags, so only training has that one.
/// </summary>
internal sealed class SourceOptions(Verb verb, bool isTraining)
{
    private readonly Option<string[]> _sources = AddSources(verb);
    private readonly Option<string[]> _delays = verb.Add<string[]>(
        "--delay",
        "How late a source comes. Default: 0h.",
        "NAME=TIME"
    );
    private readonly Option<string[]> _maxAges = verb.Add<string[]>(
        "--max-age",
        "How old a source's cycle may be. Default: 12h.",
        "[NAME=]TIME"
    );
    private readonly Option<string[]>? _lags = isTraining
        ? verb.Add<string[]>("--lag", "Join the last N cycles into one ensemble.", "[NAME=]N")
        : null;

    public ForecastRequest AddTo(ForecastRequest request)
    {
        IGrouping<string, string>[] files =
        [
            .. (verb.Get(_sources) ?? []).Select(Split).GroupBy(each => each.Name, each => each.Path),
        ];
        if (files.Length > 0 == request.Files.Count > 0)
        {
            throw new InputException(
                files.Length > 0
                    ? "--forecasts and --source both name the input. Pass one of them."
                    : "There is no input. Pass --forecasts, or a --source NAME=F for each weather model."
            );
        }

        if (files.Length > NamedSource.Most)
        {
            throw new InputException(
                $"There are {files.Length} sources, and a blend takes up to {NamedSource.Most}. Leave some out."
            );
        }

        string[] names = [.. files.Select(source => source.Key)];
        Func<string, string?> delayOf = ByName(_delays, names, mayBeBare: false);
        Func<string, string?> maxAgeOf = ByName(_maxAges, names, mayBeBare: true);
        Func<string, string?> lagOf = _lags is null ? _ => null : ByName(_lags, names, mayBeBare: true);
        if (files.Length == 0)
        {
            return request with { Lag = Lag(lagOf("")) is > 1 and var cycles ? new(cycles) : null };
        }

        NamedSource Read(IGrouping<string, string> source) =>
            new(source.Key, [.. source])
            {
                Delay = delayOf(source.Key) is { } delay ? Durations.Parse(delay) : null,
                MaxAge = maxAgeOf(source.Key) is { } age ? Durations.Parse(age) : null,
                Lag = Lag(lagOf(source.Key)),
                Options = request.Options.Units.TryGetValue(source.Key, out string? units)
                    ? request.Options with
                    {
                        Units = new Dictionary<string, string> { [""] = units },
                    }
                    : null,
            };
        return request with { Files = [.. files.SelectMany(source => source)], Sources = [.. files.Select(Read)] };
    }

    private static Option<string[]> AddSources(Verb verb)
    {
        Option<string[]> sources = verb.Add<string[]>(
            "--source",
            "One of several weather models to blend, in place of --forecasts. Repeat it.",
            "NAME=F"
        );
        verb.Reads(() => (verb.Get(sources) ?? []).Select(text => Split(text).Path));
        return sources;
    }

    private static (string Name, string Path) Split(string text)
    {
        if (text.Split('=', 2) is not [var name, { Length: > 0 } path])
        {
            throw new InputException($"--source: write {Text.Quote(text)} as NAME=FILES, as in ifs=archive/ifs.");
        }

        return NamedSource.ProblemWithName(name) is { } problem ? throw new InputException(problem) : (name, path);
    }

    private static int? Lag(string? text)
    {
        if (text is null)
        {
            return null;
        }

        if (!int.TryParse(text, CultureInfo.InvariantCulture, out int cycles) || cycles is < 1 or > Lagging.MostCycles)
        {
            throw new InputException(
                $"--lag {Text.Quote(text)} is not a number of cycles from 1 to {Lagging.MostCycles}."
            );
        }

        return cycles;
    }

    private Func<string, string?> ByName(Option<string[]> option, string[] names, bool mayBeBare)
    {
        Dictionary<string, string> values = Values.Pairs(option.Name, verb.Get(option), mayBeBare ? "" : null);
        if (values.Keys.FirstOrDefault(key => key != "" && !names.Contains(key)) is { } unknown)
        {
            throw new InputException(
                $"{option.Name} names {Text.Quote(unknown)}, which is no --source.{Text.Suggest(unknown, names)} "
                    + $"The sources are: {Text.Some(names, NamedSource.Most)}."
            );
        }

        return name => values.GetValueOrDefault(name) ?? values.GetValueOrDefault("");
    }
}
