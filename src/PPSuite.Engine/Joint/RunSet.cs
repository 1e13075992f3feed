using PPSuite.Engine.Blends;
using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Joint;

/// <summary>One cycle of several variables: each one's seed, and for each lead each one's forecast or null.</summary>
internal sealed record JointCycle(int[] Seeds, IEnumerable<LeadForecast?[]> Leads);

/// <summary>The runs of a model's variables, which go through the cycles and the leads in step.</summary>
internal sealed class RunSet : IDisposable
{
    private const long MostValuesInSmallCycle = 8_000_000;

    /// <summary>A distribution takes about as much room as this many members.</summary>
    private const int LeastValuesAtPoint = 20;

    private readonly List<IModelRun> _runs = [];
    private readonly List<string> _shortfalls = [];
    private readonly SharedFiles? _shared;
    private readonly bool _isOfSeveral;

    /// <paramref name="names"/> are the variables to run. Of several, one that is missing is left out.
    public RunSet(RunRequest request, IReadOnlyList<string> names, PluginCatalog plugins, IReporter reporter)
    {
        _shared =
            request.Model.Manifest.Variables is null || request.Forecasts.Shared is not null
                ? null
                : new(spills: false);
        _isOfSeveral = names.Count > 1;
        RunRequest shared = request with
        {
            Forecasts = request.Forecasts with { Shared = _shared ?? request.Forecasts.Shared },
        };
        try
        {
            InputException? firstError = null;
            foreach (string name in names)
            {
                InputException? error = TryAdd(
                    shared,
                    name,
                    plugins,
                    names.Count > 1 ? new SourceReporter(name, reporter) : reporter
                );
                firstError ??= error;
            }

            if (_runs.Count == 0)
            {
                throw firstError!;
            }
        }
        catch
        {
            Dispose();
            throw;
        }

        Cycles = [.. _runs.SelectMany(run => run.Frame.Cycles).Distinct().Order()];
        Leads = [.. _runs.SelectMany(run => run.Frame.Leads).Distinct().Order()];
    }

    public IReadOnlyList<IModelRun> Runs => _runs;

    public DateTime[] Cycles { get; }

    public TimeSpan[] Leads { get; }

    /// <summary>What was left out or stood in for, in sentences.</summary>
    public IReadOnlyList<string> Shortfalls => _shortfalls;

    public IEnumerable<string> Doubts => _runs.SelectMany(run => run.Doubts).Distinct();

    public void Note(IEnumerable<string> shortfalls) => _shortfalls.AddRange(shortfalls);

    /// <summary>Of several variables, one that turned out to have no value at all is at fault alone.</summary>
    public void Finish()
    {
        foreach (IModelRun run in _runs)
        {
            try
            {
                run.Finish();
            }
            catch (InputException error) when (_runs.Count > 1)
            {
                throw MethodException.OfVariable(
                    run.Frame.Quantity.Name,
                    run.Method.Name,
                    $"had no input. {error.Message}"
                );
            }
        }
    }

    /// <summary>
    /// A small cycle is predicted whole, while the one before is written. A large one goes a lead at a time.
    /// </summary>
    public IEnumerable<JointCycle> Forecasts(IEnumerable<DateTime> cycles, int members)
    {
        long fields = _runs.Sum(run =>
            (long)run.Model.Manifest.Inputs().Length * Math.Max(run.Frame.Labels.Length, LeastValuesAtPoint)
        );
        IEnumerable<JointCycle> lazy = cycles.Select(cycle => Forecast(cycle, members));
        bool isSmall = fields * Leads.Length * _runs[0].Frame.Target.Count <= MostValuesInSmallCycle;
        return isSmall ? lazy.Select(cycle => cycle with { Leads = [.. cycle.Leads] }).OneAhead() : lazy;
    }

    public void Dispose()
    {
        _runs.ForEach(run => run.Dispose());
        _shared?.Dispose();
    }

    private static IModelRun Open(RunRequest request, PluginCatalog plugins, IReporter reporter)
    {
        if (request.Model.Manifest.Sources is not null)
        {
            return new BlendRun(request, plugins, reporter);
        }

        if (request.Forecasts.Sources.Count > 1)
        {
            throw new InputException(
                $"{request.Model.Name} was trained on one weather model, and has no sources. Pass --forecasts, or "
                    + "train a blend with --source."
            );
        }

        return new SingleRun(request with { Forecasts = request.Forecasts.FirstSource }, plugins, reporter);
    }

    private IModelRun OpenObservedOrNot(RunRequest request, PluginCatalog plugins, IReporter reporter)
    {
        try
        {
            return Open(request, plugins, reporter);
        }
        catch (InputException error)
            when (_isOfSeveral && request.Recent is not null && error.InnerException is NoOverlapException)
        {
            reporter.Warn($"Recent errors are not used. {error.Message}");
            return Open(request with { Recent = null }, plugins, reporter);
        }
    }

    private InputException? TryAdd(RunRequest request, string name, PluginCatalog plugins, IReporter reporter)
    {
        InputException? firstError = null;
        foreach (ModelFile model in JointVariables.ModelsOf(request.Model, name))
        {
            try
            {
                // All variables are on the first one's points.
                ForecastRequest forecasts = request.Forecasts with
                {
                    Target =
                        _runs.Count > 0 && request.Forecasts.Terrain is null
                            ? _runs[0].Frame.Target
                            : request.Forecasts.Target,
                };
                _runs.Add(
                    MethodException.Blame(name, () =>
                        OpenObservedOrNot(request with { Model = model, Forecasts = forecasts }, plugins, reporter)
                    )
                );
                if (firstError is not null)
                {
                    _shortfalls.Add($"{name} is calibrated by emos alone, because a predictor is missing.");
                }

                return null;
            }
            catch (InputException error) when (IsOfMissingVariable(error))
            {
                firstError ??= error;
            }
        }

        _shortfalls.Add(
            firstError is null ? $"{name} is left out: the model lacks it." : $"{name} is left out: the files lack it."
        );
        return firstError ?? new($"{request.Model.Name} is no model of {name}. Give the right model, or train one.");
    }

    private static bool IsOfMissingVariable(Exception? error) =>
        error is not null
        && (error is MissingVariableException or NoSuchTimeException || IsOfMissingVariable(error.InnerException));

    private JointCycle Forecast(DateTime cycle, int members)
    {
        CycleForecast?[] own =
        [
            .. _runs.Select(run => run.Frame.Cycles.Contains(cycle) ? run.Forecast(cycle, members) : null),
        ];
        return new([.. own.Select(each => each?.Seed ?? 0)], InStep(own));
    }

    private IEnumerable<LeadForecast?[]> InStep(CycleForecast?[] own)
    {
        IEnumerator<LeadForecast>?[] cursors = [.. own.Select(each => each?.Leads.GetEnumerator())];
        foreach (TimeSpan lead in Leads)
        {
            yield return
            [
                .. _runs.Zip(cursors, (run, cursor) => run.Frame.Leads.Contains(lead) ? Next(run, cursor) : null),
            ];
        }

        foreach ((IModelRun run, IEnumerator<LeadForecast>? cursor) in _runs.Zip(cursors))
        {
            Next(run, cursor);
            cursor?.Dispose();
        }
    }

    private static LeadForecast? Next(IModelRun run, IEnumerator<LeadForecast>? cursor) =>
        MethodException.Blame(run.Frame.Quantity.Name, () => cursor?.MoveNext() == true ? cursor.Current : null);
}
