namespace PPSuite.Operations;

/// <summary>A cycle's input is not all there yet. Trying again later may succeed.</summary>
internal sealed class InputNotReadyException(string message) : Exception(message);

/// <summary>Makes one cycle's products with the pipeline's model, once its input is complete.</summary>
internal sealed class CycleRunner(Suite suite, Pipeline pipeline, IReporter reporter, CancellationToken cancellation)
{
    public static bool IsDone(Pipeline pipeline, DateTime cycle) => pipeline.Products.All(product => File.Exists(product.Path.At(cycle)));

    public static string[] Inputs(Pipeline pipeline, DateTime cycle) => [.. pipeline.Forecasts.Paths.SelectMany(path => InputPaths.Match(path.At(cycle)))];

    public IReadOnlyList<string> Run(DateTime cycle)
    {
        var options = new ReadOptions(reporter) { Variables = suite.Variables };
        ModelFile model = ModelFile.Load(pipeline.Model);
        if ((suite.Variables.Parse(pipeline.Variable)?.ToString() ?? pipeline.Variable) != model.Manifest.Variable.Quantity.Name && pipeline.Variable != model.Manifest.Variable.Selector)
        {
            throw new InputException($"{pipeline.Model} is a model of {model.Manifest.Variable.Quantity.Name}, and {pipeline.Name} is for {pipeline.Variable}. Name the right model in {suite.Path}.");
        }

        var forecasts = new ForecastRequest(Settled(cycle), pipeline.Variable, options)
        {
            From = cycle,
            To = cycle,
            Leads = pipeline.Forecasts.Leads,
            Target = pipeline.Stations is null ? null : StationTable.Read(pipeline.Stations, options),
        };
        RequireComplete(new(model, forecasts, []), cycle);
        var applier = new Applier(PluginCatalog.Standard(suite.Plugins), reporter, cancellation);
        foreach (IGrouping<bool, Product> products in pipeline.Products.GroupBy(product => product.OnGrid))
        {
            applier.Apply(new(model, forecasts, [.. products.Select(product => product.Request with { Path = product.Path.At(cycle) })]) { OnGrid = products.Key });
        }

        return [.. pipeline.Products.Select(product => product.Path.At(cycle))];
    }

    private string[] Settled(DateTime cycle)
    {
        string[] files = Inputs(pipeline, cycle);
        if (files.Length == 0)
        {
            throw new InputNotReadyException($"No file matches {Text.Some(pipeline.Forecasts.Paths.Select(path => path.At(cycle)))} yet.");
        }

        return files.FirstOrDefault(file => (DateTime.UtcNow - File.GetLastWriteTimeUtc(file)).Duration() < pipeline.Forecasts.Settle) is { } growing
            ? throw new InputNotReadyException($"{growing} changed within the last {pipeline.Forecasts.Settle.TotalSeconds} s, and may still be growing.")
            : files;
    }

    /// <summary>Where suite.yaml does not say which members and leads to expect, those of the model's training are.</summary>
    private void RequireComplete(ApplyRequest request, DateTime cycle)
    {
        using ForecastSource source = Applier.Open(request);
        int members = pipeline.Forecasts.Members ?? request.Model.Manifest.Members;
        foreach (TimeSpan lead in pipeline.Forecasts.Leads ?? request.Model.Setup(reporter, "cpu").Leads)
        {
            foreach ((int index, FieldSeries series) in source.Series.Index())
            {
                (int found, int due) = (series.At(cycle, lead).Select(field => field.Labels.Length).DefaultIfEmpty(0).Max(), index == 0 || source.Members(index) > 1 ? members : 1);
                if (found < due)
                {
                    throw new InputNotReadyException($"{series.Quantity.Name} has {found} of {Text.Count(due, "member")} at {new FieldTime(cycle, lead)} so far.");
                }
            }
        }
    }
}
