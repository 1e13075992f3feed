using PPSuite.Engine.Alignment;
using PPSuite.Engine.Blends;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Scenarios;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Training;

/// <summary>Trains a method on each source's own record, and then learns how to weigh them.</summary>
internal sealed class BlendTrainer(PluginCatalog plugins, IReporter reporter, CancellationToken cancellation)
{
    public ModelFile Train(TrainRequest request)
    {
        using ForecastSource first = ForecastSource.Open(
            request.Forecasts.For(request.Forecasts.Sources[0]) with
            {
                Predictors = [],
                Lag = null,
            }
        );
        // Observations at stations choose the points of a grid.
        using Observed? observed = request.Observations is null ? null : Observed.Open(request.Observations, first);
        ForecastRequest forecasts = request.Forecasts with { Target = first.Target };
        (NamedSource Source, ModelFile Model)[] parts = [.. TrainParts(request with { Forecasts = forecasts })];
        StoredSource[] sources = [.. parts.Select(part => Stored(part.Source))];
        ModelFile model = parts[0].Model.Emptied().Holding([.. parts.Select(part => part.Model)]) with
        {
            Grid = GridFile.Of(first),
        };
        var run = new RunRequest(model, forecasts with { Sources = [.. parts.Select(part => part.Source)] })
        {
            Device = request.Device,
        };
        using AlignedSources aligned = new BlendSources(run, plugins, WarningsOnly.Silent).Open(
            sources,
            mayBeEarly: observed is null
        );
        DateTime[] cycles = forecasts.ProductCycles
            ?? [.. aligned.First.Frame.Cycles.Where(cycle => !(cycle < forecasts.From))];
        TimeSpan[][] offered = aligned.AllLeads(cycles);
        RequireCommonTimes(sources, offered, aligned);
        TimeSpan[] leads = aligned.JoinedLeads(cycles);
        var fit = new BlendFit(sources.Length, leads);
        if (observed is not null)
        {
            fit.Add(
                aligned,
                observed,
                [.. cycles.Where(cycle => leads.Any(lead => observed.Has(cycle + lead)))],
                cancellation
            );
        }

        model = new BlendSummary(sources, fit.Solve(offered)).AddTo(Described(model, leads, sources));
        return model.Parts.Select(Copula.Of).FirstOrDefault(copula => copula is not null)?.AddTo(model) ?? model;
    }

    private static StoredSource Stored(NamedSource source) =>
        new(source.Name, source.Delay?.TotalHours ?? 0, (source.MaxAge ?? NamedSource.UsualMaxAge).TotalHours);

    private static ModelFile Described(ModelFile model, TimeSpan[] leads, StoredSource[] sources)
    {
        Manifest[] parts = [.. model.Parts.Select(part => part.Manifest)];
        return model with
        {
            Manifest = model.Manifest with
            {
                LeadHours = [.. leads.Select(lead => lead.TotalHours)],
                Sources = [.. sources.Select(source => source.Name)],
                Members = parts.Max(part => part.Members),
                Predictors = [.. parts.SelectMany(part => part.Predictors).Distinct()],
                Training = model.Manifest.Training with
                {
                    From = parts.Min(part => part.Training.From),
                    To = parts.Max(part => part.Training.To),
                },
            },
        };
    }

    private static void RequireCommonTimes(StoredSource[] sources, TimeSpan[][] offered, AlignedSources aligned)
    {
        int stranger = Array.FindIndex(offered, leads => leads.Length == 0);
        if (stranger < 0)
        {
            return;
        }

        string Cover(int source) =>
            $"{sources[source].Name} has cycles of {Text.Period(aligned.Runs[source]?.Frame.Cycles ?? [])}";
        StoredSource odd = sources[stranger];
        throw new InputException(
            $"The sources have no valid time in common: {Cover(0)}, and {Cover(stranger)}, with a delay of "
                + $"{odd.DelayHours} h and a maximum age of {odd.MaxAgeHours} h. Give the same period, "
                + "or change --delay or --max-age."
        );
    }

    /// <summary>A later source with too short a record waits for the next training.</summary>
    private List<(NamedSource Source, ModelFile Model)> TrainParts(TrainRequest request)
    {
        List<(NamedSource Source, ModelFile Model)> parts = [];
        foreach (NamedSource source in request.Forecasts.Sources)
        {
            var own = new SourceReporter(source.Name, reporter);
            try
            {
                parts.Add((source, new Trainer(plugins, own, cancellation).Train(RequestFor(source, request, own))));
            }
            catch (InputException error) when (parts.Count > 0 && error.InnerException is TooLittleDataException lack)
            {
                own.Warn($"It is left out until its record is longer. {lack.Message}");
            }
            catch (InputException error)
            {
                throw new InputException($"{source.Name}: {error.Message}", error.InnerException);
            }
        }

        return parts;
    }

    private static TrainRequest RequestFor(NamedSource source, TrainRequest request, SourceReporter reporter)
    {
        ForecastRequest plain = request.Forecasts.For(source);
        plain = plain with { Options = plain.Options with { Reporter = reporter } };
        if (plain.Predictors.Count > 0)
        {
            using ForecastSource files = ForecastSource.Open(plain with { Predictors = [], Lag = null });
            string[] offered = files.Offered(plain.Predictors);
            if (offered.Length < plain.Predictors.Count)
            {
                reporter.Warn(
                    $"Its files lack {Text.Some(plain.Predictors.Except(offered))}, so it is calibrated without."
                );
            }

            plain = plain with { Predictors = offered };
        }

        return request with
        {
            Forecasts = plain,
            CheckpointPath = null,
        };
    }
}
