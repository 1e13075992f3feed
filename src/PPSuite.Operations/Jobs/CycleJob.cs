using PPSuite.Engine.Models;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Files;
using PPSuite.Formats.Products;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.Inputs;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Jobs;

/// <summary>Archives one cycle, and stages its products with one model.</summary>
internal sealed class CycleJob(JobSite site, JobOrder order)
{
    private static readonly TimeSpan ObservedBeforeCycle = TimeSpan.FromDays(2);

    private readonly Pipeline _pipeline = site.Pipeline;
    private readonly DateTime _cycle = order.Cycle;

    /// <summary><paramref name="report"/> hears how far it has got, in case it should crash.</summary>
    public JobResult Run(Action<JobResult> report)
    {
        FileStamp[] files = _pipeline.Inputs(_cycle);
        report(new(JobState.Unfinished) { Inputs = files });
        CycleInput input = Prepare(files);
        TakeObservations(input.Shape);
        FileStamp[] read =
            input.IsArchived && _pipeline.Sources.Count == 0 ? site.Forecasts.Find(_cycle)!.Inputs : files;
        var sound = new JobResult(JobState.Unfinished, input.Shortfall ?? "")
        {
            Inputs = read,
            Shape = input.Shape,
            Marks = input.Shortfall is null ? 0 : Marks.Degraded,
        };
        report(sound);

        bool awaitsTraining = order.Model is null && site.Plugins.Find(order.Method).Description.NeedsTraining();
        if (awaitsTraining && !order.MayStartRaw)
        {
            return sound with { State = JobState.TooEarly };
        }

        string method = awaitsTraining ? "raw" : order.Method;
        ModelFile model = ModelFor(method, input);
        string shortfall = $"{input.Shortfall} {LeadsLeftOut(model.Manifest, input.Shape)}".Trim();
        Marks marks =
            (awaitsTraining ? Marks.Uncalibrated : order.Marks)
            | (shortfall == "" ? 0 : Marks.Degraded)
            | (model.Manifest.Training.Covers(_cycle) ? Marks.InSample : 0);
        (string Name, string Text)[] notes = [.. NotesOf(marks, shortfall, method)];
        var stager = new ProductStager(site, order, model, input.Forecasts.Among(model.Manifest.Sources));
        (string[] doubts, string[] leftOut) = stager.Stage(marks, notes);
        if (leftOut.Length > 0)
        {
            marks |= Marks.Degraded;
            shortfall = $"{shortfall} {string.Join(' ', leftOut)}".Trim();
            notes = [.. NotesOf(marks, shortfall, method)];
        }

        if (doubts.Length > 0)
        {
            marks |= Marks.Extrapolated;
            notes = [.. notes, (Applier.ExtrapolatedName, string.Join(' ', doubts))];
        }

        if (!input.IsArchived && !_pipeline.Inputs(_cycle).SequenceEqual(files))
        {
            throw new InputNotReadyException("The input changed while it was read.");
        }

        return sound with
        {
            State = JobState.Done,
            Message = shortfall,
            Method = method,
            Marks = marks,
            Notes = [.. notes.Select(note => $"{note.Name}: {note.Text}")],
        };
    }

    /// <summary>Null where the model covers all the leads.</summary>
    private static string? LeadsLeftOut(Manifest model, CycleShape shape)
    {
        double[] beyond =
        [
            .. shape.LeadHours.Where(hours => hours < model.LeadHours[0] || hours > model.LeadHours[^1]),
        ];
        if (model.Training.Cases == 0 || beyond.Length == 0)
        {
            return null;
        }

        return $"The model was not trained on the leads of {Text.Some(beyond)} h, so they are left out.";
    }

    private static IEnumerable<(string Name, string Text)> NotesOf(Marks marks, string shortfall, string method)
    {
        if (marks.HasFlag(Marks.Degraded))
        {
            yield return ("degraded", shortfall);
        }

        if (marks.HasFlag(Marks.Fallback))
        {
            yield return ("fallback", $"{method} stands in for the pipeline's own method.");
        }

        if (marks.HasFlag(Marks.Uncalibrated))
        {
            yield return ("uncalibrated", "This is the raw forecast.");
        }

        if (marks.HasFlag(Marks.InSample))
        {
            yield return ("in_sample", Applier.InSampleNote);
        }
    }

    /// <summary>
    /// Where the raw files have been deleted, the archive serves, unless a product needs the grid that it lacks.
    /// </summary>
    private CycleInput Prepare(FileStamp[] files)
    {
        if (_pipeline.Sources.Count == 0)
        {
            return CycleInput.Take(site, _cycle, files, order.Expected, order.MayDegrade);
        }

        string[] all = [.. _pipeline.Sources.Select(source => source.Name)];
        return new SourceGatherer(site, order).Gather(
            order.Model is { } id ? site.Registry.ManifestOf(id)?.Sources ?? all[..1] : all
        );
    }

    private ModelFile ModelFor(string method, CycleInput input)
    {
        if (order.Model is { } id)
        {
            ModelFile model = site.Load(id, input.IsArchived);
            string grid = site.Forecasts.GridPath;
            return model.Stations is not null && File.Exists(grid) ? model.WithGrid(File.ReadAllBytes(grid)) : model;
        }

        bool isOwnMethod = method == _pipeline.Method;
        ForecastRequest forecasts = input.Forecasts with { Variable = _pipeline.VariableList };
        if (forecasts.Sources is [var first, ..])
        {
            // With nothing learned there are no weights, so the first source that is there serves alone.
            forecasts = forecasts with { Sources = [first with { Lag = null }], From = null };
        }

        return site.Untrained(method, isOwnMethod ? forecasts : forecasts with { Predictors = [] });
    }

    private void TakeObservations(CycleShape shape)
    {
        DateTime lastValid = _cycle.AddHours(shape.LeadHours[^1]);
        site.Observations.Update(
            _cycle - ObservedBeforeCycle,
            lastValid + ObservationArchive.Margin,
            site.Reporter,
            default
        );
    }
}
