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
    public IEnumerable<Entrant> Failed => Entrants.Where(each => each.Failure is not null);
}
