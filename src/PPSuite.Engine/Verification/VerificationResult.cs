namespace PPSuite.Engine.Verification;

/// <summary><c>Cards</c> and <c>Fans</c> are in the order of the request, with the reference last.</summary>
internal sealed record VerificationResult(
    Quantity Quantity,
    bool IsGrid,
    DateTime[] Period,
    Scorecard[] Cards,
    bool HasReference,
    Fan[] Fans
)
{
    /// <summary>What one of its points is called, off a grid.</summary>
    public string Place { get; init; } = "station";

    public OrderedDictionary<string, double> Scores => Cards[0].Overall.Scores;

    public Scorecard? Reference => HasReference ? Cards[^1] : null;

    /// <summary>The CRPS, unless a forecast has only probabilities.</summary>
    public string MainScore => Cards.All(card => card.Overall.Has("crps")) ? "crps" : "brier";

    /// <summary>Best first, with the reference among them.</summary>
    public Scorecard[] Ranked => [.. Cards.OrderBy(card => card.Overall[MainScore])];

    public Scorecard Best => Ranked.First(card => card != Reference);

    /// <summary>Against the best of the other methods. Null where there is none but the reference.</summary>
    public Margin? BestAgainstNext =>
        Array.Find(Ranked, card => card != Reference && card.Method != Best.Method) is { } next
            ? Margin.Of(Best, next, MainScore)
            : null;
}
