using PPSuite.Engine.Models;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Operations.Configuration;

namespace PPSuite.Operations.State;

/// <summary>How a model differs from what its pipeline now asks for.</summary>
internal static class ModelFit
{
    /// <summary>Why it must leave service, as the rest of a sentence that starts with its name; or null.</summary>
    public static string? Misfit(Manifest model, Pipeline pipeline)
    {
        if (!IsOf(model.Variable, pipeline.Variable) && model.Variables?.Contains(pipeline.Variable) != true)
        {
            return $"is a model of {Text.Some(model.ForecastNames())}, and {pipeline.Name} is for "
                + $"{Text.Some(pipeline.Variables)}";
        }

        if (SourcesOf(model) is [_, ..] sources && !pipeline.SourceNames.Any(sources.Contains))
        {
            return $"is a blend of {Text.Some(sources)}, and {pipeline.Name} has no such source";
        }

        return pipeline.Stations is not null && model.Domain.Stations is null
            ? $"is a model of a grid, and {pipeline.Name} is for stations"
            : null;
    }

    /// <summary>
    /// The predictors and leads that it lacks, in words. <paramref name="leadHours"/> are those that the cycles now
    /// have.
    /// </summary>
    public static List<string> Lacks(
        StoredModel model,
        Manifest manifest,
        Pipeline pipeline,
        IEnumerable<double> leadHours
    )
    {
        List<string> lacks = [];
        if (manifest.Training.Cases == 0)
        {
            return lacks;
        }

        string[] unmodelled = [.. pipeline.Variables.Except([pipeline.Variable, .. manifest.ForecastNames()])];
        if (unmodelled.Length > 0)
        {
            lacks.Add($"the variable {Text.Some(unmodelled)}");
        }

        string[] known = SourcesOf(manifest);
        string[] added = [.. pipeline.SourceNames.Skip(known.Length == 0 ? 1 : 0).Except(known)];
        if (added.Length > 0)
        {
            lacks.Add($"the source {Text.Some(added)}");
        }

        if (known.Except(pipeline.SourceNames).Any())
        {
            lacks.Add("the pipeline's shorter list of sources");
        }

        string[] predictors =
        [
            .. pipeline
                .Sources.SelectMany(source => source.Predictors)
                .Except(pipeline.Modelled)
                .Where(name => !manifest.Predictors.Any(input => IsOf(input, name))),
        ];
        if (predictors.Length > 0)
        {
            lacks.Add($"the predictor {Text.Some(predictors)}");
        }

        // A lead that was offered and is not in the model has no observations, which training again would not change.
        bool IsLacking(double hours) =>
            model.OfferedLeadHours is { } offered
                ? !offered.Contains(hours)
                : hours < manifest.LeadHours[0] || hours > manifest.LeadHours[^1];
        double[] leads = [.. leadHours.Where(IsLacking)];
        if (leads.Length > 0)
        {
            lacks.Add($"the leads of {Text.Some(leads)} h");
        }

        return lacks;
    }

    /// <summary>Empty for a model of one weather model.</summary>
    public static string[] SourcesOf(Manifest model) => [.. model.Sources ?? []];

    /// <summary>The pipeline's options, as a model's record holds them.</summary>
    public static string OptionsOf(Pipeline pipeline) =>
        string.Join(
            ' ',
            pipeline.Options.Select(option => $"{option.Key}={option.Value}").Order(StringComparer.Ordinal)
        );

    private static bool IsOf(ModelInput input, string name) => input.Quantity.Name == name || input.Selector == name;
}
