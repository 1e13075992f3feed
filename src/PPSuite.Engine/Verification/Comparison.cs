using PPSuite.Engine.Blends;

namespace PPSuite.Engine.Verification;

internal sealed record Entrant(string Method, double Seconds, string? Failure);

/// <summary><c>Unseen</c> is the verification at the stations that were held out.</summary>
internal sealed record Comparison(
    DateTime[] Trained,
    Entrant[] Entrants,
    VerificationResult Seen,
    VerificationResult? Unseen,
    string[] HeldOut
)
{
    /// <summary>Of each method that is a blend.</summary>
    public (string Method, BlendWeights Weights)[] Blends { get; init; } = [];

    public IEnumerable<Entrant> Failed => Entrants.Where(each => each.Failure is not null);
}
