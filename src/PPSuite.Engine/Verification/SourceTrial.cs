using PPSuite.Engine.Alignment;
using PPSuite.Engine.Blends;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;

namespace PPSuite.Engine.Verification;

/// <summary>What a blend relies on, by how much worse it does without each source.</summary>
internal sealed class SourceTrial(PluginCatalog plugins, IReporter reporter, CancellationToken cancellation)
{
    public Explanation Explain(ApplyRequest request, ObservationRequest observations)
    {
        IReadOnlyList<NamedSource> sources = request.Forecasts.Sources;
        ForecastRequest forecasts;
        using (var run = new BlendRun(request, plugins, reporter))
        {
            forecasts = request.Forecasts with { ProductCycles = run.Frame.Cycles };
        }

        if (sources.Count < 2)
        {
            throw new InputException("A blend is explained by leaving out each source in turn. Give at least two.");
        }

        var applier = new Applier(plugins, WarningsOnly.Silent, cancellation);
        string whole = applier.ToScratch(request.Model, forecasts, request.Device);
        List<(string Name, string Path)> without = [];
        foreach (NamedSource source in sources)
        {
            without.Add(
                (
                    source.Name,
                    applier.ToScratch(
                        request.Model,
                        forecasts with
                        {
                            Sources = [.. sources.Except([source])],
                        },
                        request.Device
                    )
                )
            );
        }

        var first = new ForecastRequest(
            [without[0].Path],
            request.Model.Manifest.Variable.Quantity.Name,
            forecasts.Options
        );
        VerificationResult result = new Verifier(reporter, cancellation).Verify(
            new(first, observations)
            {
                Name = without[0].Name,
                Others = without[1..],
                Reference = [whole],
                ScoresCoherence = false,
            }
        );
        Influence[] influences = [.. result.Cards[..^1].Select(InfluenceOf).OrderByDescending(each => each.Importance)];
        DateTime[] cycles = [.. result.Cards[0].ByTime.Select(each => each.Cycle)];
        return new(
            request.Model.Manifest.Method,
            result.Quantity,
            cycles,
            (long)result.Scores["cases"],
            result.Reference!.Overall["crps"],
            influences,
            [],
            []
        )
        {
            Blends = BlendWeights.Of(request.Model),
        };
    }

    private static Influence InfluenceOf(Scorecard without)
    {
        double? Rise(string skill) => without.Overall.Has(skill) ? -without.Overall[skill] : null;
        return new(without.Name, Rise("crps_skill") ?? 0, Rise("crps_skill_high"), Rise("crps_skill_low"), []);
    }
}
