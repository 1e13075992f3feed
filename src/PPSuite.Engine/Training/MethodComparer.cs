using System.Diagnostics;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Blends;
using PPSuite.Engine.Joint;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Training;

/// <summary>Trains methods on the same days, and scores them beside the raw forecast on later ones.</summary>
internal sealed class MethodComparer(PluginCatalog plugins, IReporter reporter, CancellationToken cancellation)
{
    private readonly List<(string Variable, string Method, BlendWeights Weights)> _blends = [];

    /// <returns>One for each variable that could be scored.</returns>
    public Comparison[] Compare(CompareRequest request)
    {
        Dictionary<string, Dictionary<string, string>> settings = SettingsByMethod(request);
        TestSplit split = TestSplit.Of(request);
        List<Entrant> entrants = [];
        List<(string Name, string Path)> products = [];
        try
        {
            foreach ((string method, Dictionary<string, string> own) in settings)
            {
                entrants.Add(Enter(request.Training with { Method = method, Settings = own }, split, products));
            }

            if (products.Count == 0)
            {
                throw new InputException(
                    "No method could be trained. "
                        + $"{string.Join(' ', entrants.Select(each => $"{each.Method}: {each.Failure}"))}"
                );
            }

            VerificationResult[] seen = Score(request, split, products, atHeldOut: false);
            VerificationResult[] unseen =
                split.HeldOut.Count > 0 ? Score(request, split, products, atHeldOut: true) : [];
            Comparison ComparisonOf(VerificationResult result) =>
                new(
                    [split.FirstTrained, split.LastTrained],
                    [.. entrants],
                    result,
                    unseen.FirstOrDefault(each => each.Quantity == result.Quantity),
                    [.. split.HeldOut.Order(StringComparer.Ordinal)]
                )
                {
                    Blends =
                    [
                        .. _blends
                            .Where(blend => blend.Variable == result.Quantity.Name)
                            .Select(blend => (blend.Method, blend.Weights)),
                    ],
                };
            return [.. seen.Select(ComparisonOf)];
        }
        finally
        {
            foreach ((_, string path) in products)
            {
                File.Delete(path);
            }
        }
    }

    private static bool IsFor(string key, MethodDescription method) =>
        key.StartsWith($"{method.Name}:", StringComparison.Ordinal) || method.Options.Any(option => option.Name == key);

    /// <summary>METHOD:KEY goes before a bare KEY.</summary>
    private static Dictionary<string, string> SettingsOf(
        MethodDescription method,
        IReadOnlyDictionary<string, string> all
    )
    {
        Dictionary<string, string> own = [];
        foreach (string key in all.Keys.Where(key => IsFor(key, method)).OrderByDescending(key => key.Length))
        {
            own.TryAdd(key.Split(':')[^1], all[key]);
        }

        return own;
    }

    /// <summary>Every name and value is checked before any training begins.</summary>
    private Dictionary<string, Dictionary<string, string>> SettingsByMethod(CompareRequest request)
    {
        MethodDescription[] methods =
        [
            .. request.Methods.Distinct().Where(name => name != "raw").Select(name => plugins.Find(name).Description),
        ];
        foreach (string key in request.Training.Settings.Keys)
        {
            if (!methods.Any(method => IsFor(key, method)))
            {
                throw new InputException(
                    $"--set: none of the methods has an option {Text.Quote(key)}. "
                        + "`ppsuite plugins list METHOD` shows them."
                );
            }
        }

        if (methods.Length == 0)
        {
            throw new InputException("Name at least one method beside raw, which is always the reference.");
        }

        Dictionary<string, Dictionary<string, string>> settings = [];
        foreach (MethodDescription method in methods)
        {
            settings[method.Name] = SettingsOf(method, request.Training.Settings);
            MethodRules.CheckSettings(method, settings[method.Name]);
        }

        return settings;
    }

    /// <summary>
    /// Trains one method, and adds its forecasts of the test to <paramref name="products"/> unless it fails.
    /// </summary>
    private Entrant Enter(TrainRequest request, TestSplit split, List<(string Name, string Path)> products)
    {
        long began = Stopwatch.GetTimestamp();
        try
        {
            TrainRequest training = request with
            {
                Forecasts = request.Forecasts with { To = split.LastTrained },
                Observations = request.Observations! with { Keeps = station => !split.HeldOut.Contains(station) },
            };
            ModelFile model = new Trainer(plugins, reporter, cancellation).Train(training);
            double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;

            var applier = new Applier(plugins, new WarningsOnly(reporter), cancellation);
            ForecastRequest test = request.Forecasts with { From = split.TestFrom, ProductCycles = split.TestCycles };
            test = test.Among(model.Manifest.Sources);
            products.Add((request.Method, applier.ToScratch(model, test, request.Device)));
            foreach (string name in JointVariables.NamesIn(model.Manifest))
            {
                _blends.AddRange(
                    JointVariables
                        .ModelsOf(model, name)
                        .Take(1)
                        .SelectMany(BlendWeights.Of)
                        .Select(weights => (name, request.Method, weights))
                );
            }

            var quiet = new Applier(plugins, WarningsOnly.Silent, cancellation);
            foreach (NamedSource source in test.Sources.Count > 1 ? test.Sources : [])
            {
                products.Add(
                    (
                        $"{request.Method} of {source.Name}",
                        quiet.ToScratch(model, test with { Sources = [source] }, request.Device)
                    )
                );
            }

            return new(request.Method, seconds, Failure: null);
        }
        catch (Exception error) when (!Errors.IsCancellation(error))
        {
            string failure = Errors.Unwrap(error).Message;
            reporter.Warn($"{request.Method} is left out. {failure}");
            return new(request.Method, Stopwatch.GetElapsedTime(began).TotalSeconds, failure);
        }
    }

    private VerificationResult[] Score(
        CompareRequest request,
        TestSplit split,
        List<(string Name, string Path)> products,
        bool atHeldOut
    )
    {
        ForecastRequest raw = request.Training.Forecasts.FirstSource with { Lag = null };
        ForecastRequest first = raw with { From = split.TestFrom, Files = [products[0].Path], Predictors = [] };

        // Test observations are scored as they are, so that no method's errors are judged away.
        ObservationRequest observations = request.Training.Observations! with
        {
            Control = null,
            Keeps = station => split.HeldOut.Contains(station) == atHeldOut,
        };
        return new JointVerifier(reporter, cancellation)
            .Verify(
                new(first, observations)
                {
                    Name = products[0].Name,
                    Others = products[1..],
                    Reference = raw.Files,
                    ReferenceName = "raw",
                    FanAt = atHeldOut ? null : request.FanAt,
                    ScoresCoherence = false,
                },
                thresholds: new Dictionary<string, double[]>()
            )
            .Variables;
    }
}
