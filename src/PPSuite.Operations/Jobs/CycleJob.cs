namespace PPSuite.Operations;

/// <summary>Archives one cycle, and stages its products with one model.</summary>
internal sealed class CycleJob(JobSite site)
{
    private readonly Pipeline _pipeline = site.Pipeline;

    public JobResult Run(JobOrder order, Action<JobResult> report)
    {
        (ForecastRequest forecasts, JobResult result, bool isArchived) = Prepare(order, report);
        report(result);
        if (order.Model is null && site.Plugins.Find(order.Method).Description.MinimumCycles > 0)
        {
            if (!order.MayStartRaw)
            {
                return result with { State = JobState.TooEarly };
            }

            order = order with { Method = "raw", Marks = Marks.Uncalibrated };
        }

        ModelFile model = order.Model is { } id ? site.Load(id, isArchived) : site.Untrained(order.Method, forecasts with { Predictors = order.Method == _pipeline.Method ? forecasts.Predictors : [] });
        if (model.Manifest is { Training.Cases: > 0, LeadHours: var trained } && result.Shape!.LeadHours.Where(hours => hours < trained[0] || hours > trained[^1]).ToArray() is [_, ..] beyond)
        {
            result = result with { Marks = Marks.Degraded, Message = $"{result.Message} The model was not trained on the leads of {Text.Some(beyond)} h, so they are left out.".Trim() };
        }

        Marks marks = result.Marks | order.Marks | (model.Manifest.Training.Covers(order.Cycle) ? Marks.InSample : 0);
        (Marks Mark, string Name, string Text)[] all =
        [
            (Marks.Degraded, "degraded", result.Message),
            (Marks.Fallback, "fallback", $"{order.Method} stands in for the pipeline's own method."),
            (Marks.Uncalibrated, "uncalibrated", "This is the raw forecast."),
            (Marks.InSample, "in_sample", Applier.InSampleNote),
        ];
        (string Name, string Text)[] notes = [.. all.Where(each => marks.HasFlag(each.Mark)).Select(each => (each.Name, each.Text))];
        RecentRequest? recent = model.Manifest.Recent is null ? null : Recent(order, model);
        foreach (IGrouping<bool, Product> products in Publisher.Outputs(site.Forecasts, _pipeline, order.Cycle).GroupBy(product => product.OnGrid && (_pipeline.Stations is not null || model.Stations is not null)))
        {
            new Applier(site.Plugins, site.Reporter, default).Apply(new(model, forecasts, [.. products.Select(product => product.Request with { WrittenAs = Publisher.Staged(product.Request.Path) })])
            {
                OnGrid = products.Key,
                Device = site.Suite.Device,
                Recent = products.Key ? null : recent,
                Marks = marks,
                Attributes = [.. notes.Where(note => note.Name != "in_sample")],
            });
        }

        return isArchived || _pipeline.Inputs(order.Cycle).SequenceEqual(result.Inputs) ? result with { State = JobState.Done, Method = order.Method, Marks = marks, Notes = [.. notes.Select(note => $"{note.Name}: {note.Text}")] }
            : throw new InputNotReadyException("The input changed while it was read.");
    }

    /// <summary>Where the raw files have been deleted, the archive serves, unless a product needs the grid that it lacks.</summary>
    private (ForecastRequest Forecasts, JobResult Result, bool IsArchived) Prepare(JobOrder order, Action<JobResult> report)
    {
        (DateTime cycle, FileStamp[] files) = (order.Cycle, _pipeline.Inputs(order.Cycle));
        report(new(JobState.Unfinished) { Inputs = files });
        static JobResult Sound(FileStamp[] inputs, CycleShape shape, string? shortfall) => new(JobState.Unfinished, shortfall ?? "") { Inputs = inputs, Shape = shape, Marks = shortfall is null ? 0 : Marks.Degraded };
        if (site.Forecasts.Replacing(cycle, files) is { } archived)
        {
            TakeObservations(cycle, archived.Shape);
            return (site.Forecasts.Request([cycle], site.Reporter) with { Predictors = archived.Variables[1..] }, Sound(archived.Inputs, archived.Shape, archived.Shortfall), true);
        }

        using ReadyInput ready = ReadyInput.Open(_pipeline, cycle, files, order.Expected, order.MayDegrade, site.Reporter);
        Archive(cycle, files, ready);
        TakeObservations(cycle, ready.Shape);
        return (ready.Request, Sound(files, ready.Shape, ready.Shortfall), false);
    }

    /// <summary>Earlier cycles that have files are archived first, so that a product does not depend on the order in which cycles ran.</summary>
    private RecentRequest? Recent(JobOrder order, ModelFile model)
    {
        (DateTime from, TimeSpan cutOff) = (order.Cycle - ErrorHistory.Window, _pipeline.Observations?.CutOff ?? default);
        site.Observations.Update(from, order.Cycle + cutOff, site.Reporter, default);
        if (site.Observations.Request(from, order.Cycle + cutOff, site.Reporter) is not { } observations)
        {
            return null;
        }

        DateTime[] cycles = [.. _pipeline.Between(from, order.Cycle)];
        foreach ((DateTime cycle, FileStamp[] files) in cycles.Where(cycle => site.Forecasts.Find(cycle) is null).Select(cycle => (cycle, files: _pipeline.Inputs(cycle))).Where(each => each.files.Length > 0))
        {
            try
            {
                using ReadyInput ready = ReadyInput.Open(_pipeline, cycle, files, order.Expected, mayDegrade: false, site.Reporter);
                Archive(cycle, files, ready);
            }
            catch (Exception error) when (Errors.Unwrap(error) is InputNotReadyException or InputException)
            {
                site.Reporter.Info($"The errors of {Text.Time(cycle)} are not used. {Errors.Unwrap(error).Message}");
            }
        }

        ForecastRequest history = site.Forecasts.Request(cycles, site.Reporter);
        return model.Manifest.Predictors.All(predictor => _pipeline.Predictors.Contains(predictor.Quantity.Name)) ? new(observations, history, cutOff) : null;
    }

    private void Archive(DateTime cycle, FileStamp[] files, ReadyInput ready)
    {
        using Claim claim = site.Ledger.AwaitClaim(_pipeline.Name, $"archive {Text.Time(cycle)}", default);
        if (!site.Forecasts.Holds(cycle, files))
        {
            site.Forecasts.Add(cycle, files, ready, site.Reporter, default);
        }
    }

    private void TakeObservations(DateTime cycle, CycleShape shape) => site.Observations.Update(cycle.AddDays(-2), cycle.AddHours(shape.LeadHours[^1] + 3), site.Reporter, default);
}
