using System.Diagnostics;

namespace PPSuite.Engine;

internal sealed record TrainRequest(string Method, ForecastRequest Forecasts, ObservationRequest? Observations)
{
    public IReadOnlyDictionary<string, string> Settings { get; init; } = new Dictionary<string, string>();

    public int Seed { get; init; }

    public string Device { get; init; } = "auto";

    /// <summary>Where a long run keeps its state, so that the same request resumes it.</summary>
    public string? CheckpointPath { get; init; }
}

/// <summary>The cause of an <see cref="InputException"/> that a longer record would cure.</summary>
internal sealed class TooLittleDataException : Exception;

/// <summary>From files to a model.</summary>
internal sealed class Trainer(PluginCatalog plugins, IReporter reporter, CancellationToken cancellation)
{
    public static void CheckSettings(MethodDescription method, IReadOnlyDictionary<string, string> settings)
    {
        foreach ((string name, string value) in settings)
        {
            string[] names = [.. method.Options.Select(option => option.Name)];
            MethodOption option = method.Options.FirstOrDefault(each => each.Name == name)
                ?? throw new InputException($"{method.Name} has no option {Text.Quote(name)}.{Text.Suggest(name, names)} It has: {Text.Some(names, 30)}.");
            if (!option.Accepts(value))
            {
                throw new InputException($"The option {name} of {method.Name} cannot be {Text.Quote(value)}. It takes {option.Expects}.");
            }
        }
    }

    public static void CheckEnsemble(MethodDescription method, ForecastSource source)
    {
        if (method.Kind is MethodKind.Ensemble or MethodKind.MemberByMember && source.Members(0) < 2)
        {
            throw new InputException($"{method.Name} needs an ensemble, and {source.Files} has one member. Add the other members' files, or use emos or drn, which take a deterministic run.");
        }
    }

    public ModelFile Train(TrainRequest request)
    {
        IMethod method = plugins.Find(request.Method);
        CheckSettings(method.Description, request.Settings);
        if (request.Observations is null && method.Description.MinimumCycles > 0)
        {
            throw new InputException($"{request.Method} learns from observations. Pass --observations.");
        }

        using ForecastSource source = ForecastSource.Open(request.Forecasts);
        using Observed? observed = request.Observations is null ? null : Observed.Open(request.Observations, source);
        CheckEnsemble(method.Description, source);
        if (!method.Description.Domains.HasFlag(source.IsGridded ? Domains.Grids : Domains.Stations))
        {
            throw new InputException(source.IsGridded
                ? $"{request.Method} trains at stations, and this is a grid. Pass --stations, or use a method for grids such as emos or transformer."
                : $"{request.Method} trains on grids, and these are stations. Give gridded forecasts and analyses, or use a method for stations such as emos or drn.");
        }

        using TrainingCache data = Gather(source, observed, method.Description);

        // What reading left behind would otherwise stay beside the method's own memory for the whole run.
        NcBlocks.ReleaseAll();
        GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        if (request.Observations?.Control is { } control && !source.IsGridded)
        {
            DepartureCheck.Apply(data, source.Main.Quantity, control, reporter);
            reporter.Info(control.Summary);
        }

        return Fit(request, method, source, data, request.CheckpointPath is { } path ? new FileCheckpoint(path, request, [.. source.Paths, .. observed?.Paths ?? []]) : null);
    }

    private TrainingCache Gather(ForecastSource source, Observed? observed, MethodDescription method)
    {
        bool IsObserved(DateTime cycle, TimeSpan lead) => observed!.Has(cycle + lead) && source.Has(cycle, lead);
        DateTime[] cycles = observed is null ? [source.Cycles[0]] : observed.CyclesOf(source);
        TimeSpan[] leads = observed is null ? source.Leads : [.. source.Leads.Where(lead => cycles.Any(cycle => IsObserved(cycle, lead)))];
        TrainingCache data = cycles.Length > 0 ? new(source, observed, cycles, leads, reporter, cancellation) : throw observed!.NoOverlap(source);
        if (observed is not null && data.CyclesWithCases < Math.Max(method.MinimumCycles, 1))
        {
            data.Dispose();
            string[] serving = [.. plugins.Entries.SelectMany(entry => entry.Methods).Select(each => each.Description)
                .Where(each => each.MinimumCycles <= data.CyclesWithCases).OrderByDescending(each => each.MinimumCycles).Select(each => each.Name)];
            throw data.Cases == 0 ? observed.NoOverlap(source) : new InputException(
                $"{method.Name} needs at least {method.MinimumCycles} cycles with observations, and there are {data.CyclesWithCases} ({Text.Period(cycles)}, {Text.Count(data.Cases, "case")}). "
                + $"Give a longer period, or use one of: {Text.Some(serving, 6)}.", new TooLittleDataException());
        }

        return data;
    }

    private ModelFile Fit(TrainRequest request, IMethod method, ForecastSource source, TrainingCache data, FileCheckpoint? checkpoint)
    {
        reporter.Info($"Training {request.Method} for {source.Main.Quantity.Name} on {Text.Count(data.Cases, "case")}: {Text.Count(data.Cycles.Count, "cycle")} ({Text.Period(data.Cycles)}), "
            + $"{Text.Count(data.Leads.Count, "lead")}, {Text.Count(data.Members(0), "member")}, {Text.Count(data.Domain.Count, data.Domain.IsGrid ? "grid point" : "station")}.");
        var context = new TrainingContext
        {
            Setup = new()
            {
                Quantity = source.Main.Quantity,
                Predictors = [.. source.Series.Skip(1).Select(series => series.Quantity)],
                Domain = data.Domain,
                Leads = data.Leads,
                Members = data.Members(0),
                Options = new(request.Settings),
                Reporter = reporter,
                Seed = request.Seed,
                Device = request.Device,
            },
            Data = data,
            Checkpoint = checkpoint,
            Cancellation = cancellation,
        };
        (long began, Weights weights) = (Stopwatch.GetTimestamp(), new());
        IModel model = MethodException.Guard(request.Method, () => method.Train(context));
        using (model as IDisposable)
        {
            MethodException.Guard(request.Method, () => { model.Save(weights); return weights; });
        }

        reporter.Info($"Fitted in {Stopwatch.GetElapsedTime(began).TotalSeconds:0.0} s.");
        var file = new ModelFile(Describe(request, source, data, context), data.Domain, weights);
        if (method.Description.MinimumCycles == 0)
        {
            return file;
        }

        using var predictor = new Predictor(file, method, source.Target, new WarningsOnly(reporter), request.Device);
        return file with
        {
            Manifest = file.Manifest with
            {
                Copula = data.Members(0) == 1 ? CopulaFit.Fit(predictor, data, cancellation) : null,
                Recent = RecentFit.Fit(predictor, data, source.Main.Quantity, cancellation),
            },
        };
    }

    private static Manifest Describe(TrainRequest request, ForecastSource source, TrainingCache data, TrainingContext context) => new()
    {
        FormatVersion = Manifest.CurrentFormat,
        Software = $"PPSuite {Manifest.Version}",
        Method = request.Method,
        Options = context.Setup.Options.Settled,
        Variable = new(request.Forecasts.Variable, context.Setup.Quantity),
        Predictors = [.. request.Forecasts.Predictors.Zip(context.Setup.Predictors, (selector, quantity) => new ModelInput(selector, quantity))],
        LeadHours = [.. data.Leads.Select(lead => lead.TotalHours)],
        Members = data.Members(0),
        Domain = new(source.Target.Description, data.Domain.Rows, data.Domain.WrapsInLongitude,
            (source.Target as StationSet)?.Stations.Select(station => (IReadOnlyList<string>)[station.Id, .. station.Aliases]).ToArray()),
        Sampling = request.Forecasts.Sampling,
        Training = new(data.Cycles[0], data.Cycles[^1], data.CyclesWithCases, data.Cases, [.. data.Cycles.Select(cycle => cycle.TimeOfDay.TotalHours).Distinct().Order()]),
        Seed = request.Seed,
        Validation = context.ValidationScores.Where(score => double.IsFinite(score.Value)).ToDictionary(),
    };
}
