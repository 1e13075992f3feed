namespace PPSuite.Engine.Models.Auto;

/// <summary>A trained candidate.</summary>
internal sealed record BlendPart(string Name, IModel Model, ForecastContext? Context, OptionValues Options)
    : IDisposable
{
    public bool DrawsMembers { get; init; }

    /// <summary>What a part's weights and options are stored under.</summary>
    public static string PrefixOf(string name) => $"{name}:";

    public IEnumerable<Forecast> Predict(PredictionInput input) =>
        Model.Predict(Context is null ? input : input with { Data = Context.Over(input.Data, input.TrainedPoints) });

    public void Save(Weights weights)
    {
        var own = new Weights();
        Model.Save(own);
        Context?.Save(own);
        foreach (string name in own.Names)
        {
            weights.Add(PrefixOf(Name) + name, own[name], [.. own.ShapeOf(name)]);
        }
    }

    public void Dispose() => (Model as IDisposable)?.Dispose();
}

/// <summary>The weighted mean of its parts' quantile functions.</summary>
internal sealed class BlendModel(BlendPart[] parts, float[] shares, Quantity quantity) : IModel, IComposite, IDisposable
{
    private const string SharesName = "blend";
    private const string SharesByLeadName = "blend.by_lead";
    private const string TailsName = "blend.tails";

    public bool DrawsMembers => parts.Any(part => part.DrawsMembers);

    /// <summary>On (lead, part). Where they are set, they stand in place of the common shares.</summary>
    public float[]? SharesByLead { get; init; }

    /// <summary>Null where none were fitted.</summary>
    public Tails? Tails { get; init; }

    public static BlendModel Load(BlendPart[] parts, Weights weights, Quantity quantity) =>
        new(parts, weights[SharesName], quantity)
        {
            SharesByLead = weights.Contains(SharesByLeadName) ? weights[SharesByLeadName] : null,
            Tails = weights.Contains(TailsName) ? Tails.From(weights[TailsName]) : null,
        };

    public IEnumerable<Forecast> Predict(PredictionInput input)
    {
        // The parts go through the leads in step, so that only one lead of each is in memory.
        IEnumerable<DistributionForecast[]> byLead = input.Data.Leads.Select(_ => Array.Empty<DistributionForecast>());
        foreach (BlendPart part in parts)
        {
            byLead = byLead.Zip(part.Predict(input), (earlier, own) =>
                earlier.Append(own.WithTails(quantity)).ToArray()
            );
        }

        return byLead.Zip(input.TrainedLeads, Average);
    }

    public void Save(Weights weights)
    {
        weights.Add(SharesName, shares);
        if (Tails is not null)
        {
            weights.Add(TailsName, Tails.ToArray());
        }

        if (SharesByLead is not null)
        {
            weights.Add(SharesByLeadName, SharesByLead, SharesByLead.Length / parts.Length, parts.Length);
        }

        foreach (BlendPart part in parts)
        {
            part.Save(weights);
        }
    }

    public void Dispose()
    {
        foreach (BlendPart part in parts)
        {
            part.Dispose();
        }
    }

    private DistributionForecast Average(DistributionForecast[] forecasts, int lead)
    {
        float[] own = SharesByLead?[(lead * parts.Length)..((lead + 1) * parts.Length)] ?? shares;
        DistributionForecast average = forecasts is [var only]
            ? only
            : new QuantileAverage(forecasts, [.. own.Select(share => (double)share)], quantity);
        return Tails is null ? average : new WideTailed(average, Tails, quantity);
    }
}
