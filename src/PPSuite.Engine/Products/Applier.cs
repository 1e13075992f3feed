using PPSuite.Engine.Forecasting;
using PPSuite.Engine.Joint;
using PPSuite.Engine.Models;
using PPSuite.Engine.Models.Plugins;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Support;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;

namespace PPSuite.Engine.Products;

/// <summary>
/// In sentences: where the input lay outside the model's experience, and which variables are not as they should be.
/// </summary>
internal sealed record Applied(string[] Doubts, string[] Shortfalls);

/// <summary>From a model and forecast files to products.</summary> Either all products appear, or none.</summary>
internal sealed class Applier(PluginCatalog plugins, IReporter reporter, CancellationToken cancellation)
{
    public const string ExtrapolatedName = "extrapolated";
    public const string InSampleNote =
        "The model was trained on a period that includes cycles of this product, so their scores would flatter it.";

    // Evenly spaced, so that verification takes them as they are.
    private static readonly double[] ScoringPercentiles = [.. Enumerable.Range(0, 50).Select(i => 2.0 * i + 1)];

    /// <summary>
    /// Writes a model's forecasts to a scratch file, in the form that scores them best, and returns its path.
    /// </summary>
    public string ToScratch(ModelFile model, ForecastRequest forecasts, string device)
    {
        MethodKind kind = plugins.Find(model.Manifest.Method).Description.Kind;
        bool hasMembers = kind is MethodKind.MemberByMember or MethodKind.Point or MethodKind.Scenarios;
        var product = new ProductSpec(Scratch.NewPath() + ".nc")
        {
            Members = hasMembers ? ProductSpec.AsInput : null,
            Percentiles = hasMembers ? [] : ScoringPercentiles,
            IsForScoring = true,
        };
        Apply(new(model, forecasts, [product]) { Device = device });
        return product.Path;
    }

    /// <summary>Where the method of one of several variables fails, the products are made again without it.</summary>
    public Applied Apply(ApplyRequest request)
    {
        List<string> names = [.. JointVariables.Modelled(request.Names, request.Forecasts.Options.Variables)];
        List<string> failures = [];
        while (true)
        {
            try
            {
                return Apply(request, names, failures);
            }
            catch (Exception error)
                when (names.Count > 1
                    && Errors.Unwrap(error) is MethodException { Variable: { } name } fault
                    && names.Contains(name)
                )
            {
                names.Remove(name);
                failures.Add($"{name} is left out. {fault.Message.Replace(ProductCheck.NothingWritten, "")}");
            }
        }
    }

    private Applied Apply(ApplyRequest request, List<string> names, List<string> failures)
    {
        using var runs = new RunSet(request, names, plugins, reporter);
        runs.Note(failures);
        using ModelClimate? climate = OpenClimate(request, runs.Runs[0]);
        using var products = new ProductSet(request, runs);
        WriteCycles(runs, products, climate);
        runs.Finish();
        string[] doubts = [.. runs.Doubts];
        if (doubts.Length > 0)
        {
            products.AddAttribute(ExtrapolatedName, string.Join(' ', doubts));
        }

        products.Commit();
        IEnumerable<ProductSpec> withoutAttributes = request.Products.Where(each =>
            products.Credits.Length > 0 && each.WrittenAs is null && !ProductFile.IsNetCdf(each.Path)
        );
        foreach (ProductSpec product in withoutAttributes)
        {
            AtomicFile.WriteText(
                product.Path + ".notes",
                string.Concat(products.Credits.Select(text => $"{Attribution.Name}: {text}\n"))
            );
        }

        foreach (string shortfall in products.Shortfalls)
        {
            reporter.Warn(shortfall);
        }

        return new(doubts, products.Shortfalls);
    }

    private static ModelClimate? OpenClimate(ApplyRequest request, IModelRun run)
    {
        if (request.Climate is null)
        {
            return null;
        }

        if (request.Model.Parts.Count > 0)
        {
            throw new InputException(
                "--climate is for a model of one variable from one weather model. Leave it out, or use such a model."
            );
        }

        if (request.Model.Manifest.Scale is ScaleKind.ClearSky)
        {
            throw new InputException(
                $"There is no Extreme Forecast Index of {run.Frame.Quantity.Name}. Leave out --climate."
            );
        }

        return new(
            ModelInputs.RequestFor(request.Model, request.Forecasts, request.OnGrid),
            run.Frame.Target,
            request.Climate
        );
    }

    private void WriteCycles(RunSet runs, ProductSet products, ModelClimate? climate)
    {
        foreach ((int index, JointCycle cycle) in runs.Forecasts(runs.Cycles, products.MembersToDraw).Index())
        {
            products.BeginCycle(cycle.Seeds);
            foreach ((int lead, LeadForecast?[] forecasts) in cycle.Leads.Index())
            {
                cancellation.ThrowIfCancellationRequested();
                products.Write(index, lead, forecasts, climate);
                reporter.Progress("Applying", (index + (lead + 1.0) / runs.Leads.Length) / runs.Cycles.Length);
            }
        }
    }
}
