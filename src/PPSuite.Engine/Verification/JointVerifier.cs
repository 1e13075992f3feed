using PPSuite.Engine.Alignment;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Verification;

/// <summary>Each variable's result, and the scores of the members across variables, where there are several.</summary>
internal sealed record JointResult(VerificationResult[] Variables, OrderedDictionary<string, double> Together);

/// <summary>
/// Verifies each of a list of variables. Of several, one that is not forecast or not observed is left out.
/// </summary>
internal sealed class JointVerifier(IReporter reporter, CancellationToken cancellation)
{
    /// <summary>Where it is set, its derived variables, events and regions are scored too.</summary>
    public (ProductSpec Product, PluginCatalog Plugins)? Formulas { get; init; }

    /// <summary>A threshold with no prefix is for the only variable.</summary>
    public JointResult Verify(VerifyRequest request, IReadOnlyList<Threshold> thresholds)
    {
        VariableTable table = request.Forecasts.Options.Variables;
        using var shared = new SharedFiles();
        request = request with { Forecasts = request.Forecasts with { Shared = shared } };
        using DerivedScoring? derived = Formulas is var (product, plugins)
            ? new(
                request with
                {
                    Observations = request.Observations.Sharing(shared),
                },
                product,
                plugins,
                reporter,
                cancellation
            )
            : null;
        string[] derivedNames = derived?.Names ?? [];
        string[] variables =
        [
            .. request.Forecasts.Variables.Where(name =>
                derived is null || (name != "" && !derivedNames.Contains(VariableNames.NameOf(name, table)))
            ),
            .. derivedNames,
        ];
        ILookup<string, ScoredEvent> byName = ThresholdsByName(thresholds, variables, table);
        List<VerificationResult> results = [];
        List<string> withMembers = [];
        InputException? firstError = null;
        foreach (string variable in variables)
        {
            try
            {
                bool isDerived = derivedNames.Contains(variable);
                VerifyRequest own = isDerived
                    ? derived!.RequestFor(variable)
                    : request with
                    {
                        Forecasts = request.Forecasts with { Variable = variable },
                    };
                VerificationResult result = new Verifier(reporter, cancellation).Verify(
                    own with
                    {
                        Thresholds = [.. byName[variable]],
                    }
                );
                results.Add(
                    isDerived
                        ? result with
                        {
                            Quantity = result.Quantity with { Name = variable },
                            Place = derived!.Place,
                        }
                        : result
                );
                if (!isDerived && result.Cards[0].Form == "members" && result.Quantity.Units != "degree")
                {
                    withMembers.Add(variable);
                }
            }
            catch (InputException error)
                when (variables.Length > 1 && error.InnerException is MissingVariableException or NoOverlapException)
            {
                reporter.Warn($"{variable} is not scored. {error.Message}");
                firstError ??= error;
            }
        }

        if (results.Count == 0)
        {
            throw firstError!;
        }

        if (!request.ScoresCoherence || withMembers.Count < 2)
        {
            return new([.. results], []);
        }

        using var observed = new ObservedVariables(request.Observations.Again(), request.Forecasts, [.. withMembers]);
        return new([.. results], new JointCoherence(observed).Score(cancellation));
    }

    private static ILookup<string, ScoredEvent> ThresholdsByName(
        IReadOnlyList<Threshold> thresholds,
        string[] variables,
        VariableTable table
    )
    {
        string Meant(string prefix) =>
            variables.FirstOrDefault(name =>
                prefix == ""
                    ? variables.Length == 1
                    : VariableNames.NameOf(name, table) == VariableNames.NameOf(prefix, table)
            )
            ?? throw new InputException(
                $"--thresholds must name one of {Text.Some(variables)}, as in {variables[0]}=10."
            );
        return thresholds.ToLookup(
            each => Meant(each.Variable),
            each => new ScoredEvent(each.Value, each.Side.IsBelow(), each.Side.IncludesThreshold())
        );
    }
}
