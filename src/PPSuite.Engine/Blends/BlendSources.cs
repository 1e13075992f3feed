using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Blends;

/// <summary>Opens each source of a blend with its own model, on the product's points.</summary>
internal sealed class BlendSources(RunRequest request, PluginCatalog plugins, IReporter reporter)
{
    private readonly ForecastRequest _forecasts = request.Forecasts;

    public AlignedSources Open(StoredSource[] stored, bool mayBeEarly)
    {
        RequireKnownNames(stored);
        StoredSource[] sources = [.. stored.Select(WithGivenTiming)];
        var runs = new SingleRun?[sources.Length];
        var aligned = new AlignedSources(sources, runs, mayBeEarly);
        try
        {
            Geometry? target = request.OnGrid && _forecasts.Target is StationSet ? null : _forecasts.Target;
            foreach ((int index, StoredSource source) in sources.Index())
            {
                if (Given(source) is { } given)
                {
                    target ??= index > 0 ? StoredGrid() : null;
                    runs[index] = TryOpen(request.Model.Parts[index], source, given, target);
                    target ??= _forecasts.Terrain is null ? runs[index]?.Frame.Target : null;
                }
            }

            if (runs.All(run => run is null))
            {
                throw new InputException(
                    "No source has a cycle within the times asked for. Change --from and --to, or give other files."
                );
            }

            return aligned;
        }
        catch
        {
            aligned.Dispose();
            throw;
        }
    }

    private NamedSource? Given(StoredSource source) =>
        _forecasts.Sources.FirstOrDefault(each => each.Name == source.Name);

    private StoredSource WithGivenTiming(StoredSource source) =>
        source with
        {
            DelayHours = Given(source)?.Delay?.TotalHours ?? source.DelayHours,
            MaxAgeHours = Given(source)?.MaxAge?.TotalHours ?? source.MaxAgeHours,
        };

    private void RequireKnownNames(StoredSource[] stored)
    {
        string[] names = [.. stored.Select(source => source.Name)];
        string blend = $"{request.Model.Name} is a blend of {Text.Some(names, NamedSource.Most)}";
        if (_forecasts.Sources.Count == 0)
        {
            throw new InputException(
                $"{blend}, and no source is given. Pass at least one, as in --source {names[0]}=FILES."
            );
        }

        if (_forecasts.Sources.FirstOrDefault(source => !names.Contains(source.Name)) is { } unknown)
        {
            throw new InputException(
                $"{blend}, and has no source {Text.Quote(unknown.Name)}.{Text.Suggest(unknown.Name, names)} Leave "
                    + "it out, or train with it."
            );
        }
    }

    /// <summary>The first source's grid, for a product on a grid that must do without that source.</summary>
    private Geometry? StoredGrid()
    {
        bool isOnGrid = request.OnGrid || request.Model.Stations is null;
        return isOnGrid && request.Model.Grid is { } bytes ? GridFile.Read(bytes) : null;
    }

    private SingleRun? TryOpen(ModelFile part, StoredSource source, NamedSource given, Geometry? target)
    {
        var own = new SourceReporter(source.Name, reporter);
        ForecastRequest plain = _forecasts.For(given);
        var alone = new RunRequest(
            part,
            plain with
            {
                Options = plain.Options with { Reporter = own },
                Target = target,
                From = _forecasts.From?.AddHours(-source.MaxAgeHours),
            }
        )
        {
            OnGrid = request.OnGrid,
            Device = request.Device,
            Recent = request.Recent is { } recent
                ? recent with
                {
                    History = recent.HistoriesOfSources?.GetValueOrDefault(source.Name),
                }
                : null,
        };
        try
        {
            return new(alone, plugins, own);
        }
        catch (InputException error) when (error.InnerException is NoSuchTimeException)
        {
            own.Warn(error.Message);
            return null;
        }
    }
}
