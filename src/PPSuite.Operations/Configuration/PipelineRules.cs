using PPSuite.Engine.Training;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;
using PPSuite.Operations.Feeds;

namespace PPSuite.Operations.Configuration;

/// <summary>What a pipeline's keys must satisfy together, once each has been read.</summary>
internal static class PipelineRules
{
    public static void Check(Pipeline pipeline, Section section)
    {
        CheckFeeds(pipeline, section);
        CheckSources(pipeline, section);
        CheckTraining(pipeline, section);
        CheckSteps(pipeline, section);
        CheckTargets(pipeline, section);
        if (pipeline.Deadline >= pipeline.CatchUp)
        {
            section.NoteOn(
                "deadline",
                "the deadline lies beyond catch_up, so the daemon would give a cycle up before it. "
                    + "Make catch_up longer."
            );
        }

        if (pipeline.Retention.Archive < pipeline.Training.Window)
        {
            section.NoteOn(
                "retention",
                "the archive would be kept for less than the training window. Keep it longer, or shorten the window."
            );
        }

        bool hasTooHighMinimum = pipeline
            .Sources.Select(each => each.Input)
            .Any(input => input.MinimumMembers > input.Members || input.MinimumLeads > input.Leads?.Count);
        if (hasTooHighMinimum)
        {
            section.NoteOn(InputKey(pipeline), "a minimum is more than a complete cycle has. Lower it.");
        }

        if (section.Has("cycles") && pipeline.Cycles.Count == 0)
        {
            section.NoteOn("cycles", "there is no cycle. Give times of day, as in [\"00:00\", \"12:00\"].");
        }

        if (section.Has("products") && pipeline.Products.Count == 0)
        {
            section.NoteOn("products", "there is no product. Give at least one, with a path.");
        }

        if (
            pipeline.Stations is null
            && pipeline.Products.Any(each => each.Path.HasStation && each.Spec.Stations.Count == 0)
        )
        {
            section.NoteOn(
                "products",
                $"{PathTemplate.Station} needs a list. Give the pipeline or the product `stations`."
            );
        }

        bool hasGribOffGrid = pipeline.Products.Any(product =>
            !product.OnGrid && ProductFile.NeedsGrid(product.Path.Pattern)
        );
        if (pipeline.Stations is not null && hasGribOffGrid)
        {
            section.NoteOn(
                "products",
                "stations have no GRIB form, and no GeoTIFF. Add `grid: true`, or write .nc or .csv."
            );
        }
    }

    private static string InputKey(Pipeline pipeline) => pipeline.HasNamedSources ? "sources" : "forecasts";

    private static void CheckSteps(Pipeline pipeline, Section section)
    {
        if (pipeline is { Update: not null, Observations: null })
        {
            section.NoteOn("update", "an update needs reports. Give `observations`.");
        }

        bool IsLonger(string name) => pipeline.First.Input.Options.Variables.Parse(name)?.Window > pipeline.Every?.Step;
        if (pipeline.Modelled.Count > 0 && pipeline.Modelled.All(IsLonger))
        {
            section.NoteOn("every", "each variable covers more than that. Add one of a single step, as in [tp1, tp6].");
        }
    }

    private static void CheckTargets(Pipeline pipeline, Section section)
    {
        if (pipeline.Targets is not [var target, ..])
        {
            if (pipeline.Capacity is not null)
            {
                section.NoteOn("capacity", "it is for a target. Declare one under `bounds`, as in { power: 0.. }.");
            }

            return;
        }

        if (target.Predictors.Count == 0 || pipeline.Sources.Any(source => source.Fields.Count == 0))
        {
            section.NoteOn("bounds", $"{target.Name} is learned from other fields. Name them under `predictors`.");
        }

        if (pipeline.Observations is null)
        {
            section.NoteOn("bounds", $"{target.Name} is learned from its reports. Give `observations`.");
        }

        if (pipeline.RawVariables.Length == 0 && pipeline.Fallback.Append(pipeline.Method).Contains("raw"))
        {
            section.NoteOn(
                pipeline.IssuesRaw ? "method" : "fallback",
                $"{target.Name} has no raw forecast. Use climatology."
            );
        }
    }

    private static void CheckTraining(Pipeline pipeline, Section section)
    {
        if (
            pipeline.Training.Dependence != DependenceChoice.Copula
            && (pipeline.HasNamedSources || pipeline.Modelled.Count > 1)
        )
        {
            section.NoteOn(
                "training",
                "a generator serves one variable from one weather model. Leave out `dependence`."
            );
        }

        IEnumerable<string> changed = pipeline.Training.Changes.Select(change => change.Source).OfType<string>();
        foreach (string stranger in changed.Except(pipeline.SourceNames))
        {
            section.NoteOn(
                "training",
                $"`changed` names {Text.Quote(stranger)}, which is not among the sources."
                    + $"{Text.Suggest(stranger, pipeline.SourceNames)} Name one, or give the date alone."
            );
        }

        if (
            pipeline.Training is { Promote: PromotionPolicy.Shadow } plan
            && plan.ShadowFor > TrainingPlan.LongestShadow
        )
        {
            section.NoteOn("training", $"shadow_for may be {TrainingPlan.LongestShadow.Days} days at most.");
        }
    }

    private static void CheckSources(Pipeline pipeline, Section section)
    {
        foreach (SourceInput source in pipeline.Sources)
        {
            if (pipeline.Cycles.Any(hour => !pipeline.CyclesServing(source, DateTime.UnixEpoch + hour).Any()))
            {
                section.NoteOn(
                    "sources",
                    $"{source.Name} would have no cycle within its max_age. Raise that, or check its cycles and "
                        + "its delay."
                );
            }
        }

        foreach (string variable in pipeline.Modelled.Except(pipeline.Sources.SelectMany(source => source.Variables)))
        {
            section.NoteOn("sources", $"none has {variable} among its variables. Add it to one.");
        }
    }

    private static void RequireServed(Pipeline pipeline, ForecastInput input)
    {
        if (input.Feed is { Kept: { } kept } && input.FillBack > kept)
        {
            throw new InputException(
                $"{input.Feed.Name} keeps a cycle for {Text.Hours(kept)} h, so it has no past to fill back. Leave "
                    + "`fill_back` out."
            );
        }

        bool needsGrid = pipeline.Stations is null || pipeline.Products.Any(product => product.OnGrid);
        if (input.Feed is { Kind: FeedKind.Dwd } && needsGrid)
        {
            throw new InputException(
                $"{input.Feed.Name} has a grid of triangles, which a suite reads only at stations. Give `stations`, "
                    + "and no product on the grid."
            );
        }
    }

    private static void CheckFeeds(Pipeline pipeline, Section section)
    {
        if (pipeline is { Observations.Feed: not null, Stations: null })
        {
            section.NoteOn("observations", "reports are fetched for a list of stations. Give `stations`.");
        }

        foreach (SourceInput source in pipeline.Sources)
        {
            try
            {
                RequireOffered(source);
                RequireServed(pipeline, source.Input);
            }
            catch (InputException error)
            {
                section.NoteOn(InputKey(pipeline), error.Message);
            }
        }
    }

    /// <summary>A source's feed must have its cycles, its variables and its leads.</summary>
    private static void RequireOffered(SourceInput source)
    {
        if (source.Input is not { Feed: { HasReports: false } feed, Leads: { } leads })
        {
            return;
        }

        foreach (TimeSpan hour in source.Cycles)
        {
            if (!feed.CycleHours.Any(offered => offered == hour.TotalHours))
            {
                throw new InputException($"{feed.Name} has cycles only at {Text.Some(feed.CycleHours)} UTC.");
            }

            // Planning refuses what the feed lacks.
            FetchPlan.For(new(feed, [source.Variable, .. source.Predictors], leads, ""), DateTime.UnixEpoch + hour);
        }
    }
}
