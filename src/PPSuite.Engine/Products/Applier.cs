namespace PPSuite.Engine;

/// <summary>From a model and forecast files to products. Either all products appear, or none.</summary>
internal sealed class Applier(PluginCatalog plugins, IReporter reporter, CancellationToken cancellation)
{
    private const long SmallCycle = 8_000_000;
    public const string InSampleNote = "The model was trained on a period that includes cycles of this product, so their scores would flatter it.";

    public static ProductLayout Layout(ForecastSource source, IReadOnlyList<TimeSpan> leads, IReadOnlyList<ProductPart> parts, int variable = 0) => new()
    {
        Name = source.Series[variable].Quantity.Name,
        Units = source.Series[variable].Quantity.Units,
        Type = source.Series[variable].Fields[0].Type with { Variable = source.Series[variable].Name?.Variable },
        Geometry = source.Target is not StationSet set ? source.Target : new StationSet([.. set.Stations.Select((station, point) => station with
        {
            Latitude = double.IsNaN(station.Latitude) ? source.Domain.Latitudes.Span[point] : station.Latitude,
            Longitude = double.IsNaN(station.Longitude) ? source.Domain.Longitudes.Span[point] : station.Longitude,
            Elevation = source.Domain.Elevations.Span[point],
            Orography = source.Domain.Orography.Span[point],
        })]),
        Cycles = source.Cycles,
        Leads = leads,
        Windows = [.. leads.Select(lead => variable == 0 ? source.Windows[lead] : source.Series[variable].At(source.Cycles[0], lead) is [var field, ..] ? field.Time.Window : source.Series[variable].Name?.Window)],
        Parts = parts,
        Attributes = [("source", $"PPSuite {Manifest.Version}"), ("inputs", Text.Some(source.Paths.Select(Path.GetFileName), 20))],
    };

    /// <summary>Opens the forecasts that a model needs, and refuses those that are not what it was trained on.</summary>
    public static ForecastSource Open(ApplyRequest request)
    {
        (ForecastSource source, Manifest manifest) = (null!, request.Model.Manifest);
        string Inputs(IEnumerable<Quantity> quantities) => string.Join(", ", quantities.Select(quantity => $"{quantity.Name} [{quantity.Units}]"));
        string needs = $"{request.Model.Name} needs {Inputs(manifest.Predictors.Prepend(manifest.Variable).Select(input => input.Quantity))}.";
        try
        {
            source = ForecastSource.Open(request.Reading);
        }
        catch (InputException error) when (error.Message.Contains("there is no variable", StringComparison.Ordinal))
        {
            throw new InputException($"{needs} {error.Message}", error);
        }

        if (!source.Series.Select(series => series.Quantity.Units).SequenceEqual(manifest.Predictors.Prepend(manifest.Variable).Select(input => input.Quantity.Units)) || (request.OnGrid && !source.IsGridded))
        {
            source.Dispose();
            throw new InputException(request.OnGrid && !source.IsGridded ? $"{source.Files}: these forecasts are at stations, so --grid has no grid to use. Leave it out, or give gridded files."
                : $"{needs} {source.Files} has {Inputs(source.Series.Select(series => series.Quantity))}. State the true units with --forecast-units, or train again.");
        }

        return source;
    }

    /// <summary>The parts with their thresholds converted, and checked.</summary>
    public static ProductPart[] InHeldUnits(ProductRequest product, ProductPart[] parts, Quantity quantity, Variable? variable)
    {
        Conversion conversion = product.ConversionFrom(quantity);
        ProductPart[] held = [.. parts.Select(part => part.Role != Role.ProbabilityAbove ? part : part with { Labels = [.. part.Labels.Select(threshold => (threshold - conversion.Offset) / conversion.Factor)] })];
        return held.FirstOrDefault(part => part.Role == Role.ProbabilityAbove)?.Labels.Any(threshold => variable?.IsPlausible(threshold) == false) != true ? held
            : throw new InputException($"A threshold among {Text.Some(product.Thresholds)} {product.Units ?? quantity.Units} is no possible {variable!.Title}. Thresholds are in the product's units, which --units sets.");
    }

    /// <summary>Writes a model's forecasts to a scratch file, in the form that scores them best, and returns its path.</summary>
    public string ToScratch(ModelFile model, ForecastRequest forecasts, string device)
    {
        var product = new ProductRequest(Scratch.NewPath() + ".nc");
        bool hasMembers = plugins.Find(model.Manifest.Method).Description.Kind is MethodKind.MemberByMember or MethodKind.Point or MethodKind.Scenarios;
        Apply(new(model, forecasts, [hasMembers ? product with { Members = ProductRequest.AsInput } : product with { Percentiles = [.. Enumerable.Range(0, 50).Select(i => 2.0 * i + 1)] }]) { Device = device });
        return product.Path;
    }

    public void Apply(ApplyRequest request)
    {
        IMethod method = plugins.Find(request.Model.Manifest.Method);
        using ForecastSource source = Open(request);
        Trainer.CheckEnsemble(method.Description, source);
        using var predictor = new Predictor(request.Model, method, source.Target, reporter, request.Device);
        using ModelClimate? climate = request.Climate is null ? null : new(request.Reading, source.Target, request.Climate);
        TimeSpan[] leads = UsableLeads(request.Model, source, predictor);
        using RecentErrors? recent = request.Recent is null ? null : OpenRecent(request, source, predictor, leads);
        request = recent is null ? request : request with { Attributes = [.. request.Attributes, ("recent_errors", $"from observations up to {Text.Hours(request.Recent!.CutOff)} h after the reference time")] };
        var outputs = new List<Output>();
        try
        {
            outputs.AddRange(request.Products.Select(product => Start(request, product, source, leads, method.Description)));
            Write(request, source, predictor, climate, recent, leads, outputs);
            (recent?.Informed == 0 ? reporter : null)?.Warn($"No earlier forecast has an observation, so nothing was corrected. Give the cycles of up to {ErrorHistory.Window.Days} days before too, and choose with --from.");
            outputs.ForEach(output => output.File.Writer.Finish());
            outputs.ForEach(output => output.File.Commit());
        }
        finally
        {
            outputs.ForEach(output => output.File.Dispose());
        }
    }

    private static Output Start(ApplyRequest request, ProductRequest product, ForecastSource source, TimeSpan[] leads, MethodDescription method)
    {
        ProductPart[] parts = product.Parts(source.Main.Labels, keepsOneMember: method.Kind == MethodKind.Point || method.MinimumCycles == 0);
        (Conversion conversion, ProductLayout layout) = (product.ConversionFrom(source.Main.Quantity), Layout(source, leads, parts));
        ProductPart[] held = InHeldUnits(product, parts, source.Main.Quantity, source.Main.Name?.Variable);

        Manifest manifest = request.Model.Manifest;
        (string, string)[] inSample = source.Cycles.Any(manifest.Training.Covers) ? [("in_sample", InSampleNote)] : [];
        return new(product, held, conversion, new(product.Path, layout with
        {
            Units = Units.Spelling(product.Units ?? layout.Units),
            Attributes = [.. layout.Attributes, ("method", manifest.Method), ("model_sha256", request.Model.Checksum), ("model_software", manifest.Software),
                ("training_period", manifest.Training.Cases == 0 ? "none" : Text.Period([manifest.Training.From, manifest.Training.To])), .. inSample, .. request.Attributes],
            Marks = request.Marks | (inSample.Length > 0 ? Marks.InSample : 0),
        }, product.WrittenAs));
    }

    private RecentErrors? OpenRecent(ApplyRequest request, ForecastSource source, Predictor predictor, TimeSpan[] leads)
    {
        string why = request.OnGrid ? "A model of stations has no recent errors on the grid." : $"{request.Model.Name} did not learn how far to trust recent errors.";
        try
        {
            if (!request.OnGrid && request.Model.Manifest.Recent is not null)
            {
                return new(request, source, predictor, leads);
            }
        }
        catch (InputException error) when (request.Recent!.History is not null)
        {
            // A fault in the archive must not cost today's product.
            why = error.Message;
        }

        reporter.Warn($"The observations are not used. {why}");
        return null;
    }

    private void Write(ApplyRequest request, ForecastSource source, Predictor predictor, ModelClimate? climate, RecentErrors? recent, TimeSpan[] leads, List<Output> outputs)
    {
        int drawn = outputs.SelectMany(output => output.Parts).Where(part => part.Role == Role.Member).Select(part => part.Labels.Length).DefaultIfEmpty(200).Max();
        // A small cycle is predicted whole, while the one before is written. A large one goes a lead at a time.
        bool isSmall = (long)leads.Length * source.Target.Count * source.Series.Count * Math.Max(source.Members(0), 20) <= SmallCycle;
        (long gaps, var lacking) = (0, new SortedSet<string>(StringComparer.Ordinal));
        (CycleData Data, PredictionInput Input, IEnumerable<Forecast> Forecasts) Begin(DateTime cycle)
        {
            var data = new CycleData(source, cycle, leads);
            PredictionInput input = predictor.InputFor(data, 0, drawn);
            IEnumerable<Forecast> forecasts = recent?.Correct(cycle, predictor.Predict(input)) ?? predictor.Predict(input);
            return (data, input, isSmall ? [.. forecasts] : forecasts);
        }

        foreach ((int index, (CycleData data, PredictionInput input, IEnumerable<Forecast> forecasts)) in (isSmall ? source.Cycles.Select(Begin).OneAhead() : source.Cycles.Select(Begin)).Index())
        {
            DateTime cycle = data.Cycles[0];
            ProductMaker[] makers = [.. outputs.Select(output => new ProductMaker(output.Parts, source.Main.Quantity, output.Request.Coupling, request.Model.Manifest.Copula, source.Domain, input.Seed))];
            foreach ((int lead, Forecast forecast) in forecasts.Index())
            {
                cancellation.ThrowIfCancellationRequested();
                float[] raw = data.Values(lead, 0);
                lacking.UnionWith(source.Series.Skip(1).Where(series => source.Has(cycle, leads[lead]) && series.At(cycle, leads[lead]).Count == 0).Select(series => series.Quantity.Name));
                foreach ((Output output, ProductMaker maker) in outputs.Zip(makers))
                {
                    float[][] values = MethodException.Guard(predictor.Description.Name, () => maker.Make(forecast, raw, leads[lead], () => climate!.Index(cycle, leads[lead], raw)));
                    int missing = ProductCheck.Require(predictor.Description.Name, source, new(cycle, leads[lead]), raw, output.Parts, values);
                    gaps += output == outputs[0] ? missing : 0;
                    foreach ((ProductPart part, float[] layers) in output.Parts.Zip(values).Where(pair => !pair.First.IsDimensionless))
                    {
                        (part.Role == Role.Spread ? output.Conversion with { Offset = 0 } : output.Conversion).Apply(layers);
                    }

                    output.File.Writer.Write(index, lead, values);
                }

                data.Release(lead);
                reporter.Progress("Applying", (index + (lead + 1.0) / leads.Length) / source.Cycles.Length);
            }
        }

        long all = (long)source.Cycles.Length * leads.Length * source.Target.Count;
        if (gaps == all)
        {
            throw new InputException($"{source.Files}: {source.Main.Quantity.Name} is missing at every point and lead, so there is nothing to calibrate. Check the files.");
        }

        (gaps > 0 ? reporter : null)?.Warn($"{gaps:N0} of {all:N0} forecasts have no raw value, and are missing in the product.");
        (lacking.Count > 0 ? reporter : null)?.Warn($"Some leads lack the predictors {Text.Some(lacking)}. Their means from training stand in.");
    }

    /// <summary>Says where the input is unlike the training data. Leads beyond those of training are left out, because their errors are unknown.</summary>
    private TimeSpan[] UsableLeads(ModelFile model, ForecastSource source, Predictor predictor)
    {
        void WarnOf<T>(IEnumerable<T> items, Func<string, string> message) => (items.Any() && predictor.Description.MinimumCycles > 0 ? reporter : null)?.Warn(message(Text.Some(items)));
        (TimeSpan[] leads, string trained) = ([.. source.Leads.Where(predictor.Reaches)], $"{model.Manifest.LeadHours[0]} to {model.Manifest.LeadHours[^1]} h");
        if (leads.Length == 0)
        {
            throw new InputException($"{model.Name} was trained on leads of {trained}, and {source.Files} has {Text.Some(source.Leads.Select(Text.Hours))} h. Train a model for these leads.");
        }

        WarnOf(source.Leads.Except(leads).Select(Text.Hours), list => $"The model was trained on {trained}, so these leads are left out: {list} h.");
        WarnOf(leads.Where(lead => !predictor.Knows(lead)).Select(Text.Hours), list => $"These leads were not trained on, and are corrected as the nearest that was: {list} h.");
        WarnOf(source.Cycles.Select(cycle => cycle.TimeOfDay.TotalHours).Distinct().Except(model.Manifest.Training.CycleHours),
            list => $"The model saw no cycles of {list} UTC, so its daily pattern of errors may not fit them.");
        WarnOf(source.Target is StationSet set ? predictor.UnknownPoints.Select(point => set.Stations[point].Id) : [], list => $"These stations were not trained on, and get the pooled correction: {list}.");
        WarnOf((source.Members(0) == 1) != (model.Manifest.Members == 1) ? [source.Members(0)] : Array.Empty<int>(),
            count => $"The model was trained on {Text.Count(model.Manifest.Members, "member")} and is given {count}, so its spread may be wrong.");
        return leads;
    }

    /// <summary><c>Parts</c> have their thresholds in the units in which values are held.</summary>
    private sealed record Output(ProductRequest Request, ProductPart[] Parts, Conversion Conversion, ProductFile File);
}
