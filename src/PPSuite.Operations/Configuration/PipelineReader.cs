using System.Text.RegularExpressions;
using PPSuite.Engine.Joint;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;
using static PPSuite.Operations.Configuration.Scalars;

namespace PPSuite.Operations.Configuration;

/// <summary>Reads one pipeline of suite.yaml.</summary>
internal sealed partial class PipelineReader(string folder, VariableTable variables, Func<FeedTable> feeds)
{
    private readonly InputReader _inputs = new(folder, variables, feeds);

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

        string[] modelled = JointVariables.Modelled(asked, variables);
        var pipeline = new Pipeline
        {
            Name = name,
            Variable = modelled.FirstOrDefault(""),
            Variables = asked,
            Modelled = modelled,
            Predictors = PredictorsOf(section, modelled),
            Cycles = [.. section.List("cycles", TimeOfDay).Distinct()],
            Forecasts = section.Child("forecasts", own => _inputs.ReadForecasts(own, name))
                ?? new([], null, null, default),
            Observations = section.Child("observations", own => _inputs.ReadObservations(own, name)),
            Stations = section.Value<string?>("stations", path => Path.GetFullPath(path, folder), null),
            Method = section.Optional("method") ?? AutoMethod.Name,
            Options = section.Pairs("options"),
            Fallback = section.Has("fallback") ? section.List("fallback", Any) : ["emos", "raw"],
            Schedule = section.Value("schedule", Timetable.Parse, Timetable.Parse("*/5 * * * *")),
            Deadline = section.Optional("deadline", Durations.Parse),
            CatchUp = section.Value("catch_up", Length, TimeSpan.FromDays(3)),
            TimeLimit = section.Value("time_limit", Limit, TimeSpan.FromMinutes(30)),
            Retry = section.Value("retry", Limit, TimeSpan.FromMinutes(1)),
            Training = section.ChildOrDefaults("training", ReadTraining),
            Retention = section.ChildOrDefaults("retention", ReadRetention),
            Products = section.Children("products", new ProductReader(folder).Read),
            OnSuccess = ReadCommand(section, "on_success"),
            OnFailure = ReadCommand(section, "on_failure"),
        };
        pipeline = WithSources(pipeline, section);
        PipelineRules.Check(pipeline, section);
        return pipeline;
    }

    private static TrainingPlan ReadTraining(Section section) =>
        new(
            section.Value("schedule", Timetable.Parse, Timetable.Parse("0 3 * * SUN")),
            section.Value("window", Length, TimeSpan.FromDays(730)),
            section.Value("holdout", Length, TimeSpan.FromDays(14)),
            section.Value("time_limit", Limit, TimeSpan.FromHours(6)),
            section.Value("seed", Count(0, int.MaxValue), 0),
            section.Optional("changed", Time(isEnd: false))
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

    private string[] PredictorsOf(Section section, IEnumerable<string> modelled) =>
        [.. modelled.Skip(1).Union(section.List("predictors", VariableName))];

    private Pipeline WithSources(Pipeline pipeline, Section section)
    {
        SourceInput[] sources = section.Named("sources", (name, own) => ReadSource(name, own, pipeline));
        if (sources.Length == 0)
        {
            section.Require("forecasts");
            return pipeline;
        }

        if (section.Has("forecasts") || sources.Length > NamedSource.Most)
        {
            section.NoteOn(
                "sources",
                $"up to {NamedSource.Most} sources stand in place of forecasts. Make that the first source."
            );
        }

        Pipeline blend = pipeline with { Sources = sources, Deadline = sources.Max(source => source.Deadline) };
        foreach (SourceInput source in sources)
        {
            if (pipeline.Cycles.Any(hour => !blend.CyclesServing(source, DateTime.UnixEpoch + hour).Any()))
            {
                section.NoteOn(
                    "sources",
                    $"{source.Name} would have no cycle within its max_age. Raise that, "
                        + "or check its cycles and its delay."
                );
            }
        }

        Pipeline first = blend.Alone(sources[0]);
        return blend with
        {
            Forecasts = first.Forecasts,
            SourceName = first.SourceName,
            ForeignPaths = first.ForeignPaths,
        };
    }

    private SourceInput ReadSource(string name, Section section, Pipeline pipeline)
    {
        if (!PlainName().IsMatch(name))
        {
            section.Note($"the source's name {Text.Quote(name)} may have only letters, digits, '-', '_' and '.'.");
        }

        return new(
            name,
            _inputs.ReadForecasts(section, $"{pipeline.Name}.{name}"),
            section.Has("cycles") ? [.. section.List("cycles", TimeOfDay).Distinct()] : pipeline.Cycles
        )
        {
            Deadline = section.Value("deadline", Durations.Parse, pipeline.Deadline ?? Pipeline.UsualPatience),
            Delay = section.Value("delay", Durations.Parse, TimeSpan.Zero),
            MaxAge = section.Value("max_age", Durations.Parse, NamedSource.UsualMaxAge),
            Lag = section.Value("lag", Count(1, Lagging.MostCycles), 1),
            Predictors = section.Has("predictors") ? PredictorsOf(section, pipeline.Modelled) : null,
        };
    }
}
