using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Plots;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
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
        (string[] doubts, string[] leftOut) = StageProducts(
            model,
            input.Forecasts.Among(model.Manifest.Sources),
            marks,
            notes
        );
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

    private Applied StageProducts(
        ModelFile model,
        ForecastRequest forecasts,
        Marks marks,
        (string Name, string Text)[] notes
    )
    {
        RecentRequest? recent = RecentErrors.IsFitted(model) ? RecentFor(model) : null;
        bool isAtStations = _pipeline.Stations is not null || model.Stations is not null;
        Product[] outputs = Publisher.Outputs(site.Forecasts, _pipeline, _cycle);
        List<Applied> applied = [];
        foreach (
            IGrouping<(bool OnGrid, string? Onto), Product> products in outputs.GroupBy(product =>
                (product.OnGrid && isAtStations, product.Onto)
            )
        )
        {
            (bool onGrid, string? onto) = products.Key;
            Terrain? terrain = onto is null ? null : Terrain.Read(onto, forecasts.Options);
            ProductRequest[] staged =
            [
                .. products.Select(product =>
                    Pictures.IsPicture(product.Request.Path)
                        ? Pictures.Behind(product.Request)
                        : product.Request with
                        {
                            WrittenAs = Publisher.Staged(product.Request.Path, order.Owner),
                        }
                ),
            ];
            var request = new ApplyRequest(model, forecasts with { Terrain = terrain }, staged)
            {
                Variables =
                    _pipeline.Variables.Count > 1 || model.Manifest.Variables is not null ? _pipeline.Variables : null,
                OnGrid = onGrid,
                Device = site.Suite.Device,
                Recent = onGrid && model.Leaves().All(leaf => SpreadTable.Of(leaf) is null) ? null : recent,
                Marks = marks,
                // Applying says this one by itself.
                Attributes =
                [
                    .. notes.Where(note => note.Name != "in_sample"),
                    .. _pipeline.Attributions.Select(text => (Attribution.Name, text)),
                ],
            };
            applied.Add(new Applier(site.Plugins, site.Reporter, default).Apply(request));
            foreach (
                (Product product, ProductRequest numbers) in products
                    .Zip(staged)
                    .Where(each => Pictures.IsPicture(each.First.Request.Path))
            )
            {
                Draw(
                    product,
                    numbers.Path,
                    forecasts.FirstSource,
                    [.. notes.Select(note => note.Text), .. applied[^1].Doubts, .. applied[^1].Shortfalls]
                );
            }
        }

        return new(
            [.. applied.SelectMany(each => each.Doubts).Distinct()],
            [.. applied.SelectMany(each => each.Shortfalls).Distinct()]
        );
    }

    private void Draw(Product product, string numbers, ForecastRequest raw, string[] notes)
    {
        var request = new PlotRequest(new([numbers], "", new(WarningsOnly.Silent) { Variables = site.Suite.Variables }))
        {
            Raw = raw with { Predictors = [], Lag = null },
            Stations = product.Stations,
            Notes = [.. notes, .. _pipeline.Attributions],
        };
        AtomicFile.WriteText(
            Publisher.Staged(product.Request.Path, order.Owner),
            Pictures.Draw(request, product.Request.Path)
        );
    }

    /// <summary>Null where there are no observations, or the archive lacks a predictor of the model.</summary>
    private RecentRequest? RecentFor(ModelFile model)
    {
        DateTime from = _cycle - ErrorHistory.Window;
        DateTime to = _cycle + _pipeline.CutOff;
        site.Observations.Update(from, to, site.Reporter, default);
        if (site.Observations.AllFiles(from, to).Length == 0)
        {
            return null;
        }

        Dictionary<string, ForecastRequest> histories = [];
        foreach (JobSite source in _pipeline.Sources.Select(site.For).DefaultIfEmpty(site))
        {
            DateTime[] usable = SourceGatherer.TakeEarlier(
                source,
                from,
                _cycle,
                source == site ? order.Expected : null
            );
            if (usable.Length > 0)
            {
                histories[source.Pipeline.SourceName ?? ""] = source.Forecasts.Request(usable, site.Reporter);
            }
        }

        HashSet<string> archived =
        [
            _pipeline.Variable,
            .. _pipeline.EachSource.SelectMany(source => source.Predictors),
        ];
        bool hasPredictors = model.Manifest.Predictors.All(predictor => archived.Contains(predictor.Quantity.Name));
        if (histories.Count == 0 || !hasPredictors || ObservationWatch.Trusted(site, from, to) is not { } observations)
        {
            return null;
        }

        return new(observations, histories.GetValueOrDefault(_pipeline.SourceName ?? ""), _pipeline.CutOff)
        {
            HistoriesOfSources = histories,
            Memory = new(
                Path.Join(site.Suite.State, "cache", _pipeline.Name),
                Digests.Of([
                    Manifest.Version,
                    .. FileStamp.Of([.. order.Plugins, .. PluginFolders.LibrariesIn(PluginFolders.Bundled)]),
                ])
            ),
        };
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
