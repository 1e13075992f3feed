using PPSuite.Engine.Corrections;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Auto;
using PPSuite.Engine.Products;
using PPSuite.Formats.Fields;
using PPSuite.Operations.Basics;
using PPSuite.Operations.Configuration;
using PPSuite.Operations.State;

namespace PPSuite.Operations.Running;

/// <summary>Digests of what a pipeline's products depend on, by which a change is noticed.</summary>
internal sealed class Setup(Suite suite, Pipeline pipeline, SurveyedPlugin[] plugins)
{
    /// <summary>The settings and the plugins, whose change is a reason to try again at once.</summary>
    public string Circumstances() =>
        Digests.Of([
            suite.Source,
            pipeline.StationsChecksum(),
            .. plugins.Select(plugin => $"{plugin.Stamp} {plugin.Methods.Length}"),
        ]);

    /// <summary>All but the forecasts that decides a cycle's products.</summary>
    public string Recipe(DateTime cycle, StoredModel? model, Ledger ledger)
    {
        ForecastInput input = pipeline.First.Input;
        string method = model?.Method ?? pipeline.Method;
        IEnumerable<SurveyedPlugin> used = plugins.Where(plugin => method == AutoMethod.Name || plugin.Offers(method));
        string? recentObservations = model is null
            ? null
            : new ObservationArchive(suite, pipeline, ledger).Digest(
                cycle - ErrorHistory.Window,
                cycle + pipeline.CutOff
            );
        return Digests.Of([
            Manifest.Version,
            pipeline.VariableList,
            string.Join(' ', pipeline.Predictors),
            input.Sampling,
            input.Members,
            string.Join(' ', input.Leads ?? []),
            string.Concat(input.Options.Units),
            input.Options.SumWindow,
            input.Options.GridNumber,
            pipeline.StationsChecksum(),
            model?.Sha256 ?? $"{pipeline.Method} {string.Concat(pipeline.Options)}",
            pipeline.Observations?.CutOff,
            pipeline.Observations?.Tolerance,
            recentObservations,
            .. pipeline.Observations?.Exclusions ?? [],
            .. used.Select(plugin => plugin.Stamp),
            .. pipeline.Sources.Select(source =>
                $"{source.Name} {source.Delay} {source.MaxAge} {source.Lag} "
                + $"{string.Concat(source.Input.Options.Units)} {string.Join(' ', source.Input.Leads ?? [])}"
            ),
            .. pipeline.Products.Select(product => Describe(product, ledger.Paths.Stored(product.Path.At(cycle)))),
        ]);
    }

    private static string Describe(Product product, string path)
    {
        ProductSpec spec = product.Spec;
        object?[] parts =
        [
            spec with
            {
                Path = path,
                Points = new(spec.Points.OnGrid),
            },
            .. spec.Percentiles,
            .. spec.Thresholds,
            .. spec.Stations,
            .. spec.Units,
            .. spec.Derived,
            .. spec.Derived.Select(recipe => recipe.CurvePath).Where(File.Exists).Select(Digests.OfFile!),
            .. spec.Events,
        ];
        return string.Join(' ', parts);
    }
}
