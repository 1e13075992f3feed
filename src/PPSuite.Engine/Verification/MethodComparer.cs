using System.Diagnostics;

namespace PPSuite.Engine;

/// <summary><c>Training</c> has all but the method. A setting named METHOD:KEY is for that method, and any other for each method that has it.</summary>
internal sealed record CompareRequest(IReadOnlyList<string> Methods, TrainRequest Training)
{
    /// <summary>By default the last quarter of the observed cycles is the test.</summary>
    public DateTime? TestFrom { get; init; }

    /// <summary>A count of stations to draw, or their ids.</summary>
    public string[] HeldOut { get; init; } = [];

    public string? FanAt { get; init; }
}

internal sealed record Entrant(string Method, double Seconds, string? Failure);

/// <summary><c>Unseen</c> is the verification at the stations that were held out.</summary>
internal sealed record Comparison(DateTime[] Trained, Entrant[] Entrants, Verification Seen, Verification? Unseen, string[] HeldOut);

/// <summary>Trains methods on the same days, and scores them beside the raw forecast on later ones.</summary>
internal sealed class MethodComparer(PluginCatalog plugins, IReporter reporter, CancellationToken cancellation)
{
    public Comparison Compare(CompareRequest request)
    {
        Dictionary<string, Dictionary<string, string>> settings = Settings(request);
        (DateTime[] training, DateTime testFrom, HashSet<string> heldOut) = Split(request);
        ObservationRequest observations = request.Training.Observations!;
        ForecastRequest test = request.Training.Forecasts with { From = testFrom };
        (List<Entrant> entrants, List<(string Name, string Path)> products) = ([], []);
        try
        {
            foreach ((string method, Dictionary<string, string> own) in settings)
            {
                long began = Stopwatch.GetTimestamp();
                try
                {
                    ModelFile model = new Trainer(plugins, reporter, cancellation).Train(request.Training with
                    {
                        Method = method,
                        Settings = own,
                        Forecasts = request.Training.Forecasts with { To = training[^1] },
                        Observations = observations with { Keeps = station => !heldOut.Contains(station) },
                    });
                    double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
                    products.Add((method, new Applier(plugins, new WarningsOnly(reporter), cancellation).ToScratch(model, test, request.Training.Device)));
                    entrants.Add(new(method, seconds, null));
                }
                catch (Exception error) when (Errors.Unwrap(error) is not OperationCanceledException)
                {
                    reporter.Warn($"{method} is left out. {Errors.Unwrap(error).Message}");
                    entrants.Add(new(method, Stopwatch.GetElapsedTime(began).TotalSeconds, Errors.Unwrap(error).Message));
                }
            }

            // Test observations are scored as they are, so that no method's errors are judged away.
            Verification Score(bool atHeldOut) => new Verifier(reporter, cancellation).Verify(new(test with { Files = [products[0].Path], Predictors = [] }, observations with { Control = null, Keeps = station => heldOut.Contains(station) == atHeldOut })
            {
                Name = products[0].Name,
                Others = products[1..],
                Reference = test.Files,
                ReferenceName = "raw",
                FanAt = atHeldOut ? null : request.FanAt,
                ScoresCoherence = false,
            });
            return products.Count == 0 ? throw new InputException($"No method could be trained. {string.Join(' ', entrants.Select(each => $"{each.Method}: {each.Failure}"))}")
                : new([training[0], training[^1]], [.. entrants], Score(false), heldOut.Count > 0 ? Score(true) : null, [.. heldOut.Order(StringComparer.Ordinal)]);
        }
        finally
        {
            products.ForEach(product => File.Delete(product.Path));
        }
    }

    private static HashSet<string> Draw(CompareRequest request, ForecastSource source, Observed observed)
    {
        StationSet? set = source.Target as StationSet;
        string[] all = [.. (set?.Stations ?? []).Where((_, point) => observed.Covers(point)).Select(station => station.Id)];
        new Random(request.Training.Seed).Shuffle(all);
        HashSet<string> chosen = request.HeldOut is [[.. var share, '%']] && double.TryParse(share, out double percent) ? [.. all.Take((int)Math.Ceiling(all.Length * percent / 100))]
            : [.. request.HeldOut.Select(id => set?.IndexOf(new(id)) is >= 0 and int index ? set.Stations[index].Id : throw new InputException($"--hold-out: there is no station {Text.Quote(id)} in [{source.Target.Description}]. Give ids, or a share such as 20%."))];
        return request.HeldOut.Length == 0 || (chosen.Count > 0 && all.Except(chosen).Any()) ? chosen : throw new InputException("--hold-out must take some stations and leave some. It does not apply to a grid.");
    }

    /// <summary>Every name and value is checked before any training begins.</summary>
    private Dictionary<string, Dictionary<string, string>> Settings(CompareRequest request)
    {
        MethodDescription[] methods = [.. request.Methods.Distinct().Where(name => name != "raw").Select(name => plugins.Find(name).Description)];
        static bool IsFor(string key, MethodDescription method) => key.StartsWith($"{method.Name}:", StringComparison.Ordinal) || method.Options.Any(option => option.Name == key);
        if (request.Training.Settings.Keys.FirstOrDefault(key => !methods.Any(method => IsFor(key, method))) is var stray && (stray is not null || methods.Length == 0))
        {
            throw new InputException(stray is null ? "Name at least one method beside raw, which is always the reference." : $"--set: none of the methods has an option {Text.Quote(stray)}. `ppsuite plugins list METHOD` shows them.");
        }

        var all = methods.ToDictionary(method => method.Name, method => request.Training.Settings.Where(pair => IsFor(pair.Key, method)).OrderByDescending(pair => pair.Key.Length)
            .DistinctBy(pair => pair.Key.Split(':')[^1]).ToDictionary(pair => pair.Key.Split(':')[^1], pair => pair.Value));
        Array.ForEach(methods, method => Trainer.CheckSettings(method, all[method.Name]));
        return all;
    }

    private static (DateTime[] Training, DateTime TestFrom, HashSet<string> HeldOut) Split(CompareRequest request)
    {
        using ForecastSource source = ForecastSource.Open(request.Training.Forecasts);
        using Observed observed = Observed.Open(request.Training.Observations! with { Control = null }, source);
        DateTime[] cycles = observed.CyclesOf(source) is { Length: > 0 } some ? some : throw observed.NoOverlap(source);
        DateTime testFrom = request.TestFrom ?? cycles[cycles.Length * 3 / 4].Date;

        // No observation of the test may have been a target in training.
        DateTime[] training = [.. cycles.Where(cycle => cycle + source.Leads[^1] < testFrom + source.Leads[0])];
        return training.Length > 0 && cycles[^1] >= testFrom ? (training, testFrom, Draw(request, source, observed))
            : throw new InputException($"The observed cycles are of {Text.Period(cycles)}, so a test from {Text.Time(testFrom)} leaves nothing to train on or to test. Change --test-from, or give a longer period.");
    }
}
