using System.Text.RegularExpressions;
using PPSuite.Engine.Formulas;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Timing;
using PPSuite.Engine.Training;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;
using static PPSuite.Operations.Configuration.Scalars;

namespace PPSuite.Operations.Configuration;

/// <summary>Reads one pipeline of suite.yaml.</summary>
internal sealed partial class PipelineReader(
    string folder,
    VariableTable variables,
    IReadOnlyList<NamedFormula> formulas,
    Func<FeedTable> feeds
)
{
    /// <summary>They say when work is done, and what follows it. Any other key can change a product.</summary>
    private static readonly string[] KeysOfRunning =
    [
        "schedule",
        "update",
        "deadline",
        "catch_up",
        "time_limit",
        "retry",
        "training",
        "retention",
        "on_success",
        "on_failure",
    ];

    private readonly InputReader _inputs = new(folder, variables, feeds);

    /// <summary>What a source's files must have, for some variables and predictors.</summary>
    private delegate string[] FieldChoice(IEnumerable<string> variables, IEnumerable<string> predictors);

    public Pipeline Read(string name, Section section)
    {
        if (!PlainName().IsMatch(name))
        {
            section.Note(
                $"the name {Text.Quote(name)} goes into file names, so it may have only letters, digits, '-', "
                    + "'_' and '.'."
            );
        }

        section.Require("cycles", "products");
        section.Require("variable");
        string[] asked =
        [
            .. section
                .List("variable", text =>
                    text.Split(',', StringSplitOptions.TrimEntries).Select(VariableName).ToArray()
                )
                .SelectMany(names => names)
                .Distinct(),
        ];
        if (section.IsList("variable") && asked.Length == 0)
        {
            section.NoteOn("variable", "there is no variable. Give one, or a list as in [t2m, d2m].");
        }

        string[] modelled = VariableNames.Modelled(asked, variables);
        string[] named = section.List("predictors", VariableName);
        Predictand[] targets = ReadTargets(section, modelled, named);
        string[] FieldsOf(IEnumerable<string> own, IEnumerable<string> predictors) =>
            [.. own.Except(targets.Select(target => target.Name)).Union(predictors)];

        var usual = new SourceInput(
            Name: null,
            new([], null, null, default),
            [.. section.List("cycles", TimeOfDay).Distinct()]
        )
        {
            Variables = modelled,
            Fields = FieldsOf(modelled, named),
            Deadline = section.Optional("deadline", Durations.Parse),
        };
        SourceInput[] sources = ReadSources(name, section, usual, FieldsOf);
        string[] predictors = [.. named.Union(sources.SelectMany(source => source.Fields.Except(source.Variables)))];
        var pipeline = new Pipeline
        {
            Name = name,

            Variables = asked,
            Modelled = modelled,
            Predictors = [.. modelled.Skip(1).Union(predictors)],
            Targets = [.. targets.Select(target => target with { Predictors = predictors })],
            Capacity = section.Value<string?>("capacity", path => Path.GetFullPath(path, folder), null),
            Cycles = usual.Cycles,
            Sources = sources,
            Observations = section.Child("observations", own => _inputs.ReadObservations(own, name)),
            Stations = section.Value<string?>("stations", path => Path.GetFullPath(path, folder), null),
            Every = section.Value<FinerLeads?>("every", text => FinerLeads.Of(Durations.Parse(text)), null),
            Update = section.Optional("update", text => FinerLeads.Of(Durations.Parse(text)).Step),
            Method = section.Optional("method") ?? AutoMethod.Name,
            Options = section.Pairs("options"),
            Fallback = section.Has("fallback")
                ? section.List("fallback", Any)
                : ["emos", .. targets.Length < modelled.Length ? ["raw"] : Array.Empty<string>()],
            Schedule = section.Value("schedule", Timetable.Parse, Timetable.Parse("*/5 * * * *")),
            Deadline = sources.Max(source => source.Deadline),
            CatchUp = section.Value("catch_up", Length, TimeSpan.FromDays(3)),
            TimeLimit = section.Value("time_limit", Limit, TimeSpan.FromMinutes(30)),
            Retry = section.Value("retry", Limit, TimeSpan.FromMinutes(1)),
            Training = section.ChildOrDefaults("training", ReadTraining),
            Retention = section.ChildOrDefaults("retention", ReadRetention),
            Products = section.Children("products", new ProductReader(folder, formulas).Read),
            OnSuccess = ReadCommand(section, "on_success"),
            OnFailure = ReadCommand(section, "on_failure"),
            Specification = section.DigestWithout(KeysOfRunning),
        };

        PipelineRules.Check(pipeline, section);
        return pipeline;
    }

    private static Predictand[] ReadTargets(Section section, string[] modelled, string[] predictors)
    {
        List<Predictand> targets = [];
        foreach ((string name, string bounds) in section.Pairs("bounds"))
        {
            try
            {
                targets.Add(
                    modelled.Contains(name)
                        ? Predictand.WithBounds(name, bounds, predictors)
                        : throw new InputException(
                            $"{name} is not among the pipeline's variables. Add it to `variable`."
                        )
                );
            }
            catch (InputException error)
            {
                section.NoteOn("bounds", error.Message);
            }
        }

        return [.. targets];
    }

    private static TrainingPlan ReadTraining(Section section) =>
        new(
            section.Value("schedule", Timetable.Parse, Timetable.Parse("0 3 * * SUN")),
            section.Value("window", Length, TimeSpan.FromDays(730)),
            section.Value("holdout", Length, TimeSpan.FromDays(14)),
            section.Value("time_limit", Limit, TimeSpan.FromHours(6)),
            section.Value("seed", Count(0, int.MaxValue), 0)
        )
        {
            Changes = ReadChanges(section),
            Dependence = Enum.Parse<DependenceChoice>(
                section.Value("dependence", Choice("copula", "generative", "best"), "copula"),
                ignoreCase: true
            ),
            Promote = Enum.Parse<PromotionPolicy>(
                section.Value("promote", Choice("auto", "shadow", "never"), "auto"),
                ignoreCase: true
            ),
            ShadowFor = section.Value("shadow_for", Length, TimeSpan.FromDays(14)),
        };

    private static ModelChange[] ReadChanges(Section training) =>
        training.ValuesOrChildren<ModelChange>(
            "changed",
            date => new(Time(isEnd: false)(date)),
            change => new(change.Required("date", Time(isEnd: false), default), change.Optional("source"))
        );

    private static RetentionPlan ReadRetention(Section section) =>
        new(
            section.Optional("archive", Length),
            section.Value("models", Length, TimeSpan.FromDays(730)),
            section.Optional("products", Length)
        );

    private static string[] ReadCommand(Section section, string key)
    {
        string[] words = section.List(key, Any);
        if (words is [var only] && only.Contains(' ') && !section.IsList(key))
        {
            section.NoteOn(
                key,
                "no shell runs this. Write the program and its arguments as a list, as in [./notify, \"{cycle}\"]."
            );
        }

        return words;
    }

    [GeneratedRegex(@"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}\z")]
    private static partial Regex PlainName();

    /// <summary>The archive stores a variable under its name, so GRIB keys cannot select one here.</summary>
    private string VariableName(string text)
    {
        if (variables.Parse(text) is { } known)
        {
            return known.ToString();
        }

        if (!PlainName().IsMatch(text))
        {
            throw new InputException($"{Text.Quote(text)} is not a plain name. Give it one under the key 'variables'.");
        }

        return text;
    }

    /// <summary><paramref name="usual"/> has what the pipeline says for all its sources.</summary>
    private SourceInput[] ReadSources(string pipeline, Section section, SourceInput usual, FieldChoice fieldsOf)
    {
        ForecastInput? only = section.Child("forecasts", own => _inputs.ReadForecasts(own, pipeline));
        SourceInput[] sources = section.Named("sources", (name, own) =>
            ReadSource(pipeline, own, usual with { Name = name }, fieldsOf)
        );
        if (sources.Length == 0)
        {
            section.Require("forecasts");
            return [usual with { Input = only ?? usual.Input }];
        }

        if (section.Has("forecasts") || sources.Length > NamedSource.Most)
        {
            section.NoteOn(
                "sources",
                $"up to {NamedSource.Most} sources stand in place of forecasts. Make that the first source."
            );
        }

        return sources;
    }

    private SourceInput ReadSource(string pipeline, Section section, SourceInput usual, FieldChoice fieldsOf)
    {
        if (NamedSource.ProblemWithName(usual.Name!) is { } problem)
        {
            section.Note(problem);
        }

        string[] own = VariableNames.Modelled(section.List("variables", VariableName), variables);
        if (own.Except(usual.Variables).FirstOrDefault() is { } stranger)
        {
            section.NoteOn(
                "variables",
                $"{stranger} is not among the pipeline's. Add it to `variable`, or leave it out."
            );
        }

        string[] modelled = [.. own.Length > 0 ? usual.Variables.Intersect(own) : usual.Variables];
        IEnumerable<string> predictors = section.Has("predictors")
            ? section.List("predictors", VariableName)
            : usual.Fields.Except(usual.Variables);
        return usual with
        {
            Input = _inputs.ReadForecasts(section, $"{pipeline}.{usual.Name}"),
            Cycles = section.Has("cycles") ? [.. section.List("cycles", TimeOfDay).Distinct()] : usual.Cycles,
            Variables = modelled,
            Fields = fieldsOf(modelled, predictors),
            Deadline = section.Value("deadline", Durations.Parse, usual.Deadline ?? Pipeline.UsualPatience),
            Delay = section.Value("delay", Durations.Parse, TimeSpan.Zero),
            MaxAge = section.Value("max_age", Durations.Parse, NamedSource.UsualMaxAge),
            Lag = section.Value("lag", Count(1, Lagging.MostCycles), 1),
        };
    }
}
